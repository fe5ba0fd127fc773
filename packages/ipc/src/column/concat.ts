import { bitmapBytes, copyBits, fillBits } from '../base/bits.ts';
import { allocateInts, allocateUnset } from '../base/bytes.ts';
import { checkRows } from '../base/limits.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import { type Batch, Column } from './column.ts';
import { denseOffsets } from './offsets.ts';

function concatBits(parts: readonly Column[], length: number, buffer: 'validity' | 'values'): Uint8Array {
  const bitmap = new Uint8Array(bitmapBytes(length));
  let row = 0;
  for (const part of parts) {
    if (buffer === 'validity' && part.nullCount === 0) fillBits(bitmap, row, part.length);
    else copyBits(part[buffer], 0, bitmap, row, part.length);
    row += part.length;
  }
  return bitmap;
}

function concatValues(parts: readonly Column[]): Uint8Array {
  let bytes = 0;
  for (const part of parts) bytes += part.values.length;
  const values = allocateUnset(bytes);
  let position = 0;
  for (const part of parts) {
    values.set(part.values, position);
    position += part.values.length;
  }
  return values;
}

function concatOffsets(parts: readonly Column[], length: number): Int32Array {
  const joined = allocateInts(length + 1);
  let row = 0;
  for (const { offsets } of parts) {
    const base = joined[row]!;
    for (let at = 1; at < offsets.length; at++) joined[++row] = base + offsets[at]!;
  }
  return joined;
}

/**
 * Concatenates one or more columns into new buffers. The columns must already share their dictionaries: see
 * `SharedDictionaries`.
 */
export function concatColumns(spec: ColumnSpec, parts: readonly Column[]): Column {
  const { layout } = spec;
  const target = new Column(0);
  for (const part of parts) {
    target.length += part.length;
    target.nullCount += part.nullCount;
  }
  checkRows(target.length);
  if (layout === 'null') return target;
  if (target.nullCount > 0) target.validity = concatBits(parts, target.length, 'validity');
  if (layout === 'bits') target.values = concatBits(parts, target.length, 'values');
  else target.values = concatValues(parts);
  if (layout === 'bytes' || layout === 'list') target.offsets = concatOffsets(parts, target.length);
  if (layout === 'denseUnion') target.offsets = denseOffsets(target.values);
  target.dictionary = parts[0]!.dictionary;
  target.children = spec.children.map((child, at) =>
    concatColumns(
      child,
      parts.map((part) => part.children[at]!),
    ),
  );
  return target;
}

/** `concatColumns` for each column. */
export function concatBatches(spec: TableSpec, batches: readonly Batch[]): Batch {
  return {
    rows: batches.reduce((rows, batch) => rows + batch.rows, 0),
    columns: spec.columns.map((column, at) =>
      concatColumns(
        column,
        batches.map((batch) => batch.columns[at]!),
      ),
    ),
  };
}
