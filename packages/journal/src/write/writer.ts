import { JournalError } from '@arrow-journal/ipc';
import { Remote } from '../archive/remote.ts';
import { invalidOption } from '../base/check-options.ts';
import type { Settings } from '../base/options.ts';
import { ProgressMeter, type ProgressOptions } from '../base/progress.ts';
import { CheckpointStore } from '../checkpoint/store.ts';
import { BackgroundErrors } from '../io/background-errors.ts';
import type { Directory } from '../io/directory.ts';
import type { Environment } from '../io/environment.ts';
import { attempt, ioError, isDiskFull } from '../io/errors.ts';
import { ManifestWriter } from '../manifest/writer.ts';
import { Notifier } from '../read/notifier.ts';
import { closed, type JournalView } from '../read/view.ts';
import type { State } from '../state/state.ts';
import { checkOrdering, reconcile } from '../state/stored-settings.ts';
import { isBefore } from '../stored/wal-position.ts';
import { Kind } from '../wal/entry.ts';
import { WalWriter } from '../wal/writer.ts';
import { Appender } from './appender.ts';
import { Archiver } from './archiver.ts';
import type { AppendResult } from './committer.ts';
import { Compactor } from './compactor.ts';
import type { Importable } from './import.ts';
import { Importer, type ImportHost, type ImportRequest } from './importer.ts';
import { recover, removeLeftovers, secure } from './recover.ts';
import { Scheduler } from './scheduler.ts';

/** A journal that is open for writing: the lock, and the parts that change it. */
export class Writer implements JournalView, ImportHost {
  readonly directory: Directory;
  readonly settings: Settings;
  readonly state: State;
  readonly wal: WalWriter;
  readonly store: CheckpointStore;
  readonly notifier: Notifier;
  readonly errors: BackgroundErrors;
  readonly appender: Appender;
  readonly compactor: Compactor;
  readonly archiver: Archiver | undefined;
  isClosed = false;
  readonly #scheduler: Scheduler;
  readonly #unlock: () => Promise<void>;
  readonly #closing = new AbortController();
  /** Calls that `close` must wait for. */
  readonly #calls = new Set<Promise<unknown>>();

  static async open(directory: Directory, settings: Settings, environment: Environment): Promise<Writer> {
    if (settings.timeColumn !== undefined)
      checkOrdering(settings.spec, settings.timeColumn, settings.tieBreakers ?? []);
    await directory.fs.makeDirectory(directory.path);
    const unlock = await directory.lock();
    try {
      const recovered = await recover(directory, settings);
      const { state, end } = recovered;
      const changes = reconcile(settings, state);
      await secure(directory, recovered);
      await removeLeftovers(directory, state.manifest, end);
      const manifestWriter = new ManifestWriter(directory, state.manifest);
      if (Object.keys(changes).length > 0) await manifestWriter.commit(changes);
      for (const memtable of state.memtables) memtable.spec ??= state.manifest.spec;
      const wal = await WalWriter.open(
        directory,
        state.manifest.root,
        end,
        settings.durability,
        settings.maxBufferedBytes / 2,
      );
      wal.needsSyncMark = recovered.unconfirmed.some((entry) => entry.kind === Kind.append);
      return new Writer(directory, settings, environment, state, wal, manifestWriter, unlock);
    } catch (error) {
      await unlock().catch(() => {});
      throw error;
    }
  }

  private constructor(
    directory: Directory,
    settings: Settings,
    environment: Environment,
    state: State,
    wal: WalWriter,
    manifestWriter: ManifestWriter,
    unlock: () => Promise<void>,
  ) {
    this.directory = directory;
    this.settings = settings;
    this.state = state;
    this.wal = wal;
    this.#unlock = unlock;
    this.store = new CheckpointStore(directory, new Remote(() => state.manifest.root, settings.archive, environment));
    this.notifier = new Notifier(() => state.active);
    this.errors = new BackgroundErrors(directory);
    this.appender = new Appender(directory, settings, state, wal, () => {
      this.#scheduler.afterCommit();
      this.notifier.notify();
    });
    this.compactor = new Compactor(directory, settings, state, manifestWriter, this.store, {
      syncWal: () => this.syncWal(),
      release: (memtable) => {
        for (const entry of memtable.entries ?? []) this.appender.slabs.release(entry);
        this.appender.gate.advance();
        return wal.spares.freeBefore(memtable.wal.segment);
      },
    });
    this.archiver =
      settings.archive &&
      new Archiver(directory, state.manifest, this.compactor, this.store, settings.archive, this.errors);
    this.#scheduler = new Scheduler(this);
  }

  /** A writer always knows the latest state. */
  async refresh(): Promise<void> {}

  /** Has work to do only with relaxed durability. */
  async syncWal(): Promise<void> {
    if (!this.wal.isSynced) await this.appender.committer.exclusively(() => this.wal.sync());
  }

