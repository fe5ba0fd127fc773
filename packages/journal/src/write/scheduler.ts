import { unlessDiskFull } from '../io/errors.ts';
import type { ManifestWriter } from '../manifest/writer.ts';
import type { JournalView } from '../read/view.ts';
import { removeUnfinishedCursors } from '../stored/cursors.ts';
import type { Archiver } from './archiver.ts';
import type { Compactor } from './compactor.ts';
import { followClock, purgeWal, walHoldsDroppedRows } from './housekeeping.ts';
import { Job } from './job.ts';
import type { WritePath } from './write-path.ts';

/** Relaxed appends are synced at this interval. A log that has been idle for a whole interval gets a sync mark. */
const TICK_MS = 100;
/** Appends that wait for memory are rejected once checkpoints have been failing for this long. */
const PATIENCE_MS = 30_000;
const IDLE_TRIM_MS = 10_000;
/** How often the writer checks its surroundings, even while it is idle. */
const WATCH_MS = 500;
/** How often it removes what consumers left behind when they crashed while committing a cursor. */
const SWEEP_MS = 600_000;

type TimerName = 'tick' | 'freeze' | 'age' | 'trim' | 'watch' | 'sweep';

/** Decides when a writer's background work runs. None of its timers keeps the process alive. */
export class Scheduler {
  readonly #view: JournalView;
  readonly #writePath: WritePath;
  readonly #compactor: Compactor;
  readonly #archiver: Archiver | undefined;
  readonly #checkpointing: Job;
  readonly #compaction: Job;
  readonly #retention: Job;
  readonly #housekeeping: Job;
  readonly #timers = new Map<TimerName, () => void>();
  #hasAppliedSinceTick = false;
  #isStopped = false;

