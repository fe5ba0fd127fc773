import { hasCode } from '@arrow-journal/ipc';
import { Remote } from '../archive/remote.ts';
import { invalidOption } from '../base/check-options.ts';
import type { Settings } from '../base/options.ts';
import type { ProgressOptions } from '../base/progress.ts';
import { ProgressMeter } from '../base/progress.ts';
import { CheckpointStore } from '../checkpoint/store.ts';
import { BackgroundErrors } from '../io/background-errors.ts';
import type { Directory } from '../io/directory.ts';
import type { Environment } from '../io/environment.ts';
import { attempt, ioError, isDiskFull } from '../io/errors.ts';
import { lockDirectory } from '../io/lock.ts';
import { ManifestWriter } from '../manifest/writer.ts';
import { Notifier } from '../read/notifier.ts';
import type { JournalView } from '../read/view.ts';
import { closed } from '../read/view.ts';
import type { ReadonlyState } from '../state/state.ts';
import { checkOrdering, reconcile, reconcileRetention } from '../state/stored-settings.ts';
import { FORMAT_VERSION } from '../stored/envelope.ts';
import { isBefore } from '../stored/wal-position.ts';
import type { Time } from '../time/axis.ts';
import { storeTime } from '../time/value.ts';
import { Admission } from './admission.ts';
import type { FlushOptions } from './archiver.ts';
import { Archiver } from './archiver.ts';
import { Compactor } from './compactor.ts';
import { planDrop } from './drop-columns.ts';
import type { ImportRequest } from './import.ts';
import { Import } from './import.ts';
import type { Importable } from './import-staging.ts';
import { makeDurable, recover, removeLeftovers } from './recover.ts';
import { Scheduler } from './scheduler.ts';
import type { AppendRequest, AppendResult, DataKind } from './write-path.ts';
import { WritePath } from './write-path.ts';

export type WriterStats = ReturnType<WritePath['stats']> & ReturnType<Compactor['stats']>;

function viewOf(directory: Directory, settings: Settings, environment: Environment, state: ReadonlyState): JournalView {
  return {
    directory,
    settings,
    state,
    store: new CheckpointStore(directory, new Remote(() => state.manifest.root, settings.archive, environment)),
    notifier: new Notifier(() => state.active),
    errors: new BackgroundErrors(directory),
    // A writer's state is always up to date.
    refresh: async () => {},
    endOffsetNow: () => state.active.endOffset,
  };
}

/** A journal that is open for writing. It holds the lock, and starts and stops the parts that change the journal. */
export class Writer {
  readonly #view: JournalView;
  readonly #writePath: WritePath;
  readonly #compactor: Compactor;
  readonly #archiver: Archiver | undefined;
  readonly #scheduler: Scheduler;
  readonly #unlock: () => Promise<void>;
  /** The calls that `close` must wait for. */
  readonly #calls = new Set<Promise<unknown>>();
  readonly #imported = { rows: 0, duplicates: 0, writtenBytes: 0 };

