import type { Clock } from '../../src/io/environment.ts';

/** A clock that moves only when told to. */
export class ManualClock implements Clock {
  /** The time that it would show if it had never been set. */
  #now: number;
  #setByMs = 0;
  readonly #timers = new Set<{ dueAt: number; action: () => void }>();

  constructor(now = Date.UTC(2025, 0, 1)) {
    this.#now = now;
  }

  now(): number {
    return this.#now + this.#setByMs;
  }

  monotonic(): number {
    return this.#now;
  }

  /** Sets the time of day. No time passes. */
  set(now: number): void {
    this.#setByMs = now - this.#now;
  }

  /** How many timers are running. */
  get timers(): number {
    return this.#timers.size;
  }

  after(delayMs: number, action: () => void): () => void {
    const timer = { dueAt: this.#now + delayMs, action };
    this.#timers.add(timer);
    return () => void this.#timers.delete(timer);
  }

  /** Runs the timers that fall due, in order. It does not wait for the work that they start. */
  advance(durationMs: number): void {
    const until = this.#now + durationMs;
    for (;;) {
      const [timer] = [...this.#timers].filter(({ dueAt }) => dueAt <= until).sort((a, b) => a.dueAt - b.dueAt);
      if (!timer) break;
      this.#timers.delete(timer);
      this.#now = Math.max(this.#now, Math.ceil(timer.dueAt));
      timer.action();
    }
    this.#now = until;
  }
}
