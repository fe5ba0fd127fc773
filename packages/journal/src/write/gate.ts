import { aborted, onAbort } from '../base/abort.ts';
import { keepAlive } from '../io/environment.ts';

/** Something that takes its turn among the appends. */
export interface Turn {
  /** Whether it may go ahead while memory is full. */
  readonly isWeightless: boolean;
  readonly signal: AbortSignal | undefined;
  /** Must not throw. If it returns a promise, later turns wait for that. */
  take(): Promise<void> | undefined;
  reject(error: unknown): void;
}

/** Keeps appends in the order of their calls while they wait for memory, or for a turn that takes time. */
export class Gate {
  readonly #hasRoom: () => boolean;
  /** In order of arrival, each with the function that stops listening to its signal. */
  readonly #waiting = new Map<Turn, (() => void) | undefined>();
  #isHeld = false;
  #letProcessExit: (() => void) | undefined;

  constructor(hasRoom: () => boolean) {
    this.#hasRoom = hasRoom;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  enter(turn: Turn): void {
    const { signal } = turn;
    if (signal?.aborted) turn.reject(aborted(signal));
    else if (this.#waiting.size === 0 && this.#admits(turn)) this.#take(turn);
    else {
      const abort = () => {
        this.#leave(turn);
        turn.reject(aborted(signal!));
        this.advance();
      };
      this.#waiting.set(turn, signal && onAbort([signal], abort));
      // What frees memory may be a retry, whose timer does not keep the process alive.
      this.#letProcessExit ??= keepAlive();
    }
  }

  /** Call when there may be room again. */
  advance(): void {
    for (const turn of this.#waiting.keys()) {
      if (!this.#admits(turn)) return;
      this.#leave(turn);
      this.#take(turn);
    }
  }

  rejectAll(error: unknown): void {
    for (const turn of this.#waiting.keys()) {
      this.#leave(turn);
      turn.reject(error);
    }
  }

  #admits(turn: Turn): boolean {
    return !this.#isHeld && (turn.isWeightless || this.#hasRoom());
  }

  #take(turn: Turn): void {
    const held = turn.take();
    if (!held) return;
    this.#isHeld = true;
    void held.then(() => {
      this.#isHeld = false;
      this.advance();
    });
  }

  #leave(turn: Turn): void {
    this.#waiting.get(turn)?.();
    this.#waiting.delete(turn);
    if (this.#waiting.size > 0) return;
    this.#letProcessExit?.();
    this.#letProcessExit = undefined;
  }
}
