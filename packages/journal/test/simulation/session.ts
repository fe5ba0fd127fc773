import assert from 'node:assert/strict';
import { hasCode, JournalError, messageOf } from '@arrow-journal/ipc';
import type { Random } from '../../../ipc/test/support/random.ts';
import type { JournalOptions } from '../../src/base/options.ts';
import type { Journal } from '../../src/handle/journal.ts';
import type { AppendResult } from '../../src/write/write-path.ts';
import type { Mishap } from './archive.ts';
import type { Fault, SimulatedDisk, Step } from './disk.ts';
import type { Append } from './model.ts';
import { toObjects } from './rows.ts';
import type { World } from './world.ts';

/** The one refusal after which an append may be stored all the same. */
export function leavesDoubt(error: unknown): boolean {
  return error instanceof JournalError && error.message.includes('closed and opened again');
}

/** The life of a writer, and perhaps of a follower beside it, with every answer checked against the model. */
export class Session {
  readonly world: World;
  readonly random: Random;
  readonly options: JournalOptions;
  writer!: Journal;
  follower: Journal | undefined;
  /** Until something has gone wrong, no call may fail. */
  isTroubled = false;
  /** The writer has said that it takes no more appends. */
  isBroken = false;
  /** The writer's process is killed at the first step that this accepts. */
  diesAt: ((step: Step) => boolean) | undefined;
  readonly #onStep: (step: Step) => Fault | undefined;
  readonly #calls = new Set<Promise<void>>();
  readonly #violations: unknown[] = [];

  constructor(world: World, random: Random, options: JournalOptions, onStep: (step: Step) => Fault | undefined) {
    this.world = world;
    this.random = random;
    this.options = options;
    this.#onStep = onStep;
    this.#watch(world.disk, () => true);
  }