  constructor(view: JournalView, writePath: WritePath, compactor: Compactor, archiver: Archiver | undefined) {
    const { directory, errors, notifier } = view;
    this.#view = view;
    this.#writePath = writePath;
    this.#compactor = compactor;
    this.#archiver = archiver;
    this.#checkpointing = new Job('checkpoint', directory, errors, () => compactor.drain(() => this.afterCheckpoint()));
    this.#compaction = new Job('compaction', directory, errors, () =>
      compactor.compactTiers().then(() => archiver?.job.request()),
    );
    this.#retention = new Job('retention', directory, errors, () => this.#applyRetention());
    this.#housekeeping = new Job('wal', directory, errors, () => this.#keepHouse());
    this.#checkpointing.onFailure = (error, failingMs) => {
      const isHopeless =
        error.code === 'DISK_FULL' || failingMs >= PATIENCE_MS || notifier.isClosed || writePath.failure;
      if (isHopeless) writePath.rejectWaiting(error);
    };
    if (writePath.isUnconfirmed) this.#setTimer('tick', TICK_MS, this.#tick);
    this.#scheduleCheckpoints();
    if (this.#hasRetention()) this.#retention.request();
    archiver?.job.request();
    this.#setTimer('watch', WATCH_MS, this.#watch);
  }

  afterApply(): void {
    this.#hasAppliedSinceTick = true;
    this.#setTimer('tick', TICK_MS, this.#tick);
    this.#scheduleCheckpoints();
  }

  afterCheckpoint(): void {
    this.#trimWhenIdle();
    if (this.#hasRetention()) this.#retention.request();
    this.#compaction.request();
    this.#archiver?.job.request();
  }

  /** Checkpoints the pending memtables now, even if a failed attempt is waiting for its retry. */
  drain(): Promise<void> {
    return this.#checkpointing.run();
  }

  /**
   * Runs `work` in the compactor's queue, while appends are paused and every row is in a checkpoint. With
   * `keepsCallOrder` the pause begins at once, so that every append called later sees the change.
   */
  async whileCheckpointed<T>(
    work: (writer: ManifestWriter) => Promise<T>,
    { signal, keepsCallOrder }: { signal?: AbortSignal; keepsCallOrder?: boolean } = {},
  ): Promise<T> {
    const checkpointAll = () => {
      this.#writePath.freeze();
      return this.drain();
    };
    // Most rows are checkpointed before appends are paused, which keeps the pause short.
    if (!keepsCallOrder) await checkpointAll();
    return this.#writePath.whilePaused(() => checkpointAll().then(() => this.#compactor.exclusively(work)), signal);
  }

  /** Applies retention now. */
  async retain(): Promise<void> {
    if (this.#hasRetention()) await this.#retention.run();
  }

  /**
   * Checkpoints the pending memtables, and lets due compactions finish. Uploads are aborted; the next writer resumes
   * them.
   */
  async stop(): Promise<void> {
    const { state, store } = this.#view;
    this.#isStopped = true;
    for (const cancel of this.#timers.values()) cancel();
    await Promise.all([this.#housekeeping.stop(), this.#checkpointing.stop()]);
    try {
      if (state.pending.length > 0) await this.drain();
    } finally {
      const jobs = [this.#compaction, this.#retention, this.#archiver?.job];
      await Promise.all([...jobs.map((job) => job?.stop()), store.remote?.close()]);
    }
    // The next writer does what a full disk prevents now.
    await this.#keepHouse().catch(unlessDiskFull);
  }

  #trimWhenIdle(): void {
    this.#setTimer('trim', IDLE_TRIM_MS, () => {
      if (this.#timers.has('tick')) return;
      this.#writePath.trimMemory();
      this.#compactor.trimMemory();
    });
  }

  #hasRetention(): boolean {
    const { maxBytes, maxAgeMs } = this.#view.settings.retention ?? {};
    return Number.isFinite(maxBytes) || Number.isFinite(maxAgeMs);
  }

  async #applyRetention(): Promise<void> {
    const recheckMs = await this.#compactor.applyRetention(this.#view.settings.retention!);
    this.#archiver?.job.request();
    this.#timers.get('age')?.();
    this.#timers.delete('age');
    this.#setTimer('age', recheckMs, () => this.#retention.request());
  }

  /** The work that needs appends to pause for a moment. */
  async #keepHouse(): Promise<void> {
    const writePath = this.#writePath;
    if (writePath.failure) return;
    if (writePath.clock.stepMs !== 0) {
      await this.whileCheckpointed((writer) => followClock(writer, writePath));
      if (this.#hasRetention()) this.#retention.request();
    }
    if (this.#isPurgeDue()) await this.whileCheckpointed((writer) => purgeWal(writer, writePath));
  }

  /** A busy writer soon overwrites its old segments anyway, and should not be paused. */
  #isPurgeDue(): boolean {
    const isIdle = this.#isStopped || !this.#timers.has('tick');
    return isIdle && walHoldsDroppedRows(this.#view.state.manifest.root);
  }

  readonly #scheduleCheckpoints = (): void => {
    const { state, settings } = this.#view;
    if (!state.active.isEmpty && !this.#timers.has('freeze')) {
      const { intervalMs } = settings.checkpoint;
      const ageMs = this.#writePath.clock.now() - state.active.firstAppendedAt;
      // A negative age means that an earlier writer's clock was ahead.
      if (ageMs >= intervalMs || ageMs < -intervalMs) this.#writePath.freeze();
      else this.#setTimer('freeze', intervalMs - ageMs, this.#scheduleCheckpoints);
    }
    if (state.pending.length > 0) this.#checkpointing.request();
  };

  readonly #watch = (): void => {
    this.#writePath.checkInPlace();
    if (this.#writePath.failure) return;
    if (this.#writePath.clock.stepMs !== 0 || this.#isPurgeDue()) this.#housekeeping.request();
    this.#setTimer('watch', WATCH_MS, this.#watch);
    this.#setTimer('sweep', SWEEP_MS, () => void removeUnfinishedCursors(this.#view.directory).catch(() => {}));
  };

  readonly #tick = (): void => {
    const { errors, settings } = this.#view;
    const writePath = this.#writePath;
    const isIdle = !this.#hasAppliedSinceTick;
    this.#hasAppliedSinceTick = false;
    if (writePath.failure) return;
    if (!isIdle) this.#setTimer('tick', TICK_MS, this.#tick);
    else this.#trimWhenIdle();
    if (!isIdle && settings.durability !== 'relaxed') return;
    (isIdle ? writePath.confirm() : writePath.sync()).then(
      () => writePath.failure || errors.standing.delete('wal'),
      (error) => errors.report('wal', error),
    );
  };

  /** Does nothing if the timer of that name is already running. */
  #setTimer(name: TimerName, delayMs: number, action: () => void): void {
    if (this.#isStopped || this.#timers.has(name) || !Number.isFinite(delayMs)) return;
    const cancel = this.#view.directory.clock.after(Math.max(1, delayMs), () => {
      this.#timers.delete(name);
      action();
    });
    this.#timers.set(name, cancel);
  }
}
