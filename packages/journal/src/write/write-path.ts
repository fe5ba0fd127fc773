/**
 * The write path. From the end of recovery until the journal closes, only this module changes the WAL and the `State`.
 * An append goes through these steps, in the order in which they appear below:
 *
 *   1. admit         Wait in call order for memory, then check the data. A refusal changes nothing.
 *   2. encode        Copy the rows into a WAL entry, and queue it.
 *   3. group         Take the queued entries as one group.
 *   4. write, sync   Write the group to the WAL and sync it.
 *   5. apply         Add the group to the state, which makes it readable.
 *   6. acknowledge   Resolve the callers' promises.
 *
 * With `durability: 'relaxed'`, step 4 only writes, and `sync()` is called on a timer.
 *
 * Invariants. If an assertion of one fails, the handle fails as it does after a failed sync. The process goes on.
 *
 *   A. The WAL is used only while the mutex is held.
 *   B. Offsets follow call order, without gaps: each entry is applied at the offset that it was written with.
 *   C. A group is synced before it is applied and acknowledged, unless durability is relaxed.
 *   D. A memtable is dropped only once it is the oldest, the WAL is synced past it, and the manifest covers it.
 *   E. Only an append moves the end of the journal, unless appends are paused and every memtable is checkpointed.
 *
 * Failures. When a group cannot be written, it and every later append that is queued or waiting are rejected, because
 * those may depend on its schema, watermark or source sequence. None of them is applied. What happens next depends on
 * whether the WAL is known to be as it was:
 *
 *   - It is, if the disk was full and the partial write was cut off, or if the next segment could not be created. The
 *     appends were not stored, and later ones are tried as usual.
 *   - It is not, after any other failed write or any failed sync. The kernel may have dropped the unwritten pages, and
 *     a second sync would report success, so nothing is retried. The handle *fails*: nothing more is written to the
 *     WAL, and every later append is rejected with the same IO_FAILED error. Reads go on. The rejected group may or may
 *     not be on disk, and recovery finds out when the journal is reopened. With relaxed durability, the appends that
 *     were acknowledged since the last good sync may be lost too, and `sync()` rejects from then on.
 *
 * The handle also fails if its directory or its current segment is moved, replaced or deleted.
 *
 * A failed handle still checkpoints the rows that it acknowledged, as long as the directory is its own (io/lock.ts).
 * Appends that wait for memory are rejected by the scheduler if that fails too. A reader in another process reads the
 * WAL for itself, so it may see a rejected group that reached the file.
 *
 * Lock order. Code that holds one of these may wait for a later one, but never for an earlier one.
 *
 *   1. The handle's cursor mutex, or the housekeeping job. Nothing holds both.
 *   2. The pause of appends (`whilePaused`).
 *   3. Any other background job. Each runs one attempt at a time (job.ts).
 *   4. The compactor's queue, which guards the manifest and the checkpoint files (compactor.ts).
 *   5. The mutex here. It is private, and its holder waits for nothing but the disk.
 *
 * The mutex keeps the end of the WAL and the end of the state in step from step 3 to step 5. `freeze` and
 * `dropCheckpointed` do not need it: they change the state in one synchronous step, and do not move its end.
 */

import {
  CodecNotLoaded,
  decodeSchemaMessage,
  hasCode,
  JournalError,
  loadCodec,
  messageOf,
  type RejectedRow,
  riskyWidenings,
  type TableSpec,
} from '@arrow-journal/ipc';
import { Mutex } from 'async-mutex';
import { aborted, onAbort } from '../base/abort.ts';
import { events } from '../base/events.ts';
import type { Settings } from '../base/options.ts';
import { backgroundError } from '../io/background-errors.ts';
import { keepAlive } from '../io/environment.ts';
import type { LockedDirectory } from '../io/lock.ts';
import { isCurrentRoot } from '../manifest/load.ts';
import type { JournalView } from '../read/view.ts';
import type { Memtable } from '../state/memtable.ts';
import { memoryOf } from '../state/memtable.ts';
import type { ReadonlyState, State } from '../state/state.ts';
import type { ManifestRoot } from '../stored/manifest.ts';
import type { SourceRecord } from '../stored/source.ts';
import { isDuplicate } from '../stored/source.ts';
import type { WalPosition } from '../stored/wal-position.ts';
import { isBefore } from '../stored/wal-position.ts';
import type { Time } from '../time/axis.ts';
import type { TimeValue } from '../time/value.ts';
import { encodeAppend } from '../wal/encode.ts';
import type { Entry } from '../wal/entry.ts';
import { Kind } from '../wal/entry.ts';
import { SlabAllocator } from '../wal/slabs.ts';
import { WalWriter } from '../wal/writer.ts';
import { Admission, type Admitted, rowsOf } from './admission.ts';
import { AppendClock } from './append-clock.ts';
import type { Recovered } from './recover.ts';
import { WideningCheck } from './widening.ts';