  static async open(unlocked: Directory, settings: Settings, environment: Environment): Promise<Writer> {
    if (settings.timeColumn !== undefined)
      checkOrdering(settings.spec, settings.timeColumn, settings.tieBreakers ?? []);
    await unlocked.fs.makeDirectory(unlocked.path);
    const directory = await lockDirectory(unlocked);
    try {
      const recovered = await recover(directory, settings);
      const { manifest } = recovered.state;
      const changes = reconcile(settings, recovered.state);
      await makeDurable(directory, recovered);
      await removeLeftovers(directory, manifest, recovered.end);
      const manifestWriter = new ManifestWriter(directory, manifest);
      await manifestWriter.start(changes, reconcileRetention(settings, manifest.root));
      const view = viewOf(directory, settings, environment, recovered.state);
      const writePath = await WritePath.open(directory, view, recovered, () => writer.#afterApply());
      const writer: Writer = new Writer(view, writePath, manifestWriter, directory.unlock);
      return writer;
    } catch (error) {
      await directory.unlock().catch(() => {});
      throw error;
    }
  }

  private constructor(
    view: JournalView,
    writePath: WritePath,
    manifestWriter: ManifestWriter,
    unlock: () => Promise<void>,
  ) {
    const { directory, settings, state, store, errors } = view;
    this.#view = view;
    this.#writePath = writePath;
    this.#compactor = new Compactor(this.#view, writePath, manifestWriter);
    this.#archiver =
      settings.archive && new Archiver(directory, state.manifest, this.#compactor, store, settings.archive, errors);
    this.#scheduler = new Scheduler(this.#view, writePath, this.#compactor, this.#archiver);
    this.#unlock = unlock;
  }

  view(): JournalView {
    return this.#view;
  }

  stats(): WriterStats {
    const appended = this.#writePath.stats();
    const compacted = this.#compactor.stats();
    return {
      ...appended,
      ...compacted,
      appendedRows: appended.appendedRows + this.#imported.rows,
      duplicates: appended.duplicates + this.#imported.duplicates,
      writtenBytes: appended.writtenBytes + compacted.writtenBytes + this.#imported.writtenBytes,
    };
  }

  append(kind: DataKind, data: unknown, request: AppendRequest): Promise<AppendResult> {
    if (!this.#isUpgraded()) this.#upgradeFirst();
    return this.#writePath.append(kind, data, request);
  }

  syncWal(): Promise<void> {
    return this.#writePath.sync();
  }

  checkpoint(): Promise<void> {
    return this.#update(async () => {
      await this.#settleAndDrain();
      this.#writePath.freeze();
      await this.#scheduler.drain();
      await this.#scheduler.retain();
    });
  }

  /** Resolves once at most one memtable is pending, or the attempt to checkpoint has failed. */
  async catchUp(): Promise<void> {
    const { state, notifier } = this.#view;
    if (state.pending.length > 1 && !notifier.isClosed) await this.#scheduler.drain().catch(() => {});
  }

  compact({ onProgress, signal }: ProgressOptions): Promise<void> {
    return this.#update(async () => {
      await this.checkpoint();
      await this.#compactor.compactAll(new ProgressMeter(onProgress), signal);
      this.#archiver?.job.request();
    });
  }

  truncate(offset: number): Promise<void> {
    return this.#update(async () => {
      await this.#settleAndDrain().catch((error) => {
        // Dropping old checkpoints is a way to make room for the one that does not fit.
        if (!isDiskFull(error)) throw error;
        return this.#writePath.settled();
      });
      const { endOffset } = this.#view.state.active;
      if (offset > endOffset)
        throw invalidOption(`Cannot truncate at offset ${offset}: the journal ends at ${endOffset}.`);
      await this.#compactor.truncate(offset);
      this.#archiver?.job.request();
    });
  }

  dropColumns(names: readonly string[]): Promise<void> {
    const drop = () => this.#compactor.commitNewEnd(planDrop(this.#view.state.manifest, names));
    return this.#update(async () => {
      if (names.length === 0) return;
      await this.#scheduler.whileCheckpointed(drop, { keepsCallOrder: true });
      this.#archiver?.job.request();
    });
  }

  resetWatermark(time: Time | null): Promise<void> {
    const { state, settings } = this.#view;
    const parse = () => {
      const admission = new Admission(settings, state.manifest.root);
      return admission.advanceWatermark(state.active.spec, undefined, time ?? undefined);
    };
    return this.#update(async () => {
      await this.#scheduler.whileCheckpointed(
        () => this.#compactor.commitNewEnd({ watermark: storeTime(parse()), watermarkResetAt: state.active.endOffset }),
        { keepsCallOrder: true },
      );
      this.#archiver?.job.request();
    });
  }

  async import(input: Importable, request: Omit<ImportRequest, 'signal'>, signal?: AbortSignal): Promise<AppendResult> {
    const signals = [this.#view.notifier.closing, ...(signal ? [signal] : [])];
    const running = new Import(this.#view, this.#writePath, { ...request, signal: AbortSignal.any(signals) });
    const result = await this.#track(running.run(input, this.#compactor, this.#scheduler)).catch((error) =>
      this.#rethrow(error, signal),
    );
    this.#imported.rows += result.rows;
    this.#imported.duplicates += Number(result.duplicate);
    this.#imported.writtenBytes += running.writtenBytes;
    this.#scheduler.afterCheckpoint();
    return result;
  }

  /**
   * Checkpoints, waits until the archive has every append made before this call, and returns the offset that it
   * reaches.
   */
  flushArchive(totalRows: number, options: FlushOptions): Promise<number> {
    return this.#archiver!.flush(() => this.checkpoint(), totalRows, options).catch((error) =>
      this.#rethrow(error, options.signal),
    );
  }

  /**
   * Always releases the lock. It rejects if a pending memtable is left in the WAL, or acknowledged rows may not be
   * durable.
   */
  async close(): Promise<void> {
    const writePath = this.#writePath;
    this.#view.notifier.close();
    await this.#settleAndDrain().catch(() => {});
    await Promise.allSettled(this.#calls);
    await writePath.settled();
    const steps = [() => this.#scheduler.stop(), () => this.#recordClose(), () => writePath.close(), this.#unlock];
    const failures: unknown[] = [];
    for (const step of steps) await step().catch((error) => failures.push(error));
    writePath.trimMemory();
    this.#compactor.trimMemory();
    if (failures.length > 0) throw ioError(failures[0], `close ${this.#view.directory.path}`);
  }

  #isUpgraded(): boolean {
    return this.#view.state.manifest.root.version === FORMAT_VERSION;
  }

  /**
   * Makes the next appends wait for the upgrade that a full disk prevented on opening, and rejects them if it fails.
   */
  #upgradeFirst(): void {
    const upgrade = () =>
      this.#compactor
        .exclusively(async (writer) => this.#isUpgraded() || writer.commit({}))
        .catch((error) => this.#writePath.rejectWaiting(ioError(error, `upgrade ${this.#view.directory.path}`)));
    this.#writePath.whilePaused(upgrade).catch(() => {});
  }

  #afterApply(): void {
    this.#scheduler.afterApply();
    this.#view.notifier.notify();
  }

  /** Appends may be waiting for memory, so this drains while it waits for them, and gives up if the drain fails. */
  async #settleAndDrain(): Promise<void> {
    await Promise.all([this.#writePath.settled(), this.#scheduler.drain()]);
    if (this.#view.state.pending.length > 0) await this.#scheduler.drain();
  }

  #update(work: () => Promise<void>): Promise<void> {
    return this.#track(attempt(`update ${this.#view.directory.path}`, work));
  }

  #track<T>(call: Promise<T>): Promise<T> {
    this.#calls.add(call);
    return call.finally(() => this.#calls.delete(call));
  }

  /** Reports an abort that came from `close`, and not from the caller's `signal`, as CLOSED. */
  #rethrow(error: unknown, signal: AbortSignal | undefined): never {
    const { notifier, directory } = this.#view;
    throw notifier.isClosed && hasCode(error, 'ABORTED') && !signal?.aborted ? closed(directory) : error;
  }

  /** Records the end of the log in the manifest, so that even the loss of its last bytes or segments is detected. */
  async #recordClose(): Promise<void> {
    try {
      const closedAt = await this.#writePath.finish();
      const recorded = this.#view.state.manifest.root.closedAt;
      if (!closedAt || (recorded && !isBefore(recorded.wal, closedAt.wal))) return;
      await this.#compactor.exclusively((writer) => writer.commit({ closedAt }));
    } catch (error) {
      // Every row is safe without the record, and a full disk must not keep a service from stopping.
      if (!isDiskFull(error)) throw error;
    }
  }
}
