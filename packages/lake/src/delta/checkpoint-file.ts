import { decodeParquet, encodeParquet, retype } from '@arrow-journal/formats';
import {
  type Batch,
  type Column,
  type ColumnSpec,
  encodeRows,
  getBit,
  InputReader,
  TableSpec,
} from '@arrow-journal/ipc';
import { Bool, type DataType, Field, Int32, Int64, List, Map_, Struct, Type, Utf8 } from 'apache-arrow';
import type { Action } from './actions.ts';

const ACTIONS_PER_BATCH = 4096;

function checkpointSpec(): TableSpec {
  const struct = (members: Record<string, DataType>) =>
    new Struct(Object.entries(members).map(([name, type]) => new Field(name, type, true)));
  const [string, integer, long, boolean] = [new Utf8(), new Int32(), new Int64(), new Bool()];
  const strings = new List(new Field('element', string, true));
  const entry = new Struct<{ key: Utf8; value: Utf8 }>([new Field('key', string), new Field('value', string, true)]);
  const map = new Map_(new Field('key_value', entry));
  // The Map_ constructor renames its child, so restore the name that Parquet requires.
  Object.assign(map.children[0]!, { name: 'key_value' });
  const file = { path: string, partitionValues: map, size: long, dataChange: boolean };
  const actions = struct({
    txn: struct({ appId: string, version: long, lastUpdated: long }),
    add: struct({ ...file, modificationTime: long, stats: string, tags: map }),
    remove: struct({ ...file, deletionTimestamp: long, extendedFileMetadata: boolean }),
    metaData: struct({
      id: string,
      name: string,
      description: string,
      format: struct({ provider: string, options: map }),
      schemaString: string,
      partitionColumns: strings,
      configuration: map,
      createdTime: long,
    }),
    protocol: struct({
      minReaderVersion: integer,
      minWriterVersion: integer,
      readerFeatures: strings,
      writerFeatures: strings,
    }),
  });
  return new TableSpec(actions.children);
}

/** Leaves out the fields that a checkpoint has no column for. */
function project(columns: readonly ColumnSpec[], record: object): object {
  const entries = columns.map(({ name, layout, children }) => {
    const value = (record as Record<string, unknown>)[name];
    return [name, layout === 'struct' && value ? project(children, value) : value];
  });
  return Object.fromEntries(entries);
}

/** Encodes actions as a classic, single-file checkpoint of the Delta log. */
export async function encodeCheckpoint(actions: readonly Action[]): Promise<Uint8Array> {
  const spec = checkpointSpec();
  function* batches(): Generator<Batch> {
    for (let start = 0; start < actions.length; start += ACTIONS_PER_BATCH) {
      const rows = actions.slice(start, start + ACTIONS_PER_BATCH).map((action) => project(spec.columns, action));
      yield* encodeRows(spec, rows);
    }
  }
  const chunks: Uint8Array[] = [];
  for await (const chunk of encodeParquet(spec, batches())) chunks.push(chunk);
  return Buffer.concat(chunks);
}

function recordAt(specs: readonly ColumnSpec[], columns: readonly Column[], row: number): object {
  // Skip the `*_parsed` columns. They only repeat the statistics and partition values, in the table's own types.
  const entries = specs.map((spec, at) => [
    spec.name,
    spec.name.endsWith('_parsed') ? null : valueAt(spec, columns[at]!, row),
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value !== null));
}

/** Returns a value in the form that it has in a JSON commit. A type that no action uses is read as null. */
function valueAt(spec: ColumnSpec, column: Column, row: number): unknown {
  if (!column.isValid(row)) return null;
  const { offsets, children, values } = column;
  if (spec.layout === 'struct') return recordAt(spec.children, children, row);
  if (spec.layout === 'bits') return getBit(values, row) === 1;
  if (spec.layout === 'list') {
    const items = Array.from({ length: offsets[row + 1]! - offsets[row]! }, (_, at) => offsets[row]! + at);
    const item = spec.children[0]!;
    if (spec.type.typeId !== Type.Map) return items.map((at) => valueAt(item, children[0]!, at));
    const entryAt = (at: number) => item.children.map((part, side) => valueAt(part, children[0]!.children[side]!, at));
    return Object.fromEntries(items.map(entryAt));
  }
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.length);
  if (spec.layout === 'bytes') return bytes.toString('utf8', offsets[row], offsets[row + 1]);
  if (spec.type.typeId !== Type.Int) return null;
  return spec.width === 8 ? Number(bytes.readBigInt64LE(row * 8)) : bytes.readIntLE(row * spec.width, spec.width);
}

/** Yields the actions in a log checkpoint, or in one part of it, a batch at a time. Any writer may have made it. */
export async function* decodeCheckpoint(bytes: Uint8Array, name: string): AsyncGenerator<Action[]> {
  const reader = new InputReader();
  for await (const { batch } of decodeParquet(bytes, name)) {
    const part = reader.read(batch)[0]!;
    const { spec, convert } = retype(part.spec, () => undefined);
    const { rows, columns } = convert(part.batches[0]!);
    yield Array.from({ length: rows }, (_, row) => recordAt(spec.columns, columns, row));
  }
}
