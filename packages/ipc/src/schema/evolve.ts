import { Type } from 'apache-arrow';
import type { Batch } from '../column/column.ts';
import { conformEach } from '../column/conform.ts';
import { findForbiddenNulls } from '../column/nullability.ts';
import { type FieldLike, withChildren } from './copy.ts';
import { matchByName, unmatched } from './match.ts';
import { type ColumnSpec, TableSpec } from './spec.ts';
import { EXTENSION_NAME } from './types.ts';

/** `fields` with those that only `given` has added at their end. One that either side lacks allows nulls. */
function addFields(fields: readonly ColumnSpec[], given: readonly ColumnSpec[]): FieldLike[] {
  const matches = matchByName(fields, given);
  const kept = fields.map((field, at): FieldLike => {
    const counterpart = given[matches[at]!];
    if (counterpart) return extend(field, counterpart);
    return field.nullable ? field : { ...field, nullable: true };
  });
  return [...kept, ...unmatched(given, matches).map((field) => ({ ...field, nullable: true }))];
}

function areSame(fields: readonly FieldLike[], others: readonly FieldLike[]): boolean {
  return fields.length === others.length && fields.every((field, at) => field === others[at]);
}

/** `column` with the struct fields that `given` adds, and the types that it has for each `Null`. Itself if none. */
function extend(column: ColumnSpec, given: ColumnSpec | undefined, isMapEntry = false): FieldLike {
  if (!given || given.layout === 'null') return column;
  if (column.layout === 'null') {
    return { ...given, name: column.name, nullable: true, metadata: new Map([...given.metadata, ...column.metadata]) };
  }
  if (column.layout !== given.layout) return column;
  const goesByName = column.layout === 'struct' && !isMapEntry;
  const children = goesByName
    ? addFields(column.children, given.children)
    : column.children.map((child, at) => extend(child, given.children[at], column.type.typeId === Type.Map));
  // An extension type defines its own fields.
  if (column.metadata.has(EXTENSION_NAME)) children.length = column.children.length;
  return areSame(children, column.children) ? column : { ...column, type: withChildren(column.type, children) };
}

/** `spec` with the columns and struct fields that only `input` has, and with its `Null` columns given a type. */
export function addColumns(spec: TableSpec, input: TableSpec): TableSpec {
  const fields = addFields(spec.columns, input.columns);
  return areSame(fields, spec.columns) ? spec : new TableSpec(fields, spec.metadata);
}

/** `spec` with every field made nullable in which `batch`, which has its types, holds a null. */
export function allowNulls(spec: TableSpec, batch: Batch): TableSpec {
  const offenders = new Set(findForbiddenNulls(spec, batch));
  if (offenders.size === 0) return spec;
  const relax = (column: ColumnSpec, mayRelax = true): FieldLike => {
    const { children, type } = column.dictionary?.values ?? column;
    // Arrow allows neither null entries nor null keys in a map.
    const fields = type.typeId === Type.Map ? [relaxEntries(children[0]!)] : children.map((child) => relax(child));
    const nullable = column.nullable || (mayRelax && offenders.has(column));
    return { ...column, nullable, type: withChildren(column.type, fields) };
  };
  const relaxEntries = (entries: ColumnSpec): FieldLike => {
    const [key, value] = entries.children;
    return { ...entries, type: withChildren(entries.type, [relax(key!, false), relax(value!)]) };
  };
  return new TableSpec(
    spec.columns.map((column) => relax(column)),
    spec.metadata,
  );
}

/** The least extension of `spec` that holds the batches of `input`. It is `spec` itself if they fit already. */
export function evolveSpec(spec: TableSpec, input: TableSpec, batches: readonly Batch[]): TableSpec {
  const wider = addColumns(spec, input);
  let evolved = wider;
  for (const batch of conformEach(input, wider, batches)) evolved = allowNulls(evolved, batch);
  return evolved;
}
