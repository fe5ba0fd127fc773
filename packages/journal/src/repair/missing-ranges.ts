import { firstPast } from '../base/first-past.ts';
import type { OffsetRange } from '../base/offset-range.ts';

/** The offsets for which no rows have been found yet. */
export class MissingRanges {
  /** In order. */
  readonly ranges: OffsetRange[];

  constructor(startOffset: number, endOffset: number) {
    this.ranges = startOffset < endOffset ? [{ from: startOffset, to: endOffset }] : [];
  }

  /** Returns the parts of a range that are missing. */
  within(from: number, to: number): OffsetRange[] {
    const [first, last] = this.#touching(from, to);
    return this.ranges
      .slice(first, last)
      .map((range) => ({ from: Math.max(range.from, from), to: Math.min(range.to, to) }));
  }

  /** Whether all of a range is missing. */
  covers(from: number, to: number): boolean {
    const [part] = this.within(from, to);
    return part?.from === from && part.to === to;
  }

  /** Marks a range as found, and returns the parts of it that were missing. */
  fill(from: number, to: number): OffsetRange[] {
    const filled = from < to ? this.within(from, to) : [];
    if (filled.length === 0) return filled;
    const [first, last] = this.#touching(from, to);
    const rest = [
      { from: this.ranges[first]!.from, to: from },
      { from: to, to: this.ranges[last - 1]!.to },
    ];
    this.ranges.splice(first, last - first, ...rest.filter((range) => range.from < range.to));
    return filled;
  }

  #touching(from: number, to: number): [first: number, last: number] {
    return [firstPast(this.ranges, (range) => range.to > from), firstPast(this.ranges, (range) => range.from >= to)];
  }
}
