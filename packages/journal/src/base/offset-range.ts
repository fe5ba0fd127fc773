/** A half-open range of offsets. */
export interface OffsetRange {
  readonly from: number;
  readonly to: number;
}

/** The `to` of a range whose end is not known. */
export const UNKNOWN_END = Number.POSITIVE_INFINITY;

/** The offsets of a checkpoint, whose stored keys are `start` and `end`. */
export function offsetsOf({ start, end }: { readonly start: number; readonly end: number }): OffsetRange {
  return { from: start, to: end };
}

/** Returns the offset reached by reading `rows` rows from `start`, skipping the ranges that a repair lost. */
export function offsetAfter(start: number, rows: number, lostRanges: readonly OffsetRange[]): number {
  let offset = start + rows;
  for (const { from, to } of lostRanges) if (to > start && from < offset) offset += to - Math.max(from, start);
  return offset;
}
