import { allocate, allocateInts, allocateUnset, viewAs } from '../base/bytes.ts';
import { malformed } from '../base/error.ts';
import { checkBytes } from '../base/limits.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import type { Column } from './column.ts';

export const VIEW_BYTES = 16;
const INLINE_BYTES = 12;

/** Copies bytes. For a few bytes, a loop is faster than `subarray` and `set`. */
export function copyBytes(source: Uint8Array, from: number, target: Uint8Array, to: number, length: number): void {
  if (length > 48) target.set(source.subarray(from, from + length), to);
  else for (let byte = 0; byte < length; byte++) target[to + byte] = source[from + byte]!;
}

/** Converts a `bytes` column to Arrow views and one heap (data buffer), which holds the values too long to inline. */
export function toViews({ length, offsets, values }: Column): { views: Uint8Array; heap: Uint8Array } {
  let heapBytes = 0;
  for (let row = 0; row < length; row++) {
    const size = offsets[row + 1]! - offsets[row]!;
    if (size > INLINE_BYTES) heapBytes += size;
  }
  const views = allocate(length * VIEW_BYTES);
  const words = viewAs(Int32Array, views);
  const heap = allocateUnset(heapBytes);
  for (let row = 0, used = 0; row < length; row++) {
    const start = offsets[row]!;
    const size = offsets[row + 1]! - start;
    words[row * 4] = size;
    copyBytes(values, start, views, row * VIEW_BYTES + 4, size > INLINE_BYTES ? 4 : size);
    if (size <= INLINE_BYTES) continue;
    words[row * 4 + 3] = used;
    copyBytes(values, start, heap, used, size);
    used += size;
  }
  return { views, heap };
}

/** Sets the offsets and values of `column` from Arrow views, one for each row. Its validity must already be set. */
export function fromViews(spec: ColumnSpec, column: Column, views: Uint8Array, heaps: readonly Uint8Array[]): void {
  const words = viewAs(Int32Array, views);
  const offsets = allocateInts(column.length + 1);
  let total = 0;
  for (let row = 0; row < column.length; row++) {
    const size = column.isValid(row) ? words[row * 4]! : 0;
    const start = words[row * 4 + 3]!;
    if (size < 0 || (size > INLINE_BYTES && (start < 0 || start + size > (heaps[words[row * 4 + 2]!]?.length ?? 0)))) {
      throw malformed(`row ${row} of column "${spec.path}" points outside its buffers`);
    }
    total = checkBytes(total + size);
    offsets[row + 1] = total;
  }
  const values = allocateUnset(total);
  for (let row = 0; row < column.length; row++) {
    const size = offsets[row + 1]! - offsets[row]!;
    if (size <= INLINE_BYTES) copyBytes(views, row * VIEW_BYTES + 4, values, offsets[row]!, size);
    else copyBytes(heaps[words[row * 4 + 2]!]!, words[row * 4 + 3]!, values, offsets[row]!, size);
  }
  column.offsets = offsets;
  column.values = values;
}
