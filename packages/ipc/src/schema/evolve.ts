import { Type } from 'apache-arrow';
import type { Batch } from '../column/column.ts';
import { conformEach } from '../column/conform.ts';
import { findForbiddenNulls } from '../column/nullability.ts';
import { type FieldLike, withChildren } from './copy.ts';
import { matchByName, unmatched } from './match.ts';
import { type ColumnSpec, TableSpec } from './spec.ts';

/** `column` with each `Null` in it, nested ones too, given the type that `given` has there. Itself if there is none. */
function typeNulls(column: ColumnSpec, given: ColumnSpec | undefined): FieldLike {
  if (!given || given.layout === 'null') return column;
  if (column.layout === 'null') {
    return { ...given, name: column.name, nullable: true, metadata: new Map([...given.metadata, ...column.metadata]) };
  }
  if (column.layout !== given.layout) return column;
  const matches = column.layout === 'struct' ? matchByName(column.children, given.children) : undefined;
  const children = column.children.map((child, at) => typeNulls(child, given.children[matches?.[at] ?? at]));
  const isSame = children.every((child, at) => child === column.children[at]);
  return isSame ? column : { ...column, type: withChildren(column.type, children) };
}

/** `spec` with the columns that only `input` has added at its end, and its `Null` columns given a type. */
export function addColumns(spec: TableSpec, input: TableSpec): TableSpec {
  const matches = matchByName(spec.columns, input.columns);
  const kept = spec.columns.map((column, position): FieldLike => {
    const given = input.columns[matches[position]!];
    if (!given) return column.nullable ? column : { ...column, nullable: true };
    return typeNulls(column, given);
  });
  const added = unmatched(input.columns, matches).map((column) => ({ ...column, nullable: true }));
  const isSame = added.length === 0 && kept.every((field, position) => field === spec.columns[position]);
  return isSame ? spec : new TableSpec([...kept, ...added], spec.metadata);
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
