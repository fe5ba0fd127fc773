import type { SourceRecord } from '../stored/source.ts';

/** A half-open range of one source's sequences whose appends are lost. */
export interface LostSequences {
  readonly source: string;
  readonly from: number;
  readonly to: number;
}

/** Finds each source's lost sequences in a log: those that intact entries skip, and those that damaged entries name. */
export class SequenceGaps {
  readonly #before: ReadonlyMap<string, SourceRecord> | undefined;
  readonly #next = new Map<string, number>();
  readonly #gaps = new Map<string, LostSequences[]>();

  /** `before` has each source's record from before the log. Without it, a source starts at its first entry. */
  constructor(before: ReadonlyMap<string, SourceRecord> | undefined) {
    this.#before = before;
  }

  get all(): LostSequences[] {
    return [...this.#gaps.values()].flat();
  }

  add([source, sequence]: SourceRecord, isLost: boolean): void {
    const first = this.#before ? (this.#before.get(source)?.[1] ?? -1) + 1 : sequence;
    const from = this.#next.get(source) ?? first;
    const to = isLost ? sequence + 1 : sequence;
    this.#next.set(source, Math.max(from, sequence + 1));
    if (to <= from) return;
    const gaps = this.#gaps.get(source) ?? [];
    const joined = gaps.at(-1)?.to === from ? gaps.pop() : undefined;
    gaps.push({ source, from: joined?.from ?? from, to });
    this.#gaps.set(source, gaps);
  }
}
