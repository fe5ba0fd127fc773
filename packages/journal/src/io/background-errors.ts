import type { JournalError, JournalErrorCode } from '@arrow-journal/ipc';
import { events } from '../base/events.ts';
import type { Directory } from './directory.ts';

export type Activity = 'checkpoint' | 'compaction' | 'retention' | 'archive' | 'wal' | 'follow' | 'cursors';

export interface BackgroundError {
  readonly activity: Activity;
  readonly code: JournalErrorCode;
  readonly message: string;
  /** Epoch milliseconds. */
  readonly at: number;
}

export function backgroundError(activity: Activity, { code, message }: JournalError, at: number): BackgroundError {
  return { activity, code, message, at };
}

/** The errors of background work, which no caller waits for. An error is kept until its activity next succeeds. */
export class BackgroundErrors {
  count = 0;
  readonly standing = new Map<Activity, BackgroundError>();
  readonly #directory: Directory;

  constructor(directory: Directory) {
    this.#directory = directory;
  }

  get last(): BackgroundError | undefined {
    return [...this.standing.values()].at(-1);
  }

  report(activity: Activity, error: JournalError): void {
    this.standing.delete(activity);
    this.standing.set(activity, backgroundError(activity, error, this.#directory.clock.now()));
    this.announce(activity, error);
  }

  /** Counts and publishes an error without keeping it. */
  announce(activity: Activity, error: JournalError): void {
    this.count++;
    if (events.error.hasSubscribers) events.error.publish({ directory: this.#directory.path, activity, error });
  }
}
