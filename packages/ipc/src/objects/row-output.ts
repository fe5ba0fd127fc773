import { Type } from 'apache-arrow';
import { getBit } from '../base/bits.ts';
import { JournalError } from '../base/error.ts';
import type { Batch, Column } from '../column/column.ts';
import { indicesOf } from '../column/indices.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import { bytesReader, fixedReader, type Reader } from './flat-readers.ts';
import { type PlainRow, recordsOf } from './record-maker.ts';

/** The readers of dictionary values, which many batches share. */
const dictionaryReaders = new WeakMap<Column, { spec: ColumnSpec; read: Reader }>();

function repeated({ path }: ColumnSpec, what: string): JournalError {
  const message = `Column "${path}" ${what}, so a plain object would lose a value. Read it as Arrow data, or leave it out.`;
  return new JournalError('UNSUPPORTED_TYPE', message, { column: path });
}

/** If several fields share a name, the first one gives the value, as it is the one that takes it. */
function recordReader(specs: readonly ColumnSpec[], columns: readonly Column[]): Reader<PlainRow> {
  const byName = new Map<string, Reader>();
  for (const [at, spec] of specs.entries()) {
    const read = readerFor(spec, columns[at]!);
    const first = byName.get(spec.name);
    const readFirst: Reader = (row) => {
      if (read(row) !== null) throw repeated(spec, 'shares its name with another');
      return first!(row);
    };
    byName.set(spec.name, first ? readFirst : read);
  }
  return recordsOf([...byName.keys()], [...byName.values()]);
}

function listReader({ layout, width, children }: ColumnSpec, column: Column): Reader {
  const item = readerFor(children[0]!, column.children[0]!);
  const { offsets } = column;
  return (row) => {
    const start = layout === 'list' ? offsets[row]! : row * width;
    const end = layout === 'list' ? offsets[row + 1]! : start + width;
    const items: unknown[] = [];
    for (let at = start; at < end; at++) items.push(item(at));
    return items;
  };
}

function mapReader(spec: ColumnSpec, { offsets, children }: Column): Reader {
  const [key, value] = spec.children[0]!.children.map((child, at) => readerFor(child, children[0]!.children[at]!));
  return (row) => {
    const map = new Map<unknown, unknown>();
    for (let at = offsets[row]!; at < offsets[row + 1]!; at++) map.set(key!(at), value!(at));
    if (map.size < offsets[row + 1]! - offsets[row]!) throw repeated(spec, 'has a map with the same key twice');
    return map;
  };
}

function unionReader({ layout, children, childOfTypeId }: ColumnSpec, column: Column): Reader {
  const members = children.map((child, at) => readerFor(child, column.children[at]!));
  const { values, offsets } = column;
  return (row) => members[childOfTypeId![values[row]!]!]!(layout === 'denseUnion' ? offsets[row]! : row);
}

/** Decodes each string once. Other values are made anew for each row, so that no two rows share an object. */
function dictionaryValueReader(spec: ColumnSpec, values: Column): Reader {
  const read = readerFor(spec, values);
  if (!spec.isText) return read;
  const texts: unknown[] = new Array(values.length);
  return (index) => {
    texts[index] ??= read(index);
    return texts[index];
  };
}

function dictionaryReader(spec: ColumnSpec, column: Column): Reader {
  const { values } = column.dictionary!;
  const valueSpec = spec.dictionary!.values;
  let known = dictionaryReaders.get(values);
  if (known?.spec !== valueSpec) {
    known = { spec: valueSpec, read: dictionaryValueReader(valueSpec, values) };
    dictionaryReaders.set(values, known);
  }
  const { read } = known;
  const indices = indicesOf(spec, column);
  return (row) => read(indices[row]!);
}

/** The reader for the rows that are not null. */
function valueReader(spec: ColumnSpec, column: Column): Reader {
  switch (spec.layout) {
    case 'null':
      return () => null;
    case 'bits':
      return (row) => getBit(column.values, row) === 1;
    case 'fixed':
      return fixedReader(spec, column);
    case 'bytes':
      return bytesReader(spec, column);
    case 'list':
    case 'fixedList':
      return spec.type.typeId === Type.Map ? mapReader(spec, column) : listReader(spec, column);
    case 'struct':
      return recordReader(spec.children, column.children);
    case 'sparseUnion':
    case 'denseUnion':
      return unionReader(spec, column);
    case 'dictionary':
      return dictionaryReader(spec, column);
  }
}

export function readerFor(spec: ColumnSpec, column: Column): Reader {
  if (column.nullCount === 0 || spec.childOfTypeId) return valueReader(spec, column);
  if (column.nullCount === column.length) return () => null;
  const read = valueReader(spec, column);
  const { validity } = column;
  return (row) => (getBit(validity, row) === 1 ? read(row) : null);
}

/**
 * Returns a function that gives a row of `batch` as a plain object, which `encodeRows` takes back without loss. The
 * objects share no memory with the batch or with each other.
 */
export function rowReader(spec: TableSpec, batch: Batch): Reader<PlainRow> {
  return recordReader(spec.columns, batch.columns);
}

export async function allRows(spec: TableSpec, batches: AsyncIterable<Batch>): Promise<PlainRow[]> {
  const rows: PlainRow[] = [];
  for await (const batch of batches) {
    const read = rowReader(spec, batch);
    for (let row = 0; row < batch.rows; row++) rows.push(read(row));
  }
  return rows;
}
