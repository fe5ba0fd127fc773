import { BumpAllocator, hasCode } from '@arrow-journal/ipc';
import PQueue from 'p-queue';
import { throwIfAborted } from '../base/abort.ts';
import { events } from '../base/events.ts';
import { firstPast } from '../base/first-past.ts';
import type { Compression, Retention, Settings } from '../base/options.ts';
import type { ProgressMeter } from '../base/progress.ts';
import type { NullAllowance } from '../checkpoint/file-schema.ts';
import { generousNulls, modestNulls, NO_NULLS } from '../checkpoint/file-schema.ts';
import type { FilePlan } from '../checkpoint/plan.ts';
import { holdsDroppedValues, planCompaction, UnreadableInput } from '../checkpoint/plan-compaction.ts';
import type { CheckpointStore } from '../checkpoint/store.ts';
import { CheckpointWriter, type Placement } from '../checkpoint/write.ts';
import type { BackgroundErrors } from '../io/background-errors.ts';
import { backgroundError } from '../io/background-errors.ts';
import type { Directory } from '../io/directory.ts';
import { Damage } from '../io/errors.ts';
import { storeJournalEnd } from '../manifest/manifest.ts';
import type { ManifestWriter, RootChanges } from '../manifest/writer.ts';
import type { JournalView } from '../read/view.ts';
import type { Memtable } from '../state/memtable.ts';
import { planCheckpoints } from '../state/plan-checkpoint.ts';
import { readEntries } from '../state/replay.ts';
import type { ReadonlyState } from '../state/state.ts';
import { listCursors } from '../stored/cursors.ts';
import type { Edit, FileRecord } from '../stored/manifest.ts';
import { TimeAxis } from '../time/axis.ts';
import { type CompactionLimits, chooseAnyCompaction, chooseTierCompaction } from './compaction-policy.ts';
import { planRetention } from './retention.ts';

import type { WritePath } from './write-path.ts';

export interface CheckpointStats {
  /** Epoch milliseconds. */
  readonly at: number;
  readonly endOffset: number;
  readonly rows: number;
  readonly bytes: number;
  readonly durationMs: number;
}

const bytesOf = (files: readonly FileRecord[]) => files.reduce((sum, file) => sum + file.bytes, 0);

/**
 * Makes every change to the manifest and the checkpoint files, one at a time. Checkpoints take priority over
 * compactions.
 */
export class Compactor {
  readonly #counts = { checkpoints: 0, compactions: 0, writtenBytes: 0 };
  #lastCheckpoint: CheckpointStats | undefined;
  /** Memory for the blocks of one checkpoint, reused by the next. */
  readonly #scratch = new BumpAllocator();
  /** The checkpoints that compaction found damaged, by name. */
  readonly #damaged = new Map<string, { error: Damage; at: number }>();
  readonly #queue = new PQueue({ concurrency: 1 });
  readonly #directory: Directory;
  readonly #settings: Settings;
  readonly #state: ReadonlyState;
  readonly #writer: ManifestWriter;
  readonly #store: CheckpointStore;
  readonly #errors: BackgroundErrors;
  readonly #writePath: WritePath;
  readonly #limits: CompactionLimits;

  constructor({ directory, settings, store, errors }: JournalView, writePath: WritePath, writer: ManifestWriter) {
    this.#directory = directory;
    this.#settings = settings;
    this.#state = writePath.state;
    this.#writer = writer;
    this.#store = store;
    this.#errors = errors;
    this.#writePath = writePath;
    // Retention drops whole files, so each file must be small compared with what is retained.
    const { maxBytes = Number.POSITIVE_INFINITY, maxAgeMs = Number.POSITIVE_INFINITY } =
      settings.retention ?? this.#state.manifest.root.retention ?? {};
    this.#limits = { maxBytes: Math.min(directory.sizes.fileBytes, maxBytes / 4), maxSpanMs: maxAgeMs / 4 };
  }

  /** Runs `work` while nothing else changes the manifest. */
  exclusively<T>(work: (writer: ManifestWriter) => Promise<T>, priority = 1): Promise<T> {
    return this.#queue.add(() => work(this.#writer), { priority });
  }

