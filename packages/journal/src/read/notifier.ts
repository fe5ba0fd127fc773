import { setMaxListeners } from 'node:events';
import type { Position } from '../stored/journal-end.ts';

/** How far a subscriber may read. */
export type Horizon = Pick<Position, 'endOffset' | 'spec' | 'watermark'>;

export function horizonOf({ endOffset, spec, watermark }: Horizon): Horizon {
  return { endOffset, spec, watermark };
}

interface Waiter {
  readonly seen: Horizon;
  readonly resolve: (horizon: Horizon | undefined) => void;
  readonly reject: (error: unknown) => void;
}

/** So many subscribers run between two turns of the event loop, so that commits go on among them. */
const WAKES_PER_TURN = 4;

/**
 * Wakes subscribers when the journal has moved on. It queues no rows: a woken subscriber reads them itself. All who
 * wake in one round get the same horizon, which lets them share the work of decoding.
 */
export class Notifier {
  /** Told when the first subscriber starts to wait. */
  onWait: (() => void) | undefined;
  readonly #current: () => Horizon;
  readonly #waiters = new Set<Waiter>();
  #isWaking = false;
  readonly #closing = new AbortController();

  constructor(current: () => Horizon) {
    this.#current = current;
    setMaxListeners(0, this.#closing.signal);
  }

  /** Aborts when the journal closes. */
  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  get hasWaiters(): boolean {
    return this.#waiters.size > 0;
  }

  /** The next horizon past `seen`, or nothing once `signal` aborts. */
  wait(seen: Horizon, signal: AbortSignal): Promise<Horizon | undefined> {
    if (signal.aborted) return Promise.resolve(undefined);
    return new Promise((resolve, reject) => {
      const leave = () => {
        this.#waiters.delete(waiter);
        signal.removeEventListener('abort', abort);
      };
      const abort = () => waiter.resolve(undefined);
      const waiter: Waiter = {
        seen,
        resolve(horizon) {
          leave();
          resolve(horizon);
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
    const horizon = horizonOf(this.#current());
    const due = [...this.#waiters].filter((waiter) => isNews(horizon, waiter.seen));
    this.#isWaking = due.length > 0;
    if (this.#isWaking) this.#wake(due, horizon);
  }

  #wake(due: Waiter[], horizon: Horizon): void {
    for (const waiter of due.splice(0, WAKES_PER_TURN)) waiter.resolve(horizon);
    setImmediate(() => (due.length > 0 ? this.#wake(due, horizon) : this.#startRound()));
  }
}

function isNews(current: Horizon, seen: Horizon): boolean {
  return current.endOffset > seen.endOffset || current.watermark !== seen.watermark;
}
