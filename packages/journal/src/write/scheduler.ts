import { ioError } from '../io/errors.ts';
import { Job } from './job.ts';
import type { Writer } from './writer.ts';

/** How soon relaxed appends are synced, and half of how soon an idle log is vouched for. */
const TICK_MS = 100;
/** Appends that wait for memory are refused once checkpoints have failed for this long. */
const PATIENCE_MS = 30_000;
const IDLE_TRIM_MS = 10_000;

/** Decides when a writer's background work runs. No timer here keeps the process alive. */
export class Scheduler {
  readonly drain: Job;
  /** From now on a failed drain is not waited out. */
  isClosing = false;
  readonly #writer: Writer;
  readonly #compaction: Job;
  readonly #retention: Job;
  readonly #timers = new Map<'tick' | 'seal' | 'age' | 'trim', () => void>();
  #hasCommitted = false;
  #isStopped = false;

  constructor(writer: Writer) {
    const { directory, errors, compactor, appender, archiver } = writer;
    this.#writer = writer;
    this.drain = new Job('checkpoint', directory, errors, () => compactor.drain(() => this.afterCheckpoint()));
    this.#compaction = new Job('compaction', directory, errors, () =>
      compactor.compactTiers().then(() => archiver?.job.request()),
    );
    this.#retention = new Job('retention', directory, errors, () => this.#applyRetention());
    this.drain.onFailure = (error, failingMs) => {
      const isHopeless = error.code === 'DISK_FULL' || failingMs >= PATIENCE_MS || this.isClosing || writer.wal.failure;
      if (isHopeless) appender.gate.rejectAll(error);
    };
    if (writer.wal.needsSyncMark) this.#setTimer('tick', TICK_MS, this.#tick);
    this.#scheduleCheckpoints();
    if (this.#hasRetention()) this.#retention.request();
    archiver?.job.request();
  }

  afterCommit(): void {
    this.#hasCommitted = true;
    this.#setTimer('tick', TICK_MS, this.#tick);
    this.#scheduleCheckpoints();
  }

  afterCheckpoint(): void {
    this.#trimWhenIdle();
    if (this.#hasRetention()) this.#retention.request();
    this.#compaction.request();
    this.#writer.archiver?.job.request();
  }

  async retain(): Promise<void> {
    if (this.#hasRetention()) await this.#retention.run();
  }

  /** Drains what is sealed, and lets due merges finish. Uploads are cut short, and go on at the next opening. */
  async stop(): Promise<void> {
    const { state, archiver, store } = this.#writer;
    this.#isStopped = true;
    for (const cancel of this.#timers.values()) cancel();
    await this.drain.stop();
    try {
      if (state.pending.length > 0) await this.drain.run();
    } finally {
      await Promise.all([this.#compaction.stop(), this.#retention.stop(), archiver?.job.stop(), store.remote?.close()]);
    }
  }

  #trimWhenIdle(): void {
    this.#setTimer('trim', IDLE_TRIM_MS, () => this.#timers.has('tick') || this.#writer.trimMemory());
  }

  #hasRetention(): boolean {
    const { maxBytes, maxAgeMs } = this.#writer.settings.retention;
    return Number.isFinite(maxBytes) || Number.isFinite(maxAgeMs);
  }

  async #applyRetention(): Promise<void> {
    const { compactor, state, settings, directory, archiver } = this.#writer;
    await compactor.applyRetention();
    archiver?.job.request();
    const oldest = state.manifest.files[0];
    const dueAt = (oldest?.lastAppendedAt ?? Number.POSITIVE_INFINITY) + settings.retention.maxAgeMs + 1;
    this.#setTimer('age', dueAt - directory.clock.now(), () => this.#retention.request());
  }

  readonly #scheduleCheckpoints = (): void => {
    const { state, settings, directory } = this.#writer;
    if (!state.active.isEmpty && !this.#timers.has('seal')) {
      const { intervalMs } = settings.checkpoint;
      const ageMs = directory.clock.now() - state.active.firstAppendedAt;
      // An age below zero is a clock that was set back.
      if (ageMs >= intervalMs || ageMs < -intervalMs) state.freeze();
      else this.#setTimer('seal', intervalMs - ageMs, this.#scheduleCheckpoints);
    }
    if (state.pending.length > 0) this.drain.request();
  };

  readonly #tick = (): void => {
    const { wal, appender, errors, directory } = this.#writer;
    const isIdle = !this.#hasCommitted;
    this.#hasCommitted = false;
    if (wal.failure) return;
    if (!isIdle) this.#setTimer('tick', TICK_MS, this.#tick);
    else this.#trimWhenIdle();
    if (!isIdle && this.#writer.settings.durability !== 'relaxed') return;
    appender.committer
      .exclusively(() => wal.sync().then(() => (isIdle ? wal.syncMark(this.#writer.state.active) : undefined)))
      .then(
        () => wal.failure || errors.standing.delete('wal'),
        (error) => errors.report('wal', ioError(error, `sync the log of ${directory.path}`)),
      );
  };

  /** Does nothing while the timer of that name is running. */
  #setTimer(name: 'tick' | 'seal' | 'age' | 'trim', delayMs: number, action: () => void): void {
    if (this.#isStopped || this.#timers.has(name) || !Number.isFinite(delayMs)) return;
    const cancel = this.#writer.directory.clock.after(Math.max(1, delayMs), () => {
      this.#timers.delete(name);
      action();
    });
    this.#timers.set(name, cancel);
  }
}
