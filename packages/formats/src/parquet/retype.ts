import {
  type Batch,
  type Column,
  type ColumnSpec,
  describeType,
  type FieldLike,
  indicesWithNulls,
  JournalError,
  TableSpec,
  takeColumn,
} from '@arrow-journal/ipc';
import { type DataType, Type } from 'apache-arrow';

export type Convert = (column: Column) => Column;

/** Converts the values of a field to another type, and optionally restores them. */
export interface Cast {
  readonly type: DataType;
  /** Replaces the field's metadata. */
  readonly metadata?: ReadonlyMap<string, string>;
  readonly convert?: Convert;
  readonly restore?: Convert;
}

/**
 * Chooses the cast for a non-dictionary field, given its retyped children. Returns undefined to keep the field's type.
 */
export type CastRule = (spec: ColumnSpec, children: FieldLike[]) => Cast | undefined;

export interface Retyped {
  readonly spec: TableSpec;
  convert(batch: Batch): Batch;
  /** Undoes the casts, but leaves dictionaries decoded. */
  restore(batch: Batch): Batch;
}

interface RetypedField {
  readonly field: FieldLike;
  readonly convert: Convert;
  readonly restore: Convert;
}

export function unsupportedType({ path, type }: ColumnSpec, reason: string): JournalError {
  return new JournalError('UNSUPPORTED_TYPE', `Column "${path}" has the type ${describeType(type)}, ${reason}`);
}

/** Makes a map's entries and keys non-nullable, as Arrow requires. apache-arrow lets a schema say otherwise. */
function requireKeys([entries]: FieldLike[]): FieldLike[] {
  const [key, value] = entries!.type.children;
  return [{ ...entries!, nullable: false, type: withFields(entries!.type, [{ ...key!, nullable: false }, value!]) }];
}

/** Returns `type` with its children replaced. The result is only suitable for making a `TableSpec`. */
export function withFields(type: DataType, fields: readonly FieldLike[]): DataType {
  return Object.create(type, { children: { value: fields } });
}

function retypeField(spec: ColumnSpec, rule: CastRule): RetypedField {
  const { name, nullable, metadata, dictionary } = spec;
  if (dictionary) {
    const { field, convert, restore } = retypeField(dictionary.values, rule);
    return {
      field: { name, nullable, metadata: field.metadata?.size ? field.metadata : metadata, type: field.type },
      convert: (column) =>
        convert(takeColumn(dictionary.values, column.dictionary!.values, indicesWithNulls(spec, column))),
      restore,
    };
  }
  const children = spec.children.map((child) => retypeField(child, rule));
  const given = children.map(({ field }) => field);
  const fields = spec.type.typeId === Type.Map ? requireKeys(given) : given;
  const cast = rule(spec, fields) ?? { type: withFields(spec.type, fields) };
  const apply = (step: 'convert' | 'restore') => (column: Column) => {
    const changed = column.derive();
    changed.children = children.map((child, at) => child[step](column.children[at]!));
    return cast[step]?.(changed) ?? changed;
  };
  return {
    field: { name, nullable, metadata: cast.metadata ?? metadata, type: cast.type },
    convert: apply('convert'),
    restore: apply('restore'),
  };
}

/** Applies `rule` to every field at any depth, and decodes all dictionaries. */
export function retype(spec: TableSpec, rule: CastRule): Retyped {
  const columns = spec.columns.map((column) => retypeField(column, rule));
  const apply = (step: 'convert' | 'restore') => (batch: Batch) => ({
    rows: batch.rows,
    columns: columns.map((column, at) => column[step](batch.columns[at]!)),
  });
  const fields = columns.map(({ field }) => field);
  return { spec: new TableSpec(fields, spec.metadata), convert: apply('convert'), restore: apply('restore') };
}
