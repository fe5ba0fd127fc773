import type { Problem } from '../values/problem.ts';

/** How the values of one column, and of its nested fields, are taken. */
export interface ColumnRules {
  /** True if the user chose the type. */
  readonly isGiven?: boolean | undefined;
  /** Called for a number that a Float64 rounds. It may throw `BadRow`. */
  readonly onRounded?: ((path: string, text: string) => void) | undefined;
  /** Called for a JSON value that is stored as text although it is not a string. */
  readonly onText?: ((path: string, text: () => string) => void) | undefined;
}

/**
 * Parses the text from `start` to `end` and writes its value at byte `at` of `view`. Returns a problem if it cannot.
 */
export type Encoder = (bytes: Buffer, start: number, end: number, view: DataView, at: number) => Problem | undefined;

/** Writes a safe integer that fits `width` bytes, in two's complement. */
export function setInteger(view: DataView, at: number, width: number, value: number): void {
  if (width === 1) view.setInt8(at, value);
  else if (width === 2) view.setInt16(at, value, true);
  else view.setInt32(at, value, true);
  if (width >= 8) view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
  for (let byte = 8; byte < width; byte += 4) view.setInt32(at + byte, value < 0 ? -1 : 0, true);
}

export function setBigInteger(view: DataView, at: number, width: number, value: bigint): void {
  if (width < 8) setInteger(view, at, width, Number(value));
  else view.setBigInt64(at, value, true);
  for (let byte = 8; byte < width; byte += 8) view.setBigInt64(at + byte, value >> BigInt(byte * 8), true);
}
