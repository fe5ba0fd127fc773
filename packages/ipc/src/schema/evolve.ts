import { Type } from 'apache-arrow';
import type { Batch } from '../column/column.ts';
import { conformer } from '../column/conform.ts';
import { findForbiddenNulls } from '../column/nullability.ts';
import { type FieldLike, withChildren } from './copy.ts';
import { matchByName, unmatched } from './match.ts';
import { type ColumnSpec, TableSpec } from './spec.ts';

/** `spec` with the columns that only `input` has added at its end, and its `Null` columns given a type. */
export function addColumns(spec: TableSpec, input: TableSpec): TableSpec {
  const matches = matchByName(spec.columns, input.columns);
  const kept = spec.columns.map((column, position): FieldLike => {
    const given = input.columns[matches[position]!];
    if (!given) return column.nullable ? column : { ...column, nullable: true };
    return column.layout === 'null' && given.layout !== 'null' ? { ...given, nullable: true } : column;
  });
  const added = unmatched(input.columns, matches).map((column) => ({ ...column, nullable: true }));
  const isSame = added.length === 0 && kept.every((field, position) => field === spec.columns[position]);
  return isSame ? spec : new TableSpec([...kept, ...added], spec.metadata);
}

/** `spec` with every field made nullable in which `batch`, which has its types, holds a null. */
export function allowNulls(spec: TableSpec, batch: Batch): TableSpec {
  const offenders = findForbiddenNulls(spec, batch);
  if (!offenders) return spec;
  const relax = (column: ColumnSpec, mayRelax = true): FieldLike => {
    const { children, type } = column.dictionary?.values ?? column;
    // Arrow allows neither null entries nor null keys in a map.
    const fields = type.typeId === Type.Map ? [relaxEntries(children[0]!)] : children.map((child) => relax(child));
    const nullable = column.nullable || (mayRelax && offenders.includes(column));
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
  const conform = conformer(input, wider);
  let evolved = wider;
  for (const batch of batches) for (const part of conform(batch)) evolved = allowNulls(evolved, part);
  return evolved;
}
