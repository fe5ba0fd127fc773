import type { Parser } from '../base/parsers.ts';

/** A value of the time column in its own unit: a number if the column is a float, and otherwise a bigint. */
export type TimeValue = bigint | number;

/** The earliest and latest time of some rows, both inclusive. */
export interface TimeRange {
  readonly min: TimeValue;
  readonly max: TimeValue;
}

export type StoredTime = string | number;

/** JSON has neither 64-bit integers nor infinities, so those are stored as strings. */
export function storeTime(value: TimeValue | undefined): StoredTime | undefined {
  return typeof value === 'bigint' || (value !== undefined && !Number.isFinite(value)) ? String(value) : value;
}

export function loadTime(stored: StoredTime | undefined): TimeValue | undefined {
  if (typeof stored !== 'string') return stored;
  return stored.endsWith('Infinity') ? Number(stored) : BigInt(stored);
}

const STORED_TEXT = /^-?(\d{1,400}|Infinity)$/;

export function isStorable(value: TimeValue): boolean {
  return typeof value === 'number' || STORED_TEXT.test(String(value));
}

export const storedTime: Parser<StoredTime> = (value) => {
  if (typeof value === 'number' || (typeof value === 'string' && STORED_TEXT.test(value))) return value;
  throw new TypeError('Expected a time.');
};

export function loadRange({
  min,
  max,
}: {
  min?: StoredTime | undefined;
  max?: StoredTime | undefined;
}): TimeRange | undefined {
  return min === undefined || max === undefined ? undefined : { min: loadTime(min)!, max: loadTime(max)! };
}

export function joinRanges(left: TimeRange | undefined, right: TimeRange | undefined): TimeRange | undefined {
  if (!left || !right) return left ?? right;
  return { min: right.min < left.min ? right.min : left.min, max: right.max > left.max ? right.max : left.max };
}

export function laterOf(left: TimeValue | undefined, right: TimeValue | undefined): TimeValue | undefined {
  return left === undefined || (right !== undefined && right > left) ? right : left;
}
