import { type ArrayData, tooShort } from '../arrow/array-data.ts';
import { readColumn } from '../arrow/read-column.ts';
import { getBit } from '../base/bits.ts';
import { allocateInts, viewAs } from '../base/bytes.ts';
import { malformed } from '../base/error.ts';
import { checkRows } from '../base/limits.ts';
import type { Column } from '../column/column.ts';
import { narrow, widen } from '../column/offsets.ts';
import { takeColumn } from '../column/take.ts';
import { toViews } from '../column/views.ts';
import type { ColumnSpec } from '../schema/spec.ts';

// Converts the two layouts that apache-arrow lacks: ListView to List, and RunEndEncoded to its plain values.

function asArrayData(spec: ColumnSpec, column: Column): ArrayData {
  const { length, nullCount, validity, values, offsets, children, dictionary } = column;
  const viewed = spec.addressing === 'view' ? toViews(column) : undefined;
  return {
    type: spec.type,
    length,
    offset: 0,
    nullCount,
    nullBitmap: validity,
    values: viewed?.views ?? values,
    variadicBuffers: viewed && [viewed.heap],
    typeIds: values,
    valueOffsets: spec.addressing === 'int64' ? widen(offsets) : offsets,
    children: spec.children.map((child, at) => asArrayData(child, children[at]!)),
    dictionary: dictionary && { data: [asArrayData(spec.dictionary!.values, dictionary.values)] },
  };
}

function take(spec: ColumnSpec, data: ArrayData, rows: Int32Array): ArrayData {
  return asArrayData(spec, takeColumn(spec, readColumn(spec, data, 0, data.length), rows));
}

/** Reads `count` signed integers that are `width` bytes wide. One that needs more than 32 bits becomes -1. */
export function readIntegers(spec: ColumnSpec, buffer: Uint8Array, width: number, count: number): ArrayLike<number> {
  if (buffer.length < count * width) throw tooShort(spec);
  const used = buffer.subarray(0, count * width);
  return width === 8 ? narrow(used) : width === 4 ? viewAs(Int32Array, used) : viewAs(Int16Array, used);
}

/** Repeats each of `values` up to the row at which its run ends. */
export function expandRuns(spec: ColumnSpec, length: number, ends: ArrayLike<number>, values: ArrayData): ArrayData {
  const rows = allocateInts(length);
  for (let run = 0, start = 0; start < length; start = ends[run++]!) {
    if (run >= values.length || !(ends[run]! > start))
      throw malformed(`the runs of column "${spec.path}" do not cover its rows in order`);
    rows.fill(run, start, ends[run]);
  }
  return take(spec, values, rows);
}

/** Lays out the items of `list`, which may overlap and lie in any order, one row after the other. */
export function expandListView(
  spec: ColumnSpec,
  list: ArrayData,
  starts: ArrayLike<number>,
  sizes: ArrayLike<number>,
): ArrayData {
  const { length, nullCount, nullBitmap } = list;
  const items = list.children[0]!;
  const hasNulls = nullCount !== 0 && nullBitmap !== undefined && nullBitmap.length > 0;
  const valueOffsets = allocateInts(length + 1);
  for (let row = 0; row < length; row++) {
    const size = hasNulls && !getBit(nullBitmap, row) ? 0 : sizes[row]!;
    if (size < 0 || (size > 0 && (starts[row]! < 0 || starts[row]! + size > items.length)))
      throw malformed(`row ${row} of column "${spec.path}" points outside its items`);
    valueOffsets[row + 1] = checkRows(valueOffsets[row]! + size);
  }
  const rows = allocateInts(valueOffsets[length]!);
  for (let row = 0, item = 0; row < length; row++) {
    for (let source = starts[row]!; item < valueOffsets[row + 1]!; ) rows[item++] = source++;
  }
  return { ...list, valueOffsets, children: [take(spec.children[0]!, items, rows)] };
}
