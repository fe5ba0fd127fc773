import type { JournalError } from '@arrow-journal/ipc';
import type { Activity, BackgroundErrors } from '../io/background-errors.ts';
import type { Directory } from '../io/directory.ts';
import { ioError } from '../io/errors.ts';

const FIRST_RETRY_MS = 50;
const LONGEST_RETRY_MS: Partial<Record<Activity, number>> = { checkpoint: 2000 };

/** Background work that runs on request, one attempt at a time, and is retried with backoff until it succeeds. */
export class Job {
  /** Called after each failure, with how long the job has been failing. */
  onFailure: ((error: JournalError, failingMs: number) => void) | undefined;
  readonly #activity: Activity;
  readonly #directory: Directory;
  readonly #errors: BackgroundErrors;
  readonly #work: () => Promise<void>;
  #running: Promise<void> = Promise.resolve();
  #next: Promise<void> | undefined;
  #cancelRetry: (() => void) | undefined;
  #failures = 0;
  #failingSince = 0;
  #isStopped = false;

  constructor(activity: Activity, directory: Directory, errors: BackgroundErrors, work: () => Promise<void>) {
    this.#activity = activity;
    this.#directory = directory;
    this.#errors = errors;
    this.#work = work;
  }

  /** Starts an attempt, unless a retry is already scheduled. */
  request(): void {
    if (!this.#cancelRetry && !this.#isStopped) void this.run();
  }

  /** Resolves or rejects with an attempt that begins after this call. */
  run(): Promise<void> {
    if (!this.#next) {
      this.#next = this.#running.then(() => this.#attempt());
      this.#running = this.#next.catch(() => {});
    }
    return this.#next;
  }

  /** Stops requests and retries. Resolves once the attempts in progress have ended. */
  stop(): Promise<void> {
    this.#isStopped = true;
    this.#cancelRetry?.();
    return this.#running;
  }

  async #attempt(): Promise<void> {
    this.#next = undefined;
    this.#cancelRetry?.();
    this.#cancelRetry = undefined;
    try {
      await this.#work();
      this.#failures = 0;
      this.#errors.standing.delete(this.#activity);
    } catch (cause) {
      const { clock, path } = this.#directory;
      const error = ioError(cause, `complete the ${this.#activity} step of ${path}`);
      if (this.#failures++ === 0) this.#failingSince = clock.now();
      // Closing aborts the archive's requests, which is not a failure.
      if (!this.#isStopped || error.code !== 'ABORTED') this.#errors.report(this.#activity, error);
      const delayMs = Math.min(LONGEST_RETRY_MS[this.#activity] ?? 30_000, FIRST_RETRY_MS * 2 ** (this.#failures - 1));
      if (!this.#isStopped) this.#cancelRetry = clock.after(delayMs, () => void this.run());
      this.onFailure?.(error, clock.now() - this.#failingSince);
      throw error;
    }
  }
}
