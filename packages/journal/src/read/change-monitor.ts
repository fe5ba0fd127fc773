import type { Directory } from '../io/directory.ts';

/** With no subscriber waiting, a poll only keeps `stats()` and `schema` fresh. */
const UNWAITED_POLL_MS = 1000;
/** While the files are watched, a poll only finds out whether the watch works. */
const WATCHED_POLL_MS = 2000;
/** Without a working watch, the interval is a tenth of the time since the last new rows, within these bounds. */
const FASTEST_POLL_MS = 1;
const SLOWEST_POLL_MS = 100;

/**
 * Decides when a follower looks for changes. While subscribers wait, it watches the journal's files. It polls instead
 * where they cannot be watched, or where a poll finds rows that the watch did not report, as on a network file system.
 */
export class ChangeMonitor {
  readonly #directory: Directory;
  readonly #isWaited: () => boolean;
  readonly #look: () => Promise<boolean>;
  #unwatch: (() => void) | undefined;
  #isWatchSilent = false;
  #cancelPoll: (() => void) | undefined;
  /** Whether the files may have changed since the last look began. */
  #hasChanged = true;
  #isLooking = false;
  #isStopped = false;
  #lastNewsAt = 0;

  /** `look` resolves to whether it found new rows, and never rejects. */
  constructor(directory: Directory, isWaited: () => boolean, look: () => Promise<boolean>) {
    this.#directory = directory;
    this.#isWaited = isWaited;
    this.#look = look;
  }

  start(): void {
    this.#schedulePoll();
  }

  /** Call it when the first subscriber starts to wait. */
  onWait(): void {
    this.#lastNewsAt = this.#directory.clock.monotonic();
    this.#watch();
    if (this.#unwatch && this.#hasChanged) void this.#lookNow();
    else if (!this.#isLooking) this.#schedulePoll();
  }

  stop(): void {
    this.#isStopped = true;
    this.#cancelPoll?.();
    this.#stopWatching();
  }

  #watch(): void {
    if (this.#unwatch || this.#isStopped) return;
    const { fs, path, wal } = this.#directory;
    const stops = [path, wal].map((folder) => fs.watch(folder, this.#onChange));
    this.#unwatch = () => {
      for (const stop of stops) stop?.();
    };
    this.#hasChanged = true;
    if (stops.includes(undefined)) this.#stopWatching();
  }

  #stopWatching(): void {
    this.#unwatch?.();
    this.#unwatch = undefined;
  }

  readonly #onChange = (): void => {
    this.#hasChanged = true;
    this.#isWatchSilent = false;
    if (this.#isWaited()) void this.#lookNow();
  };

  async #lookNow(): Promise<void> {
    if (this.#isLooking) return;
    this.#isLooking = true;
    this.#cancelPoll?.();
    do {
      const wasReported = this.#hasChanged;
      this.#hasChanged = false;
      if (!(await this.#look())) continue;
      this.#lastNewsAt = this.#directory.clock.monotonic();
      if (this.#unwatch && !wasReported && !this.#hasChanged) this.#isWatchSilent = true;
    } while (this.#hasChanged && this.#isWaited() && !this.#isStopped);
    this.#isLooking = false;
    this.#schedulePoll();
  }

  #schedulePoll(): void {
    this.#cancelPoll?.();
    if (this.#isStopped) return;
    this.#cancelPoll = this.#directory.clock.after(this.#pollDelayMs(), () => {
      if (!this.#isWaited()) this.#stopWatching();
      void this.#lookNow();
    });
  }

  #pollDelayMs(): number {
    if (!this.#isWaited()) return UNWAITED_POLL_MS;
    if (this.#unwatch && !this.#isWatchSilent) return WATCHED_POLL_MS;
    const quietMs = this.#directory.clock.monotonic() - this.#lastNewsAt;
    return Math.min(SLOWEST_POLL_MS, Math.max(FASTEST_POLL_MS, quietMs / 10));
  }
}
