import { type DataType, Dictionary, Type } from 'apache-arrow';
import { malformed } from '../base/error.ts';
import { checkRows, fieldCounter, withinBudget } from '../base/limits.ts';
import type { Batch, Column } from '../column/column.ts';
import { type FieldLike, type Metadata, withChildren } from '../schema/copy.ts';
import { type ColumnSpec, TableSpec } from '../schema/spec.ts';
import { EXTENSION_NAME, sameExtension, sameOuterType } from '../schema/types.ts';
import { type ArrayData, noData } from './array-data.ts';
import { readColumn } from './read-column.ts';

export interface SchemaLike {
  readonly fields: readonly FieldLike[];
  readonly metadata?: Metadata | null;
}

/** The shape of a `RecordBatch`. `instanceof` cannot be trusted across copies of apache-arrow. */
export interface RecordBatchLike {
  readonly schema: SchemaLike;
  readonly data: ArrayData;
}

export interface TableLike {
  readonly schema: SchemaLike;
  readonly batches: readonly RecordBatchLike[];
}

export function isSchemaLike(value: unknown): value is SchemaLike {
  return Array.isArray((value as Partial<SchemaLike> | null | undefined)?.fields);
}

export function isRecordBatchLike(value: unknown): value is RecordBatchLike {
  const batch = value as Partial<RecordBatchLike> | null | undefined;
  return isSchemaLike(batch?.schema) && Array.isArray(batch.data?.children);
}

export function isTableLike(value: unknown): value is TableLike {
  const table = value as Partial<TableLike> | null | undefined;
  return Array.isArray(table?.batches) && isSchemaLike(table.schema) && table.batches.every(isRecordBatchLike);
}

/**
 * Whether the metadata of the `outer` fields replaces that of the `inner` ones. In apache-arrow a table, its batches
 * and their data each have their own fields, and its writer uses the outermost. We do the same, unless the outer fields
 * have other names or would change an extension type.
 */
function overrides(outer: readonly FieldLike[] | undefined, inner: readonly FieldLike[]): boolean {
  if (outer === inner) return true;
  if (outer?.length !== inner.length) return false;
  return inner.every(
    ({ name, metadata }, at) =>
      name === outer[at]!.name && (!metadata?.has(EXTENSION_NAME) || sameExtension(metadata, outer[at]!.metadata)),
  );
}

/** Returns a table's batch with the metadata that the table declares. */
export function asDeclaredBy({ schema }: TableLike, batch: RecordBatchLike): RecordBatchLike {
  return overrides(schema.fields, batch.schema.fields) ? { schema, data: batch.data } : batch;
}

/** The child fields of a `Data`. `declared` is the type that its parent declares for it. */
function childrenOf({ type }: ArrayData, declared: DataType): readonly FieldLike[] {
  const own = type.children ?? [];
  return overrides(declared.children, own) ? declared.children : own;
}

function dataMatches(spec: ColumnSpec, data: ArrayData, declared: DataType): boolean {
  if (!sameOuterType(spec.type, data.type)) return false;
  if (spec.dictionary) {
    const chunks = data.dictionary?.data;
    if (!chunks?.length) return sameOuterType(spec.dictionary.values.type, (data.type as Dictionary).dictionary);
    for (const chunk of chunks) if (!dataMatches(spec.dictionary.values, chunk, declared)) return false;
    return true;
  }
  return spec.children.length === 0 && data.type.typeId !== Type.Struct
    ? true
    : allMatch(spec.children, childrenOf(data, declared), data.children);
}

function allMatch(
  specs: readonly ColumnSpec[],
  fields: readonly FieldLike[],
  data: readonly ArrayData[],
  isExact = true,
): boolean {
  if (fields.length !== specs.length || data.length > specs.length) return false;
  for (let at = 0; at < specs.length; at++) {
    const spec = specs[at]!;
    const field = fields[at]!;
    if (spec.name !== (field.name ?? '') || !dataMatches(spec, data[at] ?? noData(field.type), field.type))
      return false;
    if ((spec.metadata.size > 0 || (isExact && field.metadata?.size)) && !sameExtension(field.metadata, spec.metadata))
      return false;
  }
  return true;
}

/**
 * Whether `batch` has the names and types of `spec`, in the same order. It ignores nullability, and all metadata except
 * extension types.
 */
export function matchesSpec(spec: TableSpec, batch: RecordBatchLike): boolean {
  return allMatch(spec.columns, batch.schema.fields, batch.data.children);
}

/** Like `matchesSpec`, but also accepts an extension column where `spec` has its plain storage type. */
export function fitsSpec(spec: TableSpec, batch: RecordBatchLike): boolean {
  return allMatch(spec.columns, batch.schema.fields, batch.data.children, false);
}

/**
 * Derives the spec of a batch. The types come from its data, because apache-arrow lets the schema disagree with the
 * data: in the schema, columns that share a name all get the type of the last one.
 */
export function specOfBatch(batch: RecordBatchLike): TableSpec {
  const count = fieldCounter();

  function typeOf(data: ArrayData, declared: DataType, depth: number): DataType {
    const { type } = data;
    if (type.typeId !== Type.Dictionary)
      return withChildren(type, fieldsOf(childrenOf(data, declared), data.children, depth + 1));
    const { dictionary, indices, isOrdered } = type as Dictionary;
    const chunk = data.dictionary?.data[0];
    return new Dictionary(chunk ? typeOf(chunk, declared, depth) : dictionary, indices, 0, isOrdered);
  }

  function fieldsOf(fields: readonly FieldLike[], children: readonly ArrayData[], depth: number): FieldLike[] {
    if (children.length > fields.length) {
      throw malformed('a batch has more columns of data than its schema has fields, as RecordBatch.select leaves it');
    }
    return fields.map(({ name, type, nullable, metadata }, at) => {
      count(depth);
      return { name, nullable, metadata, type: typeOf(children[at] ?? noData(type), type, depth) };
    });
  }

  const spec = new TableSpec(fieldsOf(batch.schema.fields, batch.data.children, 1), batch.schema.metadata);
  if (!matchesSpec(spec, batch)) throw malformed('the chunks of a dictionary differ in type');
  return spec;
}

/** Validates the columns of `data`, which `spec` describes. The result shares their memory. */
export function readBatch(spec: TableSpec, data: Pick<ArrayData, 'length' | 'children'>): Batch {
  const rows = data.length;
  if (!Number.isInteger(rows) || rows < 0) throw malformed('a batch has no whole number of rows');
  checkRows(rows);
  return withinBudget(() => {
    const columns = new Array<Column>(spec.columns.length);
    for (let at = 0; at < columns.length; at++)
      columns[at] = readColumn(spec.columns[at]!, data.children[at]!, 0, rows);
    return { rows, columns };
  });
}
