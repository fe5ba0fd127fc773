import { allocateInts, viewAs } from '../base/bytes.ts';
import { malformed } from '../base/error.ts';
import type { ColumnSpec } from '../schema/spec.ts';

/** Returns `length + 1` offsets from `start`, shifted so that the first is 0. */
export function sliceOffsets(offsets: Int32Array, start: number, length: number): Int32Array {
  const base = offsets[start]!;
  if (base === 0)
    return start === 0 && offsets.length === length + 1 ? offsets : offsets.subarray(start, start + length + 1);
  const moved = new Int32Array(length + 1);
  for (let row = 1; row <= length; row++) moved[row] = offsets[start + row]! - base;
  return moved;
}

/** Widens non-negative 32-bit integers to 64 bits, each as two 32-bit words. */
export function widen(values: Int32Array): Int32Array {
  const words = allocateInts(values.length * 2);
  for (let index = 0; index < values.length; index++) words[index * 2] = values[index]!;
  return words;
}

/** Narrows 64-bit integers to 32 bits. Values that are negative or too large become -1. */
export function narrow(values: ArrayBufferView): Int32Array {
  const words = viewAs(Int32Array, values);
  const narrowed = new Int32Array(words.length >>> 1);
  for (let index = 0; index < narrowed.length; index++) {
    narrowed[index] = words[index * 2 + 1] === 0 ? Math.max(-1, words[index * 2]!) : -1;
  }
  return narrowed;
}

/** The offsets of a dense union: for each row, the number of earlier rows with the same type id. */
export function denseOffsets(typeIds: Uint8Array): Int32Array {
  const counts = new Int32Array(256);
  const offsets = allocateInts(typeIds.length);
  for (let row = 0; row < typeIds.length; row++) offsets[row] = counts[typeIds[row]!]!++;
  return offsets;
}

export function checkAscending(spec: ColumnSpec, offsets: Int32Array, start: number, length: number): void {
  let previous = 0;
  for (let row = start, end = start + length; row <= end; row++) {
    const offset = offsets[row]!;
    if (offset < previous) throw malformed(`the offsets of column "${spec.path}" are out of order at row ${row}`);
    previous = offset;
  }
}