  /** Commits a change to what the next append builds on. Call it only within `Scheduler.whileCheckpointed`. */
  async commitNewEnd(changes: RootChanges, edit?: Edit): Promise<void> {
    const writer = this.#writer;
    const writePath = this.#writePath;
    if (writePath.failure) throw writePath.failure;
    try {
      await writer.commit(changes, edit, () => writePath.applyManifest());
    } catch (error) {
      // The next append depends on whether this commit took effect, and only reopening can find that out.
      if (writer.isInDoubt) writer.failure = writePath.fail(error, this.#directory.manifest);
      throw writer.failure ?? error;
    }
  }

  /** Checkpoints the memtables that are pending now, oldest first. */
  async drain(onCheckpoint: () => void): Promise<void> {
    for (const memtable of [...this.#state.pending]) {
      await this.exclusively(() => this.#checkpoint(memtable));
      onCheckpoint();
    }
  }

  /** Runs the compactions that are worth their cost. */
  compactTiers(): Promise<void> {
    return this.#compactWhile((files) => chooseTierCompaction(files, this.#limits), modestNulls(this.#directory.sizes));
  }

  /**
   * Joins all the checkpoints that can be joined, and gives the local ones the current schema. If some are damaged, it
   * does the others and then throws.
   */
  async compactAll(meter: ProgressMeter, signal: AbortSignal | undefined): Promise<void> {
    const { manifest } = this.#state;
    const { endOffset } = manifest.root;
    let doneUpTo = 0;
    const chooseAny = (files: readonly FileRecord[]) => chooseAnyCompaction(files, this.#limits, endOffset);
    const chooseOutdated = (files: readonly FileRecord[]) => {
      const isOutdated = (file: FileRecord) =>
        file.schema !== manifest.spec!.checksum || holdsDroppedValues(file, manifest.root);
      const file = files.find(
        (each) => each.start >= doneUpTo && each.end <= endOffset && each.isLocal && isOutdated(each),
      );
      doneUpTo = file?.end ?? endOffset;
      return file && [file];
    };
    // The files may have been restored since.
    this.#damaged.clear();
    await this.#compactWhile(
      (files) => chooseAny(files) ?? chooseOutdated(files),
      generousNulls(this.#directory.sizes),
      meter,
      signal,
    );
    const damaged = this.#firstDamaged();
    if (damaged) throw damaged.error;
  }

  /** A file that cannot be read is left out, so that it does not keep the others from being compacted. */
  async #compactWhile(
    choose: (files: readonly FileRecord[]) => FileRecord[] | undefined,
    allowance: NullAllowance,
    meter?: ProgressMeter,
    signal?: AbortSignal,
  ): Promise<void> {
    const { manifest } = this.#state;
    /** Errors other than damage may pass, so they are thrown at the end, and the job tries again. */
    const unreadable = new Map<string, unknown>();
    const isUsable = ({ name }: FileRecord) => !this.#damaged.has(name) && !unreadable.has(name);
    const step = () =>
      this.#compact(choose(manifest.files.filter(isUsable)), allowance, meter).catch((error) => {
        if (!(error instanceof UnreadableInput)) throw error;
        if (error.cause instanceof Damage) this.#noteDamage(error.file, error.cause);
        else unreadable.set(error.file.name, error.cause);
        return true;
      });
    do throwIfAborted(signal);
    while (await this.exclusively(step, 0));
    for (const error of unreadable.values()) throw error;
  }

  #noteDamage(file: FileRecord, error: Damage): void {
    this.#damaged.set(file.name, { error, at: this.#directory.clock.now() });
    this.#errors.announce('compaction', error);
  }

