import {
  type DataType,
  Dictionary,
  Field,
  Int32,
  makeData,
  RecordBatch,
  Schema,
  Struct,
  Utf8,
  Vector,
  vectorFromArray,
} from 'apache-arrow';

export const field = (name: string, type: DataType, nullable = true, metadata = {}) =>
  new Field(name, type, nullable, new Map(Object.entries(metadata)));

/** The schema of one column, `a`. */
export const schemaOf = (type: DataType, nullable = true, metadata = {}) =>
  new Schema([field('a', type, nullable, metadata)]);

export const dataOf = (values, type: DataType) => vectorFromArray(values, type).data[0]!;

/** A batch of nullable columns from their `Data`, by name. */
export const batchOf = (columns) => new RecordBatch(columns);

/** A batch of one column, `a`, made by apache-arrow's builder. */
export const columnOf = (values, type: DataType) => batchOf({ a: dataOf(values, type) });

export function batchWith(schema: Schema, children, length = children[0].length) {
  return new RecordBatch(schema, makeData({ type: new Struct(schema.fields), length, children }));
}

/** Dictionary-encoded `Data` with exactly these strings and indices. */
export function encoded(
  words: (string | null)[],
  indices: number[],
  { indexType = new Int32(), ordered = false } = {},
) {
  return makeData({
    type: new Dictionary(new Utf8(), indexType, 0, ordered),
    data: indexType.ArrayType.from(indices),
    dictionary: new Vector([dataOf(words, new Utf8())]),
  });
}

export const range = (length: number) => Array.from({ length }, (_, at) => at);

export const words = (length: number, prefix = 'word ') => range(length).map((at) => `${prefix}${at}`);
