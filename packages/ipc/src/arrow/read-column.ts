import { bitmapBytes, sliceBits } from '../base/bits.ts';
import { NO_BYTES, viewAs } from '../base/bytes.ts';
import { malformed } from '../base/error.ts';
import { checkRows } from '../base/limits.ts';
import { Column } from '../column/column.ts';
import { indicesOf, indicesWithNulls, packIndices } from '../column/indices.ts';
import { emptyColumn, nullColumn } from '../column/nulls.ts';
import { checkAscending, denseOffsets, narrow, sliceOffsets } from '../column/offsets.ts';
import { takeColumn } from '../column/take.ts';
import { fromViews, VIEW_BYTES } from '../column/views.ts';
import { pruneColumn, SMALL_DICTIONARY_VALUES, usedIndices } from '../dictionary/prune.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { joinChunks } from '../transform/join.ts';
import { type ArrayData, tooShort } from './array-data.ts';
import { checkText } from './check-text.ts';
import { Chunks } from './chunks.ts';

function readBytes(spec: ColumnSpec, buffer: ArrayBufferView | undefined, start: number, length: number): Uint8Array {
  if (length === 0) return NO_BYTES;
  if (!ArrayBuffer.isView(buffer) || !(start + length <= buffer.byteLength)) throw tooShort(spec);
  return new Uint8Array(buffer.buffer, buffer.byteOffset + start, length);
}

function readBits(spec: ColumnSpec, buffer: ArrayBufferView | undefined, start: number, length: number): Uint8Array {
  const bytes = readBytes(spec, buffer, start >>> 3, bitmapBytes((start & 7) + length));
  return start & 7 ? sliceBits(bytes, start & 7, length) : bytes;
}

/** Sets the offsets of `column` and returns where its first value starts. */
function readOffsets(spec: ColumnSpec, data: ArrayData, start: number, column: Column): number {
  const { length } = column;
  const { valueOffsets } = data;
  let offsets: Int32Array;
  let first = 0;
  if (spec.addressing === 'int64') offsets = narrow(readBytes(spec, valueOffsets, start * 8, (length + 1) * 8));
  else {
    offsets = valueOffsets instanceof Int32Array ? valueOffsets : viewAs(Int32Array, valueOffsets ?? NO_BYTES);
    first = start;
    if (start + length >= offsets.length) throw tooShort(spec);
  }
  checkAscending(spec, offsets, first, length);
  column.offsets = sliceOffsets(offsets, first, length);
  return offsets[first]!;
}

function readStrings(spec: ColumnSpec, data: ArrayData, start: number, column: Column): Column {
  const { length } = column;
  if (spec.addressing === 'view') {
    const views = readBytes(spec, data.values, start * VIEW_BYTES, length * VIEW_BYTES);
    fromViews(spec, column, views, data.variadicBuffers ?? []);
  } else {
    const first = readOffsets(spec, data, start, column);
    column.values = readBytes(spec, data.values, first, column.offsets[length]!);
  }
  if (!spec.isText || checkText(spec, column)) return column;
  const validRows = new Int32Array(length).map((_, row) => (column.isValid(row) ? row : -1));
  return takeColumn(spec, column, validRows);
}

/**
 * Reads the first `used` rows of a child, and pads it with nulls to `length` rows. apache-arrow's builders leave a
 * child short if its parent does not need the last rows.
 */
function readPrefix(
  spec: ColumnSpec,
  data: ArrayData | undefined,
  start: number,
  length: number,
  used: number,
): Column {
  const prefix = readColumn(spec, data, start, used);
  return used === length ? prefix : joinChunks(spec, [prefix, nullColumn(spec, length - used)]);
}

/** The number of rows up to and including the last non-null one. */
function validPrefix(column: Column): number {
  let rows = column.length;
  while (rows > 0 && !column.isValid(rows - 1)) rows--;
  return rows;
}