  /** Gives back the memory that is kept for reuse. */
  trimMemory(): void {
    this.appender.trim();
    this.compactor.scratch.trim();
  }

  settled(): Promise<unknown> {
    return this.appender.settled();
  }

  checkpoint(): Promise<void> {
    return this.#track(async () => {
      await this.#settleAndDrain();
      this.state.freeze();
      await this.#scheduler.drain.run();
      await this.#scheduler.retain();
    });
  }

  /** Resolves once at most one checkpoint is waiting, or the attempt has failed. */
  async catchUp(): Promise<void> {
    if (this.state.pending.length > 1 && !this.isClosed) await this.#scheduler.drain.run().catch(() => {});
  }

  compact({ onProgress, signal }: ProgressOptions): Promise<void> {
    return this.#track(async () => {
      await this.checkpoint();
      await this.compactor.compactAll(new ProgressMeter(onProgress), signal);
      this.archiver?.job.request();
    });
  }

  truncate(offset: number): Promise<void> {
    return this.#track(async () => {
      await this.#settleAndDrain().catch((error) => {
        // Dropping old checkpoints is a way to make room for the one that does not fit.
        if (!isDiskFull(error)) throw error;
        return this.settled();
      });
      const { endOffset } = this.state.active;
      if (offset > endOffset)
        throw invalidOption(`Cannot truncate at offset ${offset}: the journal ends at ${endOffset}.`);
      await this.compactor.truncate(offset);
      this.archiver?.job.request();
    });
  }

  async import(input: Importable, request: Omit<ImportRequest, 'signal'>, signal?: AbortSignal): Promise<AppendResult> {
    const importer = new Importer(this, {
      ...request,
      signal: AbortSignal.any([this.#closing.signal, ...(signal ? [signal] : [])]),
    });
    const running = importer.run(input);
    this.#calls.add(running);
    try {
      const result = await running;
      this.appender.rows += result.rows;
      if (result.duplicate) this.appender.duplicates++;
      this.compactor.writtenBytes += importer.writtenBytes;
      this.notifier.notify();
      // The log learns of the new offsets, so that an older manifest cannot pass for this one.
      this.wal.needsSyncMark ||= result.rows > 0;
      this.#scheduler.afterCommit();
      this.#scheduler.afterCheckpoint();
      return result;
    } catch (error) {
      throw error instanceof JournalError && error.code === 'ABORTED' && !signal?.aborted
        ? closed(this.directory)
        : error;
    } finally {
      this.#calls.delete(running);
    }
  }

  async whileDrained<T>(work: (writer: ManifestWriter) => Promise<T>, signal: AbortSignal): Promise<T> {
    const drainAll = () => {
      this.state.freeze();
      return this.#scheduler.drain.run();
    };
    // The first round leaves little for the one that appends wait for.
    await drainAll();
    return this.appender.between(() => drainAll().then(() => this.compactor.exclusively(work)), signal);
  }

  /** Always releases the lock. It throws if sealed rows stay in the WAL, or acknowledged ones may not be durable. */
  async close(): Promise<void> {
    this.isClosed = true;
    this.#closing.abort();
    this.notifier.close();
    this.#scheduler.isClosing = true;
    await this.#settleAndDrain().catch(() => {});
    await Promise.allSettled(this.#calls);
    await this.settled();
    const steps = [() => this.#scheduler.stop(), () => this.#recordClose(), () => this.wal.close(), this.#unlock];
    const failures: unknown[] = [];
    for (const step of steps) await step().catch((error) => failures.push(error));
    this.trimMemory();
    if (failures.length > 0) throw ioError(failures[0], `close ${this.directory.path}`);
  }

  /** Appends may be waiting for memory, so a drain that fails must not be waited out. */
  async #settleAndDrain(): Promise<void> {
    await Promise.all([this.settled(), this.#scheduler.drain.run()]);
    if (this.state.pending.length > 0) await this.#scheduler.drain.run();
  }

  #track(work: () => Promise<void>): Promise<void> {
    const running = attempt(`update ${this.directory.path}`, work).finally(() => this.#calls.delete(running));
    this.#calls.add(running);
    return running;
  }

  /** With its end on record, any later damage to the log is found, even the loss of its last bytes or segments. */
  async #recordClose(): Promise<void> {
    const { wal, state } = this;
    await this.appender.committer.exclusively(() => wal.sync());
    try {
      if (wal.failure) return;
      await this.appender.committer.exclusively(() => wal.syncMark(state.active).then(() => wal.sync()));
      const { closedAt } = state.manifest.root;
      const { endOffset, appends } = state.active;
      if (closedAt && !isBefore(closedAt.wal, wal.end)) return;
      await this.compactor.exclusively((writer) => writer.commit({ closedAt: { wal: wal.end, endOffset, appends } }));
    } catch (error) {
      // Every row is safe without the record, and a full disk must not keep a service from stopping.
      if (!isDiskFull(error)) throw error;
    }
  }
}
