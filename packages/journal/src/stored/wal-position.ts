import { count, objectOf } from '../base/parsers.ts';

/** A byte position in a segment of the log. */
export interface WalPosition {
  readonly segment: number;
  readonly position: number;
}

function segment(value: unknown): number {
  if (count(value) < 2 ** 32 - 1) return value as number;
  throw new RangeError('Expected a segment number of 32 bits.');
}

export const walPosition = objectOf<WalPosition>({ segment, position: count });

export function isBefore(left: WalPosition, right: WalPosition): boolean {
  return left.segment < right.segment || (left.segment === right.segment && left.position < right.position);
}

export function furthest(left: WalPosition, right: WalPosition): WalPosition {
  return isBefore(left, right) ? right : left;
}
