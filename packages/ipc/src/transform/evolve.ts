import { Dictionary, Type } from 'apache-arrow';
import type { Batch, Column } from '../column/column.ts';
import { findForbiddenNulls } from '../column/nullability.ts';
import { type FieldLike, withChildren } from '../schema/copy.ts';
import { matchByName, unmatched } from '../schema/match.ts';
import { type ColumnSpec, TableSpec } from '../schema/spec.ts';
import { EXTENSION_NAME } from '../schema/types.ts';
import { widensTo, widerScalar } from '../schema/widening.ts';
import { conformEach, holdsOnlyNulls } from './conform.ts';
import { isAlwaysExact } from './numbers.ts';

/** Which changes to a schema are allowed. Giving a `Null` field a type is always allowed. */
interface AllowedChanges {
  /** Fields may be added. A field that one of the two schemas lacks becomes nullable. */
  readonly addsFields: boolean;
  readonly fillsEmptyStructs?: boolean | undefined;
  /** A field becomes nullable if it is nullable in either schema, even if it holds no nulls. */
  readonly unitesNulls: boolean;
  /** If set, it says for which fields of the other schema a type may be widened. */
  readonly widensFor?: ((given: ColumnSpec) => boolean) | undefined;
}

/** What `evolveSpec` may change, under the names of the journal's options. A `Null` field can always get a type. */
export interface Evolution {
  /** New columns and struct fields, and nulls where there were none. */
  readonly evolveSchema?: boolean | undefined;
  readonly widenTypes?: boolean | undefined;
  /** Lets a struct without fields get some, even without `evolveSchema`. */
  readonly fillsEmptyStructs?: boolean | undefined;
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
  const addsFields = allowed.addsFields || (allowed.fillsEmptyStructs && fields.length === 0);
  return addsFields ? [...kept, ...unmatched(given, matches).map(asNullable)] : kept;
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
  const extended = extendType(column, given, allowed, isMapEntry);
  return allowed.unitesNulls && given.nullable && !isMapEntry ? asNullable(extended) : extended;
}

function extendType(column: ColumnSpec, given: ColumnSpec, outer: AllowedChanges, isMapEntry: boolean): FieldLike {
  // An extension type defines its own storage.
  const isExtension = column.metadata.has(EXTENSION_NAME);
  const allowed = isExtension ? { addsFields: false, unitesNulls: outer.unitesNulls } : outer;
  if (column.dictionary || given.dictionary) return allowed.widensFor ? widenValues(column, given, allowed) : column;
  if (column.layout !== given.layout) return column;
  if (column.layout !== 'fixed') return extendChildren(column, given, allowed, isMapEntry);
  const type = allowed.widensFor?.(given) && widerScalar(column.type, given.type);
  return type && type !== column.type ? { ...column, type } : column;
}

/** Widens the values where either side is a dictionary. Indices need not grow, since a batch is split to fit them. */
function widenValues(column: ColumnSpec, given: ColumnSpec, { widensFor }: AllowedChanges): FieldLike {
  const values = column.dictionary?.values ?? column;
  const allowed = { addsFields: false, unitesNulls: false, widensFor };
  const { type } = extendType(values, given.dictionary?.values ?? given, allowed, false);
  if (type === values.type) return column;
  const { indices, isOrdered } = column.type as Dictionary;
  return { ...column, type: column.dictionary ? new Dictionary(type, indices, 0, isOrdered) : type };
}

function extendChildren(
  column: ColumnSpec,
  given: ColumnSpec,
  allowed: AllowedChanges,
  isMapEntry: boolean,
): FieldLike {
  // Arrow allows neither null entries nor null keys in a map, and their names carry no meaning.
  const allowedAt = (at: number) => (isMapEntry && at === 0 ? { ...allowed, unitesNulls: false } : allowed);
  const isMap = column.type.typeId === Type.Map;
  const children =
    column.layout === 'struct' && !isMapEntry
      ? extendByName(column.children, given.children, allowed)
      : column.children.map((child, at) => extend(child, given.children[at] ?? child, allowedAt(at), isMap));
  return areSame(children, column.children) ? column : { ...column, type: withChildren(column.type, children) };
}

function extendSpec(spec: TableSpec, input: TableSpec, allowed: AllowedChanges): TableSpec {
  const fields = extendByName(spec.columns, input.columns, allowed);
  return areSame(fields, spec.columns) ? spec : new TableSpec(fields, spec.metadata);
}

/** Extends `spec` with the columns and struct fields that only `input` has, and gives its `Null` columns a type. */
export function addColumns(spec: TableSpec, input: TableSpec): TableSpec {
  return extendSpec(spec, input, { addsFields: true, unitesNulls: false });
}

/** Like `addColumns`, but also widens types, and makes a field nullable if it is nullable in either spec. */
export function uniteSpecs(spec: TableSpec, input: TableSpec): TableSpec {
  return extendSpec(spec, input, { addsFields: true, unitesNulls: true, widensFor: () => true });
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

/** The fields that hold a value in some batch. The others convert to any type. */
function fieldsWithValues(spec: TableSpec, batches: readonly Batch[]): Set<ColumnSpec> {
  const found = new Set<ColumnSpec>();
  function visit(field: ColumnSpec, column: Column, isNested: boolean): void {
    if (holdsOnlyNulls(column, isNested)) return;
    found.add(field);
    if (field.dictionary) visit(field.dictionary.values, column.dictionary!.values, isNested);
    for (const [at, child] of field.children.entries()) visit(child, column.children[at]!, true);
  }
  for (const { columns } of batches)
    for (const [at, field] of spec.columns.entries()) visit(field, columns[at]!, false);
  return found;
}

/**
 * The smallest allowed extension of `spec` that holds the batches of `input`. Returns `spec` itself if they already fit.
 * Throws `SCHEMA_MISMATCH` if they do not convert to it. Whether rows of `spec` do is for `riskyWidenings` to say.
 */
export function evolveSpec(
  spec: TableSpec,
  input: TableSpec,
  batches: readonly Batch[],
  { evolveSchema = false, widenTypes = false, fillsEmptyStructs }: Evolution = { evolveSchema: true },
): TableSpec {
  const withValues = widenTypes ? fieldsWithValues(input, batches) : undefined;
  const widensFor = withValues && ((given: ColumnSpec) => withValues.has(given));
  const wider = extendSpec(spec, input, { addsFields: evolveSchema, fillsEmptyStructs, unitesNulls: false, widensFor });
  let evolved = wider;
  for (const batch of conformEach(input, wider, batches)) if (evolveSchema) evolved = allowNulls(evolved, batch);
  return evolved;
}

function isRisky(earlier: ColumnSpec, later: ColumnSpec | undefined, isMapEntry = false): boolean {
  if (!later) return false;
  const from = earlier.dictionary?.values ?? earlier;
  const to = later.dictionary?.values ?? later;
  if (widensTo(from.type, to.type)) return !isAlwaysExact(from, to);
  const matches = from.layout === 'struct' && !isMapEntry ? matchByName(from.children, to.children) : undefined;
  const isMap = from.type.typeId === Type.Map;
  return from.children.some((child, at) => isRisky(child, to.children[matches?.[at] ?? at], isMap));
}

/** The indices of the columns of `from` that `to` widens in a way that fails for some values. */
export function riskyWidenings(from: TableSpec, to: TableSpec): number[] {
  const matches = matchByName(from.columns, to.columns);
  return [...from.columns.keys()].filter((at) => isRisky(from.columns[at]!, to.columns[matches[at]!]));
}
