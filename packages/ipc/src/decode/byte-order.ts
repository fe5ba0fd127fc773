import { IntervalUnit, Type } from 'apache-arrow';
import { allocateUnset } from '../base/bytes.ts';
import { VIEW_BYTES } from '../column/views.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { parametersOf } from '../schema/types.ts';

// Converts big-endian buffers to little-endian. The results are copies, since the input belongs to the caller.

function reverse(bytes: Uint8Array, start: number, length: number): void {
  for (let low = start, high = start + length - 1; low < high; low++, high--) {
    const byte = bytes[low]!;
    bytes[low] = bytes[high]!;
    bytes[high] = byte;
  }
}

/** Swaps a buffer whose elements each consist of numbers with the given widths. */
export function swapNumbers(buffer: Uint8Array, ...widths: number[]): Uint8Array {
  const swapped = allocateUnset(buffer.length);
  swapped.set(buffer);
  const size = widths.reduce((sum, width) => sum + width);
  for (let at = 0; at + size <= swapped.length; ) {
    for (const width of widths) {
      reverse(swapped, at, width);
      at += width;
    }
  }
  return swapped;
}

/** A view starts with its length. One too long to be inline ends with the number of its heap and its position there. */
function swapViews(buffer: Uint8Array): Uint8Array {
  const swapped = allocateUnset(buffer.length);
  swapped.set(buffer);
  const words = new DataView(swapped.buffer);
  for (let at = 0; at + VIEW_BYTES <= swapped.length; at += VIEW_BYTES) {
    for (const word of words.getInt32(at) > 12 ? [0, 8, 12] : [0]) reverse(swapped, at + word, 4);
  }
  return swapped;
}

/** Swaps the `values` buffer of a column. */
export function swapValues({ type, width, addressing }: ColumnSpec, buffer: Uint8Array): Uint8Array {
  if (addressing === 'view') return swapViews(buffer);
  if (width <= 1 || type.typeId === Type.FixedSizeBinary) return buffer;
  if (type.typeId !== Type.Interval) return swapNumbers(buffer, width);
  return parametersOf(type).unit === IntervalUnit.MONTH_DAY_NANO
    ? swapNumbers(buffer, 4, 4, 8)
    : swapNumbers(buffer, 4);
}
