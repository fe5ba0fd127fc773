/** A half-open range of offsets. */
export interface OffsetRange {
  readonly from: number;
  readonly to: number;
}

/** The offset that follows `rows` rows read from `start`, past the offsets among them that a repair gave up. */
export function offsetAfter(start: number, rows: number, lostRanges: readonly OffsetRange[]): number {
  let offset = start + rows;
  for (const { from, to } of lostRanges) if (to > start && from < offset) offset += to - Math.max(from, start);
  return offset;
}