  async open(): Promise<void> {
    const { world, options } = this;
    const { disk, model } = world;
    const allowRetention = () => options.retention && Object.assign(model, { maxStart: Number.POSITIVE_INFINITY });
    const archive = world.store?.archive(this.random.pick([0, 8000]), () => this.#nextMishap(disk));
    allowRetention();
    this.writer = await this.#insist(() => world.open({ ...options, archive }));
    await this.#insist(() => world.checkRecovery(this.writer));
    this.isBroken = false;
    allowRetention();
  }

  async close(): Promise<void> {
    const { model } = this.world;
    await this.attempt(async () => {
      await this.world.disk.during('close', () => this.writer.close());
      model.promiseDurable(model.acknowledged);
    });
    await this.settle();
  }

  /** Ends the writer's process, whatever it is doing. The page cache, the archive and the follower live on. */
  async kill(): Promise<void> {
    const { world } = this;
    this.diesAt = undefined;
    world.disk = world.disk.kill();
    this.#watch(world.disk, () => true);
    await this.writer.close().catch(() => {});
    await this.settle();
  }

  /** Starts a call without waiting for it. `settle` reports what it finds. */
  start(call: () => Promise<unknown>): Promise<void> {
    const running: Promise<void> = this.attempt(call)
      .catch((violation) => void this.#violations.push(violation))
      .finally(() => this.#calls.delete(running));
    this.#calls.add(running);
    return running;
  }

  async settle(): Promise<void> {
    await Promise.all(this.#calls);
    if (this.#violations.length > 0) throw this.#violations[0];
  }

  /** Throws unless the call succeeds, or fails in a way that the faults so far explain. */
  async attempt(call: () => Promise<unknown>): Promise<void> {
    const { disk } = this.world;
    await call().catch((error) => {
      if (!(disk.isKilled && error instanceof JournalError)) this.#excuse(error);
    });
  }

  append(append: Append): Promise<void> {
    const { source, watermark } = append;
    this.world.model.appends.push(append);
    return this.record(append, this.writer.appendRows(toObjects(append), { source, watermark }));
  }

  /** Tells the model how an append or an import ends, unless nobody is left to hear it. */
  record(append: Append, answer: Promise<AppendResult>): Promise<void> {
    const { model, disk } = this.world;
    const wasBroken = this.isBroken;
    const isSynced = this.options.durability !== 'relaxed' || append === model.importing || append.isDrop;
    const onResult = ({ offset, rows, duplicate }: AppendResult) => {
      if (disk.isKilled) return;
      assert.deepEqual({ rows, duplicate, wasBroken }, { rows: append.count, duplicate: false, wasBroken: false });
      model.acknowledge(append, offset);
      if (isSynced) model.promiseDurable(model.acknowledged);
    };
    const onError = (error: unknown) => {
      if (disk.isKilled) return;
      const isImport = append === model.importing;
      if (leavesDoubt(error)) this.isBroken = true;
      if (wasBroken || !leavesDoubt(error)) model.refuse(append);
      // An import gives way to a close, and to an append that brings another schema.
      if (!isImport || !(hasCode(error, 'CLOSED') || hasCode(error, 'CONFLICT'))) throw error;
    };
    return this.start(() => answer.then(onResult, onError));
  }

  /** Reads through a `readOnly` handle in another process, which stays open across the writer's restarts. */
  async follow(): Promise<void> {
    const { world } = this;
    if (world.model.hasFailedSync) return;
    const fs = world.disk.attach();
    world.others.push(fs);
    this.#watch(fs, ({ kind }) => kind === 'sync' || kind === 'syncDirectory');
    await this.attempt(async () => {
      this.follower ??= await world.open({ readOnly: true, maxBufferedBytes: this.options.maxBufferedBytes }, fs);
    });
    const { follower } = this;
    if (world.model.hasFailedSync) this.#dropFollower();
    else if (follower) {
      const isTrusted = () => this.follower === follower;
      void this.start(() =>
        world.checkRead(follower, isTrusted).catch((error) => {
          if (isTrusted()) throw error;
        }),
      );
    }
  }

  async end(): Promise<void> {
    await this.close();
    await this.follower?.close();
  }

  #watch(disk: SimulatedDisk, counts: (step: Step) => boolean): void {
    disk.maxTurns = this.random.pick([1, 1, 3]);
    disk.onStep = (step) => {
      const fault = counts(step) ? this.#onStep(step) : undefined;
      if (disk === this.world.disk && this.diesAt?.(step)) disk.kill();
      if (!fault || fault === 'short') return fault;
      this.isTroubled = true;
      if (step.kind === 'sync' && step.path.endsWith('.wal')) {
        this.world.model.hasFailedSync = true;
        this.#dropFollower();
      }
      return fault;
    };
  }

  /** A follower beside a failed sync is a stated blind spot. */
  #dropFollower(): void {
    void this.follower?.close();
    this.follower = undefined;
  }

  #nextMishap(disk: SimulatedDisk): Mishap {
    if (disk.isKilled) return 'refused';
    if (!this.random.chance(0.15)) return undefined;
    this.isTroubled = true;
    return this.random.pick(['refused', 'lost reply']);
  }

  #excuse(error: unknown): void {
    if (hasCode(error, 'OFFSET_TRUNCATED') && this.world.model.maxStart > 0) return;
    // A read stops when one of its columns is dropped, and a drop finds no column if the append of that was refused.
    if (hasCode(error, 'CONFLICT') && /dropped during this read/.test(messageOf(error))) return;
    if (this.isTroubled && hasCode(error, 'INVALID_OPTION') && /Cannot drop/.test(messageOf(error))) return;
    // A read may be cut short by a close, and the next sequence of a source may follow one that was refused.
    if (hasCode(error, 'CLOSED')) return;
    const explained = ['IO_FAILED', 'DISK_FULL', 'SEQUENCE_GAP'] as const;
    if (!this.isTroubled || !explained.some((code) => hasCode(error, code))) throw error;
  }

  /** A fault passes, so a call that it spoils must work when it is made again. */
  async #insist<T>(call: () => Promise<T>): Promise<T> {
    for (let tries = 1; ; tries++) {
      try {
        return await call();
      } catch (error) {
        if (tries === 10) throw error;
        this.#excuse(error);
      }
    }
  }
}
