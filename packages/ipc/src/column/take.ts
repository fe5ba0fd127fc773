import { bitmapBytes, getBit, setBit } from '../base/bits.ts';
import { allocate, allocateInts, allocateUnset, viewAs } from '../base/bytes.ts';
import { checkBytes } from '../base/limits.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import { type Batch, Column } from './column.ts';
import { nullTypeId } from './nulls.ts';
import { denseOffsets } from './offsets.ts';
import { copyBytes } from './views.ts';

function takeBits(bitmap: Uint8Array, rows: Int32Array): Uint8Array {
  const taken = new Uint8Array(bitmapBytes(rows.length));
  for (let at = 0; at < rows.length; at++) if (rows[at]! >= 0 && getBit(bitmap, rows[at]!)) setBit(taken, at);
  return taken;
}

/** Whether any row is -1. This is several times as fast as `includes`. */
function hasNull(rows: Int32Array): boolean {
  let seen = 0;
  for (let at = 0; at < rows.length; at++) seen |= rows[at]!;
  return seen < 0;
}

/**
 * The index in `rows` at which the consecutive row numbers from `at` end. Nearly sorted rows can be copied in long
 * spans.
 */
function consecutiveEnd(rows: Int32Array, at: number): number {
  const shift = rows[at]! - at;
  let end = at + 1;
  while (end < rows.length && rows[end] === end + shift) end++;
  return end;
}

function takeValidity(source: Column, rows: Int32Array, target: Column): void {
  if (source.nullCount > 0) target.setValidity(takeBits(source.validity, rows));
  else if (hasNull(rows)) {
    const validity = new Uint8Array(bitmapBytes(rows.length));
    for (let at = 0; at < rows.length; at++) if (rows[at]! >= 0) setBit(validity, at);
    target.setValidity(validity);
  }
}

function takeFixed(values: Uint8Array, width: number, rows: Int32Array): Uint8Array {
  const taken = allocate(rows.length * width);
  if (width % 4 !== 0) {
    for (let at = 0; at < rows.length; at++)
      if (rows[at]! >= 0) copyBytes(values, rows[at]! * width, taken, at * width, width);
    return taken;
  }
  // Copy as integers, because a copy through floats could change the bits of a NaN.
  const from = viewAs(Int32Array, values);
  const to = viewAs(Int32Array, taken);
  const words = width / 4;
  for (let at = 0, end = 0; at < rows.length; at = end) {
    const start = rows[at]! * words;
    end = start < 0 ? at + 1 : consecutiveEnd(rows, at);
    const count = start < 0 ? 0 : (end - at) * words;
    if (count > 32) to.set(from.subarray(start, start + count), at * words);
    else for (let word = 0; word < count; word++) to[at * words + word] = from[start + word]!;
  }
  return taken;
}

function takeOffsets(offsets: Int32Array, rows: Int32Array): Int32Array {
  const taken = allocateInts(rows.length + 1);
  let total = 0;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at]!;
    if (row >= 0) total += offsets[row + 1]! - offsets[row]!;
    taken[at + 1] = total;
  }
  checkBytes(total);
  return taken;
}

function takeBytes({ offsets, values }: Column, rows: Int32Array, taken: Int32Array): Uint8Array {
  const bytes = allocateUnset(taken[rows.length]!);
  for (let at = 0, end = 0; at < rows.length; at = end) {
    end = rows[at]! < 0 ? at + 1 : consecutiveEnd(rows, at);
    if (rows[at]! >= 0) copyBytes(values, offsets[rows[at]!]!, bytes, taken[at]!, taken[end]! - taken[at]!);
  }
  return bytes;
}

function listItems(offsets: Int32Array, rows: Int32Array, taken: Int32Array): Int32Array {
  const items = allocateInts(taken[rows.length]!);
  for (let at = 0; at < rows.length; at++) {
    for (let item = taken[at]!; item < taken[at + 1]!; item++) items[item] = offsets[rows[at]!]! + item - taken[at]!;
  }
  return items;
}

function fixedListItems(size: number, rows: Int32Array): Int32Array {
  const items = allocateInts(rows.length * size);
  for (let at = 0; at < rows.length; at++) {
    for (let item = 0; item < size; item++) items[at * size + item] = rows[at]! < 0 ? -1 : rows[at]! * size + item;
  }
  return items;
}

function takeUnion(spec: ColumnSpec, source: Column, rows: Int32Array, target: Column): void {
  const forNull = nullTypeId(spec);
  const typeIds = Uint8Array.from(rows, (row) => (row < 0 ? forNull : source.values[row]!));
  target.values = typeIds;
  if (spec.layout === 'denseUnion') target.offsets = denseOffsets(typeIds);
  const childRows = (child: number) =>
    rows.filter((_, at) => spec.childOfTypeId![typeIds[at]!] === child).map((row) => source.offsets[row] ?? -1);
  target.children = spec.children.map((child, at) =>
    takeColumn(child, source.children[at]!, spec.layout === 'denseUnion' ? childRows(at) : rows),
  );
}

/** A copy of the given rows, in that order. Row -1 gives a null. Dictionary values are shared, not copied. */
export function takeColumn(spec: ColumnSpec, source: Column, rows: Int32Array): Column {
  const target = new Column(rows.length);
  if (spec.layout === 'null') target.nullCount = rows.length;
  else if (!spec.childOfTypeId) takeValidity(source, rows, target);
  switch (spec.layout) {
    case 'bits':
      target.values = takeBits(source.values, rows);
      break;
    case 'fixed':
    case 'dictionary':
      target.values = takeFixed(source.values, spec.width, rows);
      target.dictionary = source.dictionary;
      break;
    case 'bytes':
      target.offsets = takeOffsets(source.offsets, rows);
      target.values = takeBytes(source, rows, target.offsets);
      break;
    case 'list':
      target.offsets = takeOffsets(source.offsets, rows);
      target.children = [
        takeColumn(spec.children[0]!, source.children[0]!, listItems(source.offsets, rows, target.offsets)),
      ];
      break;
    case 'fixedList':
      target.children = [takeColumn(spec.children[0]!, source.children[0]!, fixedListItems(spec.width, rows))];
      break;
    case 'struct':
      target.children = spec.children.map((child, at) => takeColumn(child, source.children[at]!, rows));
      break;
    case 'sparseUnion':
    case 'denseUnion':
      takeUnion(spec, source, rows, target);
      break;
  }
  return target;
}

export function takeBatch(spec: TableSpec, batch: Batch, rows: Int32Array): Batch {
  return { rows: rows.length, columns: spec.columns.map((column, at) => takeColumn(column, batch.columns[at]!, rows)) };
}
