import { setMaxListeners } from 'node:events';
import type { JournalEnd } from '../stored/journal-end.ts';

/** How far a subscriber may read. */
export type VisibleEnd = Pick<JournalEnd, 'endOffset' | 'spec' | 'lastDrop' | 'watermark'>;

export function visibleEndOf({ endOffset, spec, lastDrop, watermark }: VisibleEnd): VisibleEnd {
  return { endOffset, spec, lastDrop, watermark };
}

interface Waiter {
  readonly seen: VisibleEnd;
  readonly resolve: (visible: VisibleEnd | undefined) => void;
  readonly reject: (error: unknown) => void;
}

/** How many subscribers are woken in each turn of the event loop. Commits can run between the turns. */
const WAKES_PER_TURN = 4;

/**
 * Wakes subscribers when the journal has grown. It queues no rows: each subscriber reads them itself. All subscribers
 * woken in one round get the same end, so they can share the work of decoding.
 */
export class Notifier {
  /** Called when the first subscriber starts to wait. */
  onWait: (() => void) | undefined;
  readonly #current: () => VisibleEnd;
  readonly #waiters = new Set<Waiter>();
  #isWaking = false;
  readonly #closing = new AbortController();

  constructor(current: () => VisibleEnd) {
    this.#current = current;
    setMaxListeners(0, this.#closing.signal);
  }

  /** Aborts when the journal closes. */
  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  get isClosed(): boolean {
    return this.#closing.signal.aborted;
  }

  get hasWaiters(): boolean {
    return this.#waiters.size > 0;
  }

  /** Resolves to the journal's end once it has moved past `seen`, or to undefined if `signal` aborts. */
  wait(seen: VisibleEnd, signal: AbortSignal): Promise<VisibleEnd | undefined> {
    if (signal.aborted) return Promise.resolve(undefined);
    return new Promise((resolve, reject) => {
      const leave = () => {
        this.#waiters.delete(waiter);
        signal.removeEventListener('abort', abort);
      };
      const abort = () => waiter.resolve(undefined);
      const waiter: Waiter = {
        seen,
        resolve(visible) {
          leave();
          resolve(visible);
        },
        reject(error) {
          leave();
          reject(error);
        },
      };
      signal.addEventListener('abort', abort);
      this.#waiters.add(waiter);
      if (this.#waiters.size === 1) this.onWait?.();
      if (isNews(this.#current(), seen)) this.notify();
    });
  }

  notify(): void {
    if (this.#isWaking || this.#waiters.size === 0) return;
    this.#isWaking = true;
    setImmediate(() => this.#startRound());
  }

  fail(error: unknown): void {
    for (const waiter of this.#waiters) waiter.reject(error);
  }

  close(): void {
    this.#closing.abort();
  }

  #startRound(): void {
    const visible = visibleEndOf(this.#current());
    const due = [...this.#waiters].filter((waiter) => isNews(visible, waiter.seen));
    this.#isWaking = due.length > 0;
    if (this.#isWaking) this.#wake(due, visible);
  }

  #wake(due: Waiter[], visible: VisibleEnd): void {
    for (const waiter of due.splice(0, WAKES_PER_TURN)) waiter.resolve(visible);
    setImmediate(() => (due.length > 0 ? this.#wake(due, visible) : this.#startRound()));
  }
}

function isNews(current: VisibleEnd, seen: VisibleEnd): boolean {
  return current.endOffset > seen.endOffset || current.watermark !== seen.watermark;
}