export interface AppendResult {
  /** The offset of the first row. For an append without rows, the offset that the next row will get. */
  readonly offset: number;
  readonly rows: number;
  /** True if this sequence of the source was already stored, so nothing was added. */
  readonly duplicate: boolean;
}

/** The result of `appendRows` with `skipBadRows`. */
export interface PartialAppendResult extends AppendResult {
  /** The rows that were left out, in order. It is empty for a duplicate, whose rows are not looked at. */
  readonly rejected: RejectedRow[];
}

/** The checked options of an append. */
export interface AppendRequest {
  readonly watermark: Time | undefined;
  readonly source: SourceRecord | undefined;
  readonly signal: AbortSignal | undefined;
  /** Set for `skipBadRows`. Admission adds the rows that it leaves out. */
  readonly rejected?: RejectedRow[];
  readonly takesFirstValues?: boolean;
}

export const PLAIN_APPEND: AppendRequest = { watermark: undefined, source: undefined, signal: undefined };

export type DataKind = 'arrow' | 'rows';

/**
 * An append, or a call of `settled` or `whilePaused`. Those two keep their place among the appends but write nothing.
 */
interface Call {
  readonly kind: DataKind | 'settled' | 'pause';
  data: unknown;
  readonly request: AppendRequest;
  /** Set in step 2, unless the call has nothing to write. */
  entry: Entry | undefined;
  duplicate: boolean;
  /** The checksum of the new schema that the stored rows were found to fit, or `'refused'` if they do not. */
  checked: number | 'refused' | undefined;
  readonly resolve: (result: AppendResult) => void;
  readonly reject: (error: unknown) => void;
}

/**
 * Encoding a queue this large takes longer than a sync. It is split into two groups, which then alternate: one is being
 * written while the callers of the other encode their next appends.
 */
const SPLIT_APPENDS = 48;
const SPLIT_BYTES = 2 ** 20;
const LARGEST_GROUP_BYTES = 2 ** 22;
/** How long a check that the files are in place stays good. Another writer takes longer than this to open a journal. */
const RECHECK_MS = 1;

export class WritePath {
  readonly clock: AppendClock;
  readonly #directory: LockedDirectory;
  readonly #settings: Settings;
  readonly #state: State;
  readonly #wal: WalWriter;
  readonly #admission: Admission;
  readonly #slabs: SlabAllocator;
  readonly #widening: WideningCheck;
  readonly #onApply: () => void;
  readonly #counts = { appends: 0, appendedRows: 0, appendedBytes: 0, duplicates: 0 };
  #failure: { error: JournalError; at: number } | undefined;

  /** The calls that wait to be admitted, in call order, each with the function that stops listening to its signal. */
  readonly #waiting = new Map<Call, () => void>();
  /** The call that waits for a codec or for the check of a widening. It comes before all the waiting calls. */
  #preparing: Call | undefined;
  #isPaused = false;
  #letProcessExit: (() => void) | undefined;

  /** The calls that are admitted and not yet in a group. */
  readonly #queue: Call[] = [];
  /** The memory of the entries that are encoded and not yet applied. */
  #unappliedBytes = 0;
  // The schema, watermark and sources as they will be once those entries are applied. New appends are checked against
  // these.
  #spec: TableSpec | undefined;
  #watermark: TimeValue | undefined;
  readonly #sources = new Map<string, SourceRecord>();