  /** The damage of the oldest checkpoint that compaction had to leave out, for as long as the journal has that file. */
  #firstDamaged(): { error: Damage; at: number } | undefined {
    const file = this.#damaged.size > 0 && this.#state.manifest.files.find(({ name }) => this.#damaged.has(name));
    return file ? this.#damaged.get(file.name) : undefined;
  }

  /** Returns when to apply it again, if nothing is appended. */
  applyRetention(retention: Retention): Promise<number> {
    return this.exclusively(async () => {
      let damage: Damage | undefined;
      const firstUnread = () => {
        if (!retention.waitForCursors) return Number.POSITIVE_INFINITY;
        const listed = listCursors(this.#directory);
        [damage] = listed.damage;
        // A damaged cursor could be anywhere.
        return listed.cursors.reduce(
          (first, { offset }) => Math.min(first, offset),
          damage ? 0 : Number.POSITIVE_INFINITY,
        );
      };
      const { startOffset, recheckMs } = planRetention(
        this.#state.manifest,
        retention,
        this.#writePath.clock,
        firstUnread,
      );
      await this.#dropBefore(startOffset);
      if (damage) throw damage;
      return recheckMs;
    });
  }

  truncate(offset: number): Promise<void> {
    const { files } = this.#state.manifest;
    return this.exclusively(() => this.#dropBefore(files[firstPast(files, (file) => file.end > offset) - 1]?.end ?? 0));
  }

  stats() {
    const damaged = this.#firstDamaged();
    const damage = damaged && backgroundError('compaction', damaged.error, damaged.at);
    return { ...this.#counts, lastCheckpoint: this.#lastCheckpoint, damage };
  }

  trimMemory(): void {
    this.#scratch.trim();
  }

  async #write(plans: AsyncIterable<FilePlan>, placement: Placement, compression: Compression): Promise<FileRecord[]> {
    const writer = new CheckpointWriter(this.#directory, this.#state.manifest.root, compression);
    try {
      await writer.write(plans);
      const files = await writer.finish(placement);
      this.#counts.writtenBytes += bytesOf(files);
      return files;
    } finally {
      await writer.discard();
    }
  }

  /** The file, its name and the manifest are made durable in that order. Only then are the WAL and the memory freed. */
  async #checkpoint(memtable: Memtable): Promise<void> {
    const startedAt = performance.now();
    const directory = this.#directory;
    const { wal, lateRows, firstAppendedAt, lastAppendedAt, endOffset, rows } = memtable;
    const sources = [...memtable.sources.values()];
    await this.#writePath.sync();
    const entries = await readEntries(directory, this.#state.manifest.root.id, memtable);
    const placement = { start: memtable.start.endOffset, wal, lateRows, firstAppendedAt, lastAppendedAt, sources };
    const write = (allowance: NullAllowance) => {
      this.#scratch.reuse();
      const plans = planCheckpoints(directory, memtable, entries, this.#scratch.allocate, allowance);
      return this.#write(plans, placement, this.#settings.compression ?? 'none');
    };
    // The estimate of added nulls can be far too low for lists of nulls, and a checkpoint must always be possible.
    const files = await write(modestNulls(directory.sizes)).catch((error) =>
      hasCode(error, 'TOO_LARGE') ? write(NO_NULLS) : Promise.reject(error),
    );
    await this.#writer.commit(
      storeJournalEnd(memtable),
      { files: [...this.#withTimeUnits(memtable), ...files], sources },
      () => this.#writePath.dropCheckpointed(memtable),
    );
    await this.#writePath.reclaim(memtable);
    this.#counts.checkpoints++;
    this.#lastCheckpoint = {
      at: directory.clock.now(),
      endOffset,
      rows,
      bytes: bytesOf(files),
      durationMs: performance.now() - startedAt,
    };
    if (events.checkpoint.hasSubscribers)
      events.checkpoint.publish({ directory: directory.path, ...this.#lastCheckpoint });
  }

  /** Version 1 did not record the unit of a file's times. It must be added before the time column gets another. */
  #withTimeUnits({ spec }: Memtable): FileRecord[] {
    const { manifest } = this.#state;
    const unit = TimeAxis.of(manifest.spec, manifest.root)?.unit;
    if (unit === undefined || unit === TimeAxis.of(spec, manifest.root)?.unit) return [];
    return manifest.files.flatMap((file) => (file.timeUnit === undefined ? { ...file, timeUnit: unit } : []));
  }

  async #compact(
    inputs: readonly FileRecord[] | undefined,
    allowance: NullAllowance,
    meter?: ProgressMeter,
  ): Promise<boolean> {
    if (!inputs) return false;
    const startedAt = performance.now();
    const plan = await planCompaction(
      this.#directory,
      this.#state.manifest,
      this.#store,
      inputs,
      allowance,
      this.#limits.maxBytes,
    );
    if (!plan) return true;
    const { placement } = plan;
    const inherited = inputs.findLast((file) => file.compression !== 'none')?.compression ?? 'none';
    const files = await this.#write(plan.files, placement, this.#settings.compression ?? inherited);
    await this.#writer.commit({}, { files, sources: [] });
    this.#counts.compactions++;
    const rows = files.at(-1)!.end - placement.start;
    const info = {
      inputs: inputs.length,
      outputs: files.length,
      rows,
      bytes: bytesOf(files),
      durationMs: performance.now() - startedAt,
    };
    if (events.compaction.hasSubscribers) events.compaction.publish({ directory: this.#directory.path, ...info });
    meter?.advance(rows, bytesOf(inputs));
    return true;
  }

  async #dropBefore(startOffset: number): Promise<void> {
    const { root } = this.#state.manifest;
    if (startOffset <= root.startOffset) return;
    await this.#writer.dropBefore(startOffset);
    if (events.retention.hasSubscribers) {
      events.retention.publish({ directory: this.#directory.path, startOffset, rows: startOffset - root.startOffset });
    }
  }
}