function readUnion(spec: ColumnSpec, data: ArrayData, start: number, column: Column): void {
  const { length } = column;
  const typeIds = readBytes(spec, data.typeIds, start, length);
  const childOf = (row: number) => spec.childOfTypeId![typeIds[row]!]!;
  const unknown = typeIds.findIndex((_, row) => childOf(row) < 0);
  if (unknown >= 0) throw malformed(`row ${unknown} of column "${spec.path}" has a type id that its union lacks`);
  column.values = typeIds;
  if (spec.layout === 'sparseUnion') {
    // A child's length cannot be trusted here: slicing sets it even if the buffers are shorter.
    const usedRows = (child: number) => typeIds.findLastIndex((_, row) => childOf(row) === child) + 1;
    column.children = spec.children.map((child, at) =>
      readPrefix(child, data.children[at], start, length, usedRows(at)),
    );
    return;
  }
  const offsets = viewAs(Int32Array, readBytes(spec, data.valueOffsets, start * 4, length * 4));
  if (offsets.some((offset) => offset < 0)) throw tooShort(spec);
  column.offsets = denseOffsets(typeIds);
  column.children = spec.children.map((child, at) => {
    const rows = offsets.filter((_, row) => childOf(row) === at);
    const chunks = new Chunks(child, readColumn, data.children.slice(at, at + 1));
    if (rows.every((row, index) => index === 0 || row > rows[index - 1]!)) return chunks.rows(rows);
    const distinct = Int32Array.from(new Set(rows)).sort();
    const ranks = new Map(Array.from(distinct, (row, rank) => [row, rank]));
    return takeColumn(
      child,
      chunks.rows(distinct),
      rows.map((row) => ranks.get(row)!),
    );
  });
}

function checkIndices(spec: ColumnSpec, column: Column, size: number): void {
  const indices = indicesOf(spec, column);
  let isClean = true;
  for (let row = 0; row < indices.length; row++) {
    if (indices[row]! >>> 0 < size) continue;
    if (column.isValid(row)) throw malformed(`row ${row} of column "${spec.path}" points outside its dictionary`);
    isClean = false;
  }
  if (!isClean)
    column.values = packIndices(
      spec,
      indicesWithNulls(spec, column).map((index) => Math.max(0, index)),
    );
}

function readDictionary(spec: ColumnSpec, data: ArrayData, column: Column): Column {
  const { values: valueSpec, capacity, isOrdered } = spec.dictionary!;
  const given = data.dictionary;
  const chunks = given instanceof Chunks ? given : new Chunks(valueSpec, readColumn, given?.data ?? []);
  const size = chunks.length;
  if (checkRows(size) > capacity) {
    // apache-arrow's builder keeps adding values past the range of the index type, and the indices then wrap around.
    throw malformed(`the dictionary of column "${spec.path}" has ${size} values, more than its index type can address`);
  }
  checkIndices(spec, column, size);
  if (size > SMALL_DICTIONARY_VALUES && !isOrdered) {
    const { used, values } = usedIndices(spec, column, size);
    column.values = values;
    column.dictionary = { values: chunks.rows(used) };
    return column;
  }
  column.dictionary = { values: chunks.all() };
  return pruneColumn(spec, column);
}

/**
 * Validates `length` rows of `data` from `start`, and converts them to the normal form of `Column`. Buffers already in
 * that form are not copied. `spec` describes `data`. Every column that this accepts can be joined, checkpointed and
 * read.
 */
export function readColumn(spec: ColumnSpec, data: ArrayData | undefined, start: number, length: number): Column {
  if (length === 0) return emptyColumn(spec);
  if (!data || !(start + length <= data.length)) throw tooShort(spec);
  const { layout, width } = spec;
  if (layout === 'null') return nullColumn(spec, length);
  const column = new Column(checkRows(length));
  if (spec.childOfTypeId) {
    readUnion(spec, data, start, column);
    return column;
  }
  if (data.nullCount !== 0 && data.nullBitmap?.length) {
    column.setValidity(readBits(spec, data.nullBitmap, data.offset + start, length));
    // apache-arrow fills in a missing column with a bitmap and no other buffer.
    if (column.nullCount === length && !spec.dictionary?.isOrdered) return nullColumn(spec, length);
  }
  switch (layout) {
    case 'bits':
      column.values = readBits(spec, data.values, data.offset + start, length);
      return column;
    case 'bytes':
      return readStrings(spec, data, start, column);
    case 'list': {
      const first = readOffsets(spec, data, start, column);
      column.children = [readColumn(spec.children[0]!, data.children[0], first, column.offsets[length]!)];
      return column;
    }
    case 'fixedList':
    case 'struct': {
      const size = layout === 'struct' ? 1 : width;
      column.children = spec.children.map((child, at) => {
        const isWhole = (start + length) * size <= (data.children[at]?.length ?? 0);
        const used = isWhole ? length : validPrefix(column);
        return readPrefix(child, data.children[at], start * size, length * size, used * size);
      });
      return column;
    }
    default:
      column.values = readBytes(spec, data.values, start * width, length * width);
      return spec.dictionary ? readDictionary(spec, data, column) : column;
  }
}
