import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { seeded } from '../../../ipc/test/support/random.ts';
import type { JournalOptions } from '../../src/base/options.ts';
import { type Journal, openJournalIn } from '../../src/handle/journal.ts';
import type { Environment, Sizes } from '../../src/io/environment.ts';
import { MemoryStore } from './archive.ts';
import { ManualClock } from './clock.ts';
import { SimulatedDisk } from './disk.ts';
import { type Append, Model, undroppedOf } from './model.ts';
import { idsOf, readIds } from './rows.ts';
import { keepGzipOnThisThread } from './same-thread-gzip.ts';

keepGzipOnThisThread();

/** Nested, so that the directories on the way to it must be made durable too. */
export const JOURNAL = '/data/events/journal';

/** This many turns of the event loop without a step mean that nothing is under way. */
const QUIET_TURNS = 12;

/** A machine with a journal on it, the archive of that journal, and what the journal has promised. */
export class World {
  disk: SimulatedDisk;
  readonly sizes: Sizes;
  readonly store: MemoryStore | undefined;
  readonly model: Model;
  readonly clock: ManualClock;
  /** The other processes on the machine. */
  readonly others: SimulatedDisk[] = [];

  /** An empty machine, with sizes so small that a few appends fill segments, blocks and catalogs. */
  static create(seed: number, hasArchive = seed % 4 === 3): World {
    const { pick } = seeded(seed);
    const sizes = {
      segmentBytes: pick([1024, 4096, 16_384]),
      blockRows: pick([8, 64]),
      blockBytes: 4096,
      fileBytes: pick([16_384, 2 ** 20]),
      recentEditBytes: pick([1, 600, 2000]),
      syncBytes: pick([2 ** 22, 2 ** 22, 1024]),
    };
    const store = hasArchive ? new MemoryStore() : undefined;
    const disk = Object.assign(new SimulatedDisk(seed), { isLikeWindows: seed % 3 === 2 });
    return new World(disk, sizes, store, new Model(), new ManualClock());
  }

  private constructor(
    disk: SimulatedDisk,
    sizes: Sizes,
    store: MemoryStore | undefined,
    model: Model,
    clock: ManualClock,
  ) {
    this.disk = disk;
    this.sizes = sizes;
    this.store = store;
    this.model = model;
    this.clock = clock;
  }

  /** A copy, as a kill of every process would leave it now. */
  afterKill(seed?: number): World {
    return this.#with(this.disk.clone(seed), this.model.clone());
  }

  /** A copy, as a power cut would leave it now. */
  afterPowerCut(probability?: number): World {
    return this.#with(this.disk.powerCut(probability), this.model.afterPowerCut());
  }

  /** Equal for two worlds that the same checks would find the same in. */
  get fingerprint(): string {
    const { disk, store, model } = this;
    const archived = store && [store.manifest?.tag, ...store.objects.keys()];
    return JSON.stringify([disk.fingerprint, archived, model, [...model.cursors]]);
  }

  environment(fs = this.disk): Environment {
    return { fs, clock: this.clock, sizes: this.sizes };
  }

  open(options: JournalOptions = {}, fs = this.disk): Promise<Journal> {
    const common = { timeColumn: options.readOnly ? undefined : 'id', archive: this.store?.archive() };
    const open = () =>
      openJournalIn(this.environment(fs), JOURNAL, { ...common, evolveSchema: true, widenTypes: true, ...options });
    if (!options.readOnly) return fs.during('open', open);
    fs.activity = 'follow';
    return open();
  }

  /** Checks a writer that has just been opened against the model, and settles the model by it. */
  async checkRecovery(journal: Journal): Promise<void> {
    const { startOffset } = journal.stats();
    const undropped: number[] = [];
    const ids = await readIds(journal.read({ from: startOffset }), undropped);
    this.model.recover(journal, startOffset, ids);
    const expected = new Set(undroppedOf(this.model.appends).flatMap(idsOf));
    assert.deepEqual(
      undropped,
      ids.filter((id) => expected.has(id)),
      'The values of the dropped column are wrong.',
    );
  }

  /** Checks that a read sees all that was acknowledged before it. With `isFinal`, no crash may take its rows back. */
  async checkRead(journal: Journal, isFinal: () => boolean): Promise<void> {
    const { model } = this;
    const { acknowledged } = model;
    const { startOffset } = journal.stats();
    const ids = await readIds(journal.read({ from: startOffset }));
    model.match(startOffset, ids, acknowledged);
    if (isFinal()) model.show(startOffset, ids);
  }

  nextAppend(parts: Partial<Append> = {}): Append {
    return {
      serial: ++this.model.serial,
      count: 1,
      extra: undefined,
      source: undefined,
      watermark: undefined,
      ...parts,
    };
  }

  /** Resolves once no process has anything under way. */
  async quiet(hasEnded = () => false): Promise<void> {
    const steps = () => this.others.reduce((sum, other) => sum + other.steps, this.disk.steps);
    for (let turns = 0, before = steps(); turns < QUIET_TURNS && !hasEnded(); turns++) {
      await setImmediate();
      if (steps() !== before) [turns, before] = [0, steps()];
    }
  }

  /** Awaits `work`, moving the clock on whenever all of it waits for a timer. It throws if that does not help. */
  async drive<T>(work: Promise<T>): Promise<T> {
    let hasEnded = false;
    const end = () => {
      hasEnded = true;
    };
    work.then(end, end);
    for (let seconds = 0; seconds < 100; seconds++) {
      await this.quiet(() => hasEnded);
      if (hasEnded) return work;
      this.clock.advance(1000);
    }
    return assert.fail('The journal hangs.');
  }

  #with(disk: SimulatedDisk, model: Model): World {
    disk.capacityBytes = Number.POSITIVE_INFINITY;
    return new World(disk, this.sizes, this.store?.clone(), model, new ManualClock(this.clock.now()));
  }
}