  readonly #mutex = new Mutex();
  /** How many callers besides the commit loop want the mutex. The loop gives it up for them after the current group. */
  #mutexWaiters = 0;
  #isCommitting = false;
  #checkedAt = Number.NEGATIVE_INFINITY;

  /**
   * Takes over a recovered journal, whose state `view` shows. `onApply` is called whenever the end of the journal has
   * changed.
   */
  static async open(directory: LockedDirectory, view: JournalView, recovered: Recovered, onApply: () => void) {
    const { state, end, unconfirmed } = recovered;
    // The `schema` option may have given the manifest its first schema since the log was replayed.
    for (const memtable of state.memtables) memtable.spec ??= state.manifest.spec;
    const clock = new AppendClock(directory.clock, state.active.endOffset);
    const wal = await WalWriter.open(directory, state.manifest, end, view.settings, () => clock.now());
    if (unconfirmed.some((entry) => entry.kind === Kind.append)) wal.requestSyncMark();
    // If only the segment is gone, a checkpoint still saves its rows. If the manifest is too, this is another journal.
    directory.guard(() => wal.isInPlace() || isCurrentRoot(directory, state.manifest.root));
    return new WritePath(directory, view, state, wal, clock, onApply);
  }

  private constructor(
    directory: LockedDirectory,
    view: JournalView,
    state: State,
    wal: WalWriter,
    clock: AppendClock,
    onApply: () => void,
  ) {
    const { settings } = view;
    this.#directory = directory;
    this.#settings = settings;
    this.#state = state;
    this.#wal = wal;
    this.clock = clock;
    this.#onApply = onApply;
    this.#widening = new WideningCheck(view);
    this.#admission = new Admission(settings, state.manifest.root);
    this.#slabs = new SlabAllocator(settings.maxBufferedBytes);
    this.#forgetUnapplied();
  }

  // Step 1: admit.

  append(kind: DataKind, data: unknown, request: AppendRequest): Promise<AppendResult> {
    return this.#failure ? Promise.reject(this.#failure.error) : this.#enter(kind, data, request);
  }

  /** Resolves once every append called before it has been acknowledged or rejected. It delays no later append. */
  async settled(): Promise<void> {
    await this.#enter('settled', undefined, PLAIN_APPEND);
  }

