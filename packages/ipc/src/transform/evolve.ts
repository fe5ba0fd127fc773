import { Type } from 'apache-arrow';
import type { Batch } from '../column/column.ts';
import { findForbiddenNulls } from '../column/nullability.ts';
import { type FieldLike, withChildren } from '../schema/copy.ts';
import { matchByName, unmatched } from '../schema/match.ts';
import { type ColumnSpec, TableSpec } from '../schema/spec.ts';
import { EXTENSION_NAME } from '../schema/types.ts';
import { conformEach } from './conform.ts';

/** Which changes to a schema are allowed. Giving a `Null` field a type is always allowed. */
interface AllowedChanges {
  /** Fields may be added. A field that one of the two schemas lacks becomes nullable. */
  readonly addsFields: boolean;
  /** A field becomes nullable if it is nullable in either schema, even if it holds no nulls. */
  readonly unitesNulls: boolean;
}

const asNullable = (field: FieldLike): FieldLike => (field.nullable ? field : { ...field, nullable: true });

function areSame(fields: readonly FieldLike[], others: readonly FieldLike[]): boolean {
  return fields.length === others.length && fields.every((field, at) => field === others[at]);
}

/** Extends each of `fields` by the field of the same name in `given`, then appends the fields that only `given` has. */
function extendByName(
  fields: readonly ColumnSpec[],
  given: readonly ColumnSpec[],
  allowed: AllowedChanges,
): FieldLike[] {
  const matches = matchByName(fields, given);
  const kept = fields.map((field, at) => extend(field, given[matches[at]!], allowed));
  return allowed.addsFields ? [...kept, ...unmatched(given, matches).map(asNullable)] : kept;
}

/** The smallest extension of `column` that also holds `given`. Returns `column` itself if it needs no change. */
function extend(
  column: ColumnSpec,
  given: ColumnSpec | undefined,
  allowed: AllowedChanges,
  isMapEntry = false,
): FieldLike {
  if (!given) return allowed.addsFields ? asNullable(column) : column;
  if (column.layout === 'null' && given.layout !== 'null') {
    return { ...given, name: column.name, nullable: true, metadata: new Map([...given.metadata, ...column.metadata]) };
  }
  const extended = column.layout === given.layout ? extendChildren(column, given, allowed, isMapEntry) : column;
  return allowed.unitesNulls && given.nullable && !isMapEntry ? asNullable(extended) : extended;
}

function extendChildren(column: ColumnSpec, given: ColumnSpec, outer: AllowedChanges, isMapEntry: boolean): FieldLike {
  // An extension type defines its own storage.
  const allowed = column.metadata.has(EXTENSION_NAME) ? { ...outer, addsFields: false } : outer;
  // Arrow allows neither null entries nor null keys in a map, and their names carry no meaning.
  const allowedAt = (at: number) => (isMapEntry && at === 0 ? { ...allowed, unitesNulls: false } : allowed);
  const isMap = column.type.typeId === Type.Map;
  const children =
    column.layout === 'struct' && !isMapEntry
      ? extendByName(column.children, given.children, allowed)
      : column.children.map((child, at) => extend(child, given.children[at] ?? child, allowedAt(at), isMap));
  return areSame(children, column.children) ? column : { ...column, type: withChildren(column.type, children) };
}

function extendSpec(spec: TableSpec, input: TableSpec, unitesNulls: boolean): TableSpec {
  const fields = extendByName(spec.columns, input.columns, { addsFields: true, unitesNulls });
  return areSame(fields, spec.columns) ? spec : new TableSpec(fields, spec.metadata);
}

/** Extends `spec` with the columns and struct fields that only `input` has, and gives its `Null` columns a type. */
export function addColumns(spec: TableSpec, input: TableSpec): TableSpec {
  return extendSpec(spec, input, false);
}

/** Like `addColumns`, but also makes a field nullable if it is nullable in either spec. */
export function uniteSpecs(spec: TableSpec, input: TableSpec): TableSpec {
  return extendSpec(spec, input, true);
}

/**
 * Returns `spec` with every field made nullable in which `batch` holds a null. `batch` must have the types of `spec`.
 */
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

/** The smallest extension of `spec` that holds the batches of `input`. Returns `spec` itself if they already fit. */
export function evolveSpec(spec: TableSpec, input: TableSpec, batches: readonly Batch[]): TableSpec {
  const wider = addColumns(spec, input);
  let evolved = wider;
  for (const batch of conformEach(input, wider, batches)) evolved = allowNulls(evolved, batch);
  return evolved;
}
