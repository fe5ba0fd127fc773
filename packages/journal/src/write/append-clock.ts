/**
 * The clock that dates appends and measures their age, so that setting the system's clock changes no row's age.
 *
 * It starts at the system's time when the writer opens, and then runs on the monotonic clock. When the system's clock
 * is set forwards, the writer moves this clock and the dates of its own checkpoints by the same step, in one commit.
 * The dates are then right for the next writer, which has only the system's clock to compare them with.
 *
 * It never follows a step backwards. If that step is the mistake, the next writer would drop the rows early, whereas a
 * date in the future only keeps them a while longer.
 */
import type { Clock } from '../io/environment.ts';
import type { FileRecord } from '../stored/manifest.ts';

/** A smaller difference between two clocks is drift, and is ignored. */
const STEP_MS = 10_000;
/** A device without a battery boots at 1970 or 2000. A time before this comes from a clock that was never set. */
const EARLIEST_SET_TIME = Date.UTC(2001, 0, 1);

const isSet = (time: number) => time >= EARLIEST_SET_TIME;

/** Whether `date` can be from the same clock as `now`. */
const isComparable = (date: number, now: number) => date <= now + STEP_MS && isSet(date) === isSet(now);

export interface Age {
  /** The rows are at least this old. */
  readonly ms: number;
  /** False if the file was dated by a wrong clock. Its rows may then be any amount older. */
  readonly isKnown: boolean;
}

export class AppendClock {
  readonly #clock: Clock;
  /** The rows from this offset on were dated by this clock. */
  readonly #firstOwnOffset: number;
  /** What to add to the monotonic clock to get the time, as of opening and as of now. */
  readonly #baseAtOpen: number;
  #base: number;
  /** When each file with a wrong date was first seen, on the monotonic clock. */
  readonly #firstSeen = new WeakMap<FileRecord, number>();

  constructor(clock: Clock, firstOwnOffset: number) {
    this.#clock = clock;
    this.#firstOwnOffset = firstOwnOffset;
    this.#base = this.#baseAtOpen = clock.now() - clock.monotonic();
  }

  /** Epoch milliseconds. */
  now(): number {
    return Math.max(0, Math.floor(this.#clock.monotonic() + this.#base));
  }

  /** How far the system's clock has been set ahead of this one. */
  get stepMs(): number {
    const stepMs = this.#clock.now() - this.now();
    return stepMs > STEP_MS ? stepMs : 0;
  }

  /** Returns the records of this writer's own files, with their dates moved by a step. */
  redate(files: readonly FileRecord[], stepMs: number): FileRecord[] {
    const move = (date: number) => Math.max(date, Math.min(date, this.now()) + stepMs);
    return files
      .filter((file) => file.end > this.#firstOwnOffset)
      .map((file) => ({
        ...file,
        firstAppendedAt: move(file.firstAppendedAt),
        lastAppendedAt: move(file.lastAppendedAt),
      }));
  }

  /** Call it when the dates from `redate` are committed. */
  follow(stepMs: number): void {
    this.#base += stepMs;
  }

  ageOf(file: FileRecord): Age {
    const date = file.lastAppendedAt;
    const monotonic = this.#clock.monotonic();
    const now = this.now();
    if (!isComparable(date, now)) {
      if (!this.#firstSeen.has(file)) this.#firstSeen.set(file, monotonic);
      return { ms: monotonic - this.#firstSeen.get(file)!, isKnown: false };
    }
    // An earlier writer's files were not redated, and the clock may have been set since. Of the times that it could be
    // now, use the earliest, which keeps the rows longest.
    const others = file.end <= this.#firstOwnOffset ? [monotonic + this.#baseAtOpen, this.#clock.now()] : [];
    return { ms: Math.min(now, ...others.filter((other) => isComparable(date, other))) - date, isKnown: true };
  }
}