  /** Runs `work` once every append called before it has settled. Later appends wait until `work` ends. */
  async whilePaused<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    await this.#enter('pause', undefined, { ...PLAIN_APPEND, signal });
    try {
      return await work();
    } finally {
      this.#forgetUnapplied();
      this.#isPaused = false;
      this.#admitWaiting();
    }
  }

  #enter(kind: Call['kind'], data: unknown, request: AppendRequest): Promise<AppendResult> {
    return new Promise((resolve, reject) => {
      const call: Call = {
        kind,
        data,
        request,
        entry: undefined,
        duplicate: false,
        checked: undefined,
        resolve,
        reject,
      };
      const { signal } = request;
      if (signal?.aborted) reject(aborted(signal));
      else if (this.#waiting.size === 0 && this.#mayAdmit(call)) this.#admit(call);
      else this.#wait(call);
    });
  }

  #mayAdmit(call: Call): boolean {
    return !this.#isPaused && (!isAppend(call) || this.#bufferedBytes() < this.#settings.maxBufferedBytes);
  }

  #bufferedBytes(): number {
    return this.#state.memoryBytes + this.#unappliedBytes;
  }

  #wait(call: Call): void {
    const { signal } = call.request;
    const abort = () => {
      this.#stopWaiting(call);
      call.reject(aborted(signal!));
      this.#admitWaiting();
    };
    this.#waiting.set(call, onAbort([signal], abort));
    // Memory may be freed by the retry of a checkpoint, whose timer does not keep the process alive.
    this.#letProcessExit ??= keepAlive();
  }

  #stopWaiting(call: Call): void {
    this.#waiting.get(call)?.();
    this.#waiting.delete(call);
    if (this.#waiting.size > 0) return;
    this.#letProcessExit?.();
    this.#letProcessExit = undefined;
  }

  #admitWaiting(): void {
    for (const call of this.#waiting.keys()) {
      if (!this.#mayAdmit(call)) return;
      this.#stopWaiting(call);
      this.#admit(call);
    }
  }

  /** Rejects the calls that wait to be admitted. The handle stays usable. */
  rejectWaiting(error: unknown): void {
    this.#preparing?.reject(error);
    this.#preparing = undefined;
    for (const call of this.#waiting.keys()) {
      this.#stopWaiting(call);
      if (call.kind === 'settled') this.#enqueue(call);
      else call.reject(error);
    }
  }

  #admit(call: Call): void {
    try {
      const prerequisite = isAppend(call) ? this.#encode(call) : undefined;
      if (call.kind === 'pause') this.#isPaused = true;
      if (prerequisite) void this.#admitAfter(call, prerequisite);
      else this.#enqueue(call);
    } catch (error) {
      if (error instanceof CodecNotLoaded) void this.#admitAfter(call, loadCodec(error.codec));
      else call.reject(error);
    }
  }

  /** Tries a call again once something that it needs is ready. Later calls wait meanwhile, so call order is kept. */
  async #admitAfter(call: Call, prerequisite: Promise<void>): Promise<void> {
    this.#isPaused = true;
    this.#preparing = call;
    const isReady = await prerequisite.then(() => this.#preparing === call, call.reject);
    this.#preparing = undefined;
    this.#isPaused = false;
    if (isReady) this.#admit(call);
    this.#admitWaiting();
  }

  /** Checks that the stored values survive a widening that not every value would. */
  async #checkWidening(call: Call, spec: TableSpec): Promise<void> {
    // The earlier appends must be applied first, since their rows have to fit the new schema too.
    await new Promise((resolve) => this.#enqueue({ ...call, kind: 'settled', resolve }));
    try {
      await this.#widening.check(spec);
      call.checked = spec.checksum;
    } catch (error) {
      // With `skipBadRows`, only the rows that need the wider type are refused.
      if (!call.request.rejected || !hasCode(error, 'SCHEMA_MISMATCH')) throw error;
      call.checked = 'refused';
    }
  }

  // Step 2: encode.

  /**
   * Returns a promise if the call must wait for that and be tried again. Everything that can throw or wait comes before
   * the first change, so that a refused append leaves no trace.
   */
  #encode(call: Call): Promise<void> | undefined {
    const admission = this.#admission;
    const { kind, data, request, checked } = call;
    const { source } = request;
    if (source && isDuplicate(source, this.#sources.get(source[0]) ?? this.#state.source(source[0]))) {
      call.duplicate = true;
      this.#counts.duplicates++;
      return undefined;
    }
    let admitted: Admitted;
    if (kind === 'arrow') admitted = admission.admitForLog(this.#spec, data, request.takesFirstValues);
    else if (!request.rejected) admitted = admission.admitRows(this.#spec, data);
    else admitted = admission.admitGoodRows(this.#spec, data, this.#watermark, checked !== 'refused');
    const { spec, rowSpec } = admitted;
    const isNewSpec = spec !== this.#spec;
    const rows = rowsOf(admitted.batches);
    const carried = admission.carryWatermark(this.#watermark, this.#spec, spec);
    const watermark =
      admission.advanceWatermark(spec, carried, request.watermark) ??
      (carried === this.#watermark ? undefined : carried);
    const lateRows = admission.countLate(admitted, carried);
    const isUnchecked = isNewSpec && this.#spec && checked !== spec!.checksum;
    if (isUnchecked && riskyWidenings(this.#spec!, spec!).length > 0) return this.#checkWidening(call, spec!);
    if (admitted.rejected) for (const row of admitted.rejected) request.rejected!.push(row);
    if (rows === 0 && !isNewSpec && !source && watermark === undefined) return undefined;
    const messages = admission.messagesOf(admitted);
    const partialSpec = rowSpec === spec || rows === 0 ? undefined : rowSpec;
    call.entry = encodeAppend(this.#slabs, {
      spec,
      isNewSpec,
      partialSpec,
      messages,
      rows,
      source,
      watermark,
      lateRows,
    });

    this.#unappliedBytes += memoryOf(call.entry);
    this.#spec = spec;
    this.#watermark = watermark ?? this.#watermark;
    if (source) this.#sources.set(source[0], source);
    return undefined;
  }

  #enqueue(call: Call): void {
    call.data = undefined;
    this.#queue.push(call);
    if (!this.#isCommitting) this.#scheduleCommit();
  }

  // Step 3: group.

  /** Starts the commit loop after the callers that were just acknowledged have had a chance to append again. */
  #scheduleCommit(): void {
    this.#isCommitting = true;
    // Blocking writes never yield to the event loop themselves.
    if (this.#settings.durability === 'blocking') setImmediate(this.#commitLoop);
    else queueMicrotask(() => process.nextTick(this.#commitLoop));
  }

  /**
   * Commits one group, or under load one after another. It starts each write before it acknowledges the group before.
   */
  readonly #commitLoop = async (): Promise<void> => {
    const release = await this.#mutex.acquire();
    let acknowledge: (() => void) | undefined;
    do {
      const committing = this.#commit(this.#takeGroup(acknowledge === undefined));
      acknowledge?.();
      acknowledge = await committing;
    } while (this.#isBusy(1 / 3) && this.#mutexWaiters === 0);
    release();
    this.#isCommitting = false;
    acknowledge();
    if (this.#queue.length > 0) this.#scheduleCommit();
  };

  /**
   * Whether the queue has reached this share of the size that is worth splitting. No caller runs during a blocking
   * write.
   */
  #isBusy(share: number): boolean {
    if (this.#settings.durability === 'blocking') return false;
    return this.#queue.length >= SPLIT_APPENDS * share || this.#unappliedBytes >= SPLIT_BYTES * share;
  }

  #takeGroup(isFirst: boolean): Call[] {
    const queue = this.#queue;
    const most = isFirst && this.#isBusy(1) ? Math.ceil(queue.length / 2) : queue.length;
    let count = 0;
    for (let bytes = 0; count < most && bytes < LARGEST_GROUP_BYTES; count++) bytes += queue[count]!.entry?.length ?? 0;
    return queue.splice(0, count);
  }

  /** Steps 4 and 5. Returns step 6 as a function, or one that rejects the callers. It never throws. */
  async #commit(group: readonly Call[]): Promise<() => void> {
    const entries = entriesOf(group);
    const startedAt = performance.now();
    const { endOffset: startOffset } = this.#state.active;
    try {
      // Step 4: write and sync.
      const wal = this.#usableWal();
      if (entries.length > 0) await wal.append(entries, this.#state.active);
      // The write may have taken long enough for another writer to get in.
      if (entries.length > 0) this.#usableWal();
      this.#assert(wal.isSynced || this.#settings.durability === 'relaxed', 'C');
      // Step 5: apply.
      if (entries.length > 0) this.#apply(entries, startedAt);
    } catch (cause) {
      return this.#refuse(group, this.#toError(cause));
    }
    // Step 6: acknowledge.
    return () => {
      let offset = startOffset;
      for (const { entry, duplicate, resolve } of group) {
        const rows = entry?.rows ?? 0;
        resolve({ offset, rows, duplicate });
        offset += rows;
      }
    };
  }

  #apply(entries: readonly Entry[], startedAt: number): void {
    const state = this.#state;
    const { endOffset: offset } = state.active;
    let bytes = 0;
    for (const entry of entries) {
      this.#assert(entry.offset === state.active.endOffset, 'B');
      state.apply(entry, entry.schema && this.#decode(entry.schema));
      const { source } = entry;
      if (source && this.#sources.get(source[0]) === source) this.#sources.delete(source[0]);
      this.#unappliedBytes -= memoryOf(entry);
      bytes += entry.length;
    }
    const rows = state.active.endOffset - offset;
    const appends = entries.length;
    this.#counts.appends += appends;
    this.#counts.appendedRows += rows;
    this.#counts.appendedBytes += bytes;
    if (events.commit.hasSubscribers) {
      const durationMs = performance.now() - startedAt;
      events.commit.publish({ directory: this.#directory.path, offset, rows, appends, bytes, durationMs });
    }
    this.#onApply();
  }

  /** Entries do not keep their decoded schema, because many changes may be queued. The latest is at hand. */
  #decode(schema: Uint8Array): TableSpec {
    return Buffer.compare(schema, this.#spec!.message) === 0 ? this.#spec! : decodeSchemaMessage(schema);
  }

  // Failures.

  /** Discards a group that could not be committed, and all calls after it. Returns the function that rejects them. */
  #refuse(group: readonly Call[], error: JournalError): () => void {
    const refused = [...group, ...this.#queue.splice(0)];
    // After a broken invariant, some of the entries may be in the state. A failed handle needs no more memory anyway.
    if (!this.#failure) for (const entry of entriesOf(refused)) this.#slabs.release(entry);
    this.#forgetUnapplied();
    this.rejectWaiting(error);
    return () => {
      for (const call of refused) {
        if (isAppend(call)) call.reject(error);
        else call.resolve({ offset: this.#state.active.endOffset, rows: 0, duplicate: false });
      }
    };
  }

  #forgetUnapplied(): void {
    this.#unappliedBytes = 0;
    this.#spec = this.#state.active.spec;
    this.#watermark = this.#state.active.watermark;
    this.#sources.clear();
  }

  /** `WalWriter` throws a `JournalError` only if the WAL is as it was. Any other error fails the handle. */
  #toError(cause: unknown): JournalError {
    return cause instanceof JournalError ? cause : this.fail(cause, this.#directory.segment(this.#wal.end.segment));
  }

  /**
   * Fails the handle because the content of `path` is unknown, and returns the error that appends get from now on. The
   * code is never DISK_FULL, which promises that nothing was stored and that the handle will work again.
   */
  fail(cause: unknown, path: string): JournalError {
    const message =
      `Cannot write ${path}: ${messageOf(cause)}. The journal takes no more appends ` +
      'until it is closed and opened again, which finds out whether the last ones were stored.';
    this.#failure ??= { error: new JournalError('IO_FAILED', message, { cause }), at: this.#directory.clock.now() };
    return this.#failure.error;
  }

  /** The error that the handle has failed with, if it has. */
  get failure(): JournalError | undefined {
    return this.#failure?.error;
  }

  #assert(holds: boolean, invariant: string): void {
    if (holds) return;
    const bug = new Error(`invariant ${invariant} of the write path is broken, which is a bug in arrow-journal`);
    throw this.fail(bug, this.#directory.path);
  }

  /** The WAL, for a write or a sync. Throws if the handle has failed. */
  #usableWal(): WalWriter {
    this.#assert(this.#mutex.isLocked(), 'A');
    if (this.#directory.clock.monotonic() - this.#checkedAt >= RECHECK_MS) this.checkInPlace();
    if (this.#failure) throw this.#failure.error;
    return this.#wal;
  }

  /** Fails the handle if the directory or the segment is no longer where a reader would look for it. */
  checkInPlace(): void {
    this.#checkedAt = this.#directory.clock.monotonic();
    try {
      this.#directory.checkInPlace();
      if (!this.#wal.isInPlace()) throw new Error('it was moved, replaced or deleted while it was open');
    } catch (cause) {
      this.#toError(cause);
    }
  }

  // The other changes to the WAL and the state.

  /** Runs `work` with the mutex, between two groups. */
  async #betweenGroups<T>(work: () => Promise<T>): Promise<T> {
    this.#mutexWaiters++;
    const release = await this.#mutex.acquire();
    try {
      return await work();
    } catch (cause) {
      throw this.#toError(cause);
    } finally {
      this.#mutexWaiters--;
      release();
    }
  }

  async #syncWal(): Promise<void> {
    if (!this.#wal.isSynced) await this.#usableWal().sync();
  }

  /** Makes every acknowledged append durable. They already are, unless durability is relaxed. */
  async sync(): Promise<void> {
    if (!this.#wal.isSynced) await this.#betweenGroups(() => this.#syncWal());
  }

  /** Whether the last group or import has no later entry to confirm it, so that damage would look like a torn tail. */
  get isUnconfirmed(): boolean {
    return this.#wal.needsSyncMark;
  }

  /** Syncs, and then writes a sync mark if the end of the log is unconfirmed. */
  confirm(): Promise<void> {
    return this.#betweenGroups(async () => {
      await this.#syncWal();
      if (this.#wal.needsSyncMark) await this.#usableWal().writeSyncMark(this.#state.active);
    });
  }

  /** Freezes the active memtable, so that it can be checkpointed. */
  freeze(): void {
    this.#state.freeze();
  }

  /** Drops a memtable. Call it in the same turn of the event loop in which the manifest comes to cover it. */
  dropCheckpointed(memtable: Memtable): void {
    const { pending, manifest } = this.#state;
    const isCovered = manifest.root.endOffset === memtable.endOffset && !isBefore(this.#wal.synced, memtable.wal);
    this.#assert(memtable === pending[0] && isCovered, 'D');
    this.#state.dropOldest();
  }

  /**
   * Frees the memory and the WAL segments of a memtable that was dropped, and admits the appends that waited for it.
   */
  reclaim(memtable: Memtable): Promise<void> {
    for (const entry of memtable.entries ?? []) this.#slabs.release(entry);
    this.#admitWaiting();
    return this.#wal.freeSegmentsBefore(memtable.wal.segment);
  }

  /**
   * Moves the state to the end of the manifest. Call it in the same turn as the commit that moved that, such as an
   * import.
   */
  applyManifest(): void {
    const { active, pending } = this.#state;
    this.#assert(this.#isPaused && this.#unappliedBytes === 0 && pending.length === 0 && active.isEmpty, 'E');
    this.#state.reset();
    // An entry with the new end offset keeps an older copy of the manifest from passing for the current one.
    if (this.#state.active.endOffset > active.endOffset) this.#wal.requestSyncMark();
    if (this.#state.active.lastDrop > active.lastDrop) this.#wal.requestSchemaEntry();
    this.#onApply();
  }

  /** Continues the log in a file that has never held rows, and returns the position at which that starts. */
  startFreshSegment(): Promise<WalPosition> {
    return this.#betweenGroups(() => this.#usableWal().rollToFreshFile(this.#state.active));
  }

  /** Removes every segment that the manifest no longer needs, and keeps none for reuse. */
  removeOldSegments(): Promise<void> {
    return this.#wal.removeSegmentsBefore(this.#state.manifest.root.wal.segment);
  }

  /**
   * Syncs and confirms the whole log, and returns where it ends, for the manifest to record. Returns undefined if the
   * handle has failed. It rejects if acknowledged appends may not be durable.
   */
  finish(): Promise<ManifestRoot['closedAt']> {
    return this.#betweenGroups(async () => {
      await this.#syncWal();
      if (this.#failure) return undefined;
      const { endOffset, appends } = this.#state.active;
      if (this.#wal.needsSyncMark) await this.#usableWal().writeSyncMark(this.#state.active);
      await this.#syncWal();
      return { wal: this.#wal.end, endOffset, appends };
    });
  }

  /** Closes the WAL. A failed handle leaves its files as they are, for recovery. */
  close(): Promise<void> {
    return this.#betweenGroups(() => this.#wal.close({ trims: !this.#failure }));
  }

  /** Releases the spare slabs, and the caller's last batch, which the encoder still refers to. */
  trimMemory(): void {
    this.#slabs.trim();
    this.#admission.forget();
  }

  get state(): ReadonlyState {
    return this.#state;
  }

  stats() {
    const { error, at = 0 } = this.#failure ?? {};
    return {
      bufferedBytes: this.#bufferedBytes(),
      waitingAppends: this.#waiting.size,
      ...this.#counts,
      ...this.#wal.stats(),
      failure: error && backgroundError('wal', error, at),
    };
  }
}

function isAppend({ kind }: Call): boolean {
  return kind === 'arrow' || kind === 'rows';
}

function entriesOf(calls: readonly Call[]): Entry[] {
  const entries: Entry[] = [];
  for (const { entry } of calls) if (entry) entries.push(entry);
  return entries;
}
