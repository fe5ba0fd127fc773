import { bitmapBytes } from '../base/bits.ts';
import { allocate, allocateInts } from '../base/bytes.ts';
import { checkRows } from '../base/limits.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { parametersOf } from '../schema/types.ts';
import { Column } from './column.ts';
import { denseOffsets } from './offsets.ts';

/** The type id of the child that stores a union's nulls. A union has no validity bitmap of its own. */
export function nullTypeId(spec: ColumnSpec): number {
  const child = spec.children.findIndex(({ nullable }) => nullable);
  return parametersOf(spec.type).typeIds[Math.max(0, child)]!;
}

const emptyColumns = new WeakMap<ColumnSpec, Column>();

/** Returns a cached column of no rows, so that a tiny batch does not rebuild a type with thousands of children. */
export function emptyColumn(spec: ColumnSpec): Column {
  if (!emptyColumns.has(spec)) emptyColumns.set(spec, nullColumn(spec, 0));
  return emptyColumns.get(spec)!;
}

/** A column of `length` nulls. */
export function nullColumn(spec: ColumnSpec, length: number): Column {
  const column = new Column(checkRows(length));
  const { layout, children, childOfTypeId } = spec;
  if (childOfTypeId) {
    const typeId = nullTypeId(spec);
    const isDense = layout === 'denseUnion';
    column.values = allocate(length).fill(typeId);
    if (isDense) column.offsets = denseOffsets(column.values);
    column.children = children.map((child, at) =>
      nullColumn(child, isDense && at !== childOfTypeId[typeId] ? 0 : length),
    );
    return column;
  }
  if (layout === 'bits') column.values = allocate(bitmapBytes(length));
  if (layout === 'fixed' || layout === 'dictionary') column.values = allocate(length * spec.width);
  if (layout === 'bytes' || layout === 'list') column.offsets = allocateInts(length + 1);
  if (layout !== 'null') column.validity = allocate(bitmapBytes(length));
  if (spec.dictionary) column.dictionary = { values: emptyColumn(spec.dictionary.values) };
  column.nullCount = length;
  column.children = children.map((child) => nullColumn(child, layout === 'struct' ? length : length * spec.width));
  return column;
}
