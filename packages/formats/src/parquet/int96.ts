// Spark, Hive and Impala store timestamps as INT96. parquet-wasm converts them to nanoseconds without a range check, so
// 9999-12-31 reads as a day in 1816. We give it a patched footer that declares them as plain bytes, and convert them
// here.
import { open } from 'node:fs/promises';
import {
  bytesOf,
  type Column,
  type ColumnSpec,
  DAYS,
  JournalError,
  type TableSpec,
  TIME_UNITS,
} from '@arrow-journal/ipc';
import { Timestamp, TimeUnit } from 'apache-arrow';
import type { Footer } from './jobs.ts';
import { type Retyped, retype } from './retype.ts';
import { smallIntegerField, ThriftReader } from './thrift.ts';

const [SCHEMA_FIELD, TYPE_FIELD, TYPE_LENGTH_FIELD, CHILDREN_FIELD] = [2, 1, 2, 5];
const [INT96, FIXED_LENGTH_BYTES] = [3, 7];
const AS_BYTES = Buffer.of(
  ...smallIntegerField(TYPE_FIELD, FIXED_LENGTH_BYTES),
  ...smallIntegerField(TYPE_LENGTH_FIELD, 12),
);
const FILE_END_BYTES = 8;
const MAX_FOOTER_BYTES = 2 ** 30;
const JULIAN_DAY_OF_1970 = 2_440_588n;

export interface Int96Columns {
  readonly footer: Footer;
  /** The indices of the INT96 columns among the leaves of the schema. */
  readonly leaves: ReadonlySet<number>;
  readonly unit: TimeUnit;
}

async function readMetadata(path: string, size: number): Promise<Buffer | undefined> {
  if (size < FILE_END_BYTES) return undefined;
  const file = await open(path);
  try {
    const { buffer: trailer } = await file.read(Buffer.alloc(FILE_END_BYTES), { position: size - FILE_END_BYTES });
    const length = trailer.readUInt32LE(0);
    const position = size - FILE_END_BYTES - length;
    if (trailer.toString('latin1', 4) !== 'PAR1' || position < 0 || length > MAX_FOOTER_BYTES) return undefined;
    return (await file.read(Buffer.alloc(length), { position })).buffer;
  } finally {
    await file.close();
  }
}

/**
 * Maps the index of each INT96 leaf to the position where its schema element ends. For a malformed footer the map is
 * empty, and parquet-wasm reports the error.
 */
function findInt96(metadata: Buffer): Map<number, number> {
  const ends = new Map<number, number>();
  const reader = new ThriftReader(metadata);
  try {
    for (const { id, type } of reader.fields()) {
      if (id === SCHEMA_FIELD) break;
      reader.skip(type);
    }
    for (let left = reader.listLength(), leaf = 0; left > 0; left--) {
      const element = new Map<number, number>();
      for (const { id, type } of reader.fields()) {
        if (id === TYPE_FIELD || id === CHILDREN_FIELD) element.set(id, reader.integer());
        else reader.skip(type);
      }
      if (!element.has(TYPE_FIELD) || element.get(CHILDREN_FIELD)) continue;
      if (element.get(TYPE_FIELD) === INT96) ends.set(leaf, reader.position - 1);
      leaf++;
    }
  } catch {
    ends.clear();
  }
  return ends;
}

export async function findInt96Columns(path: string, size: number): Promise<Int96Columns | undefined> {
  const metadata = await readMetadata(path, size);
  // An Arrow writer records a unit in which its values fit, and parquet-wasm reads them in that unit.
  if (!metadata || metadata.includes('ARROW:schema')) return undefined;
  const ends = findInt96(metadata);
  if (ends.size === 0) return undefined;
  const cuts = [0, ...ends.values()];
  const parts = cuts.flatMap((cut, at) => [AS_BYTES, metadata.subarray(cut, cuts[at + 1])]).slice(1);
  const trailer = Buffer.from('....PAR1');
  trailer.writeUInt32LE(metadata.length + ends.size * AS_BYTES.length);
  return {
    footer: { start: size - FILE_END_BYTES - metadata.length, bytes: Buffer.concat([...parts, trailer]) },
    leaves: new Set(ends.keys()),
    // Spark has only microsecond precision, and often has dates outside the range of 64-bit nanoseconds.
    unit: metadata.includes('org.apache.spark') ? TimeUnit.MICROSECOND : TimeUnit.NANOSECOND,
  };
}

function toTimestamps({ path }: ColumnSpec, column: Column, unit: TimeUnit): Column {
  const { name, nanoseconds: divisor } = TIME_UNITS[unit];
  const source = new DataView(column.values.buffer, column.values.byteOffset, column.values.length);
  const times = new BigInt64Array(column.length);
  for (let row = 0; row < column.length; row++) {
    if (!column.isValid(row)) continue;
    const day = BigInt(source.getInt32(row * 12 + 8, true)) - JULIAN_DAY_OF_1970;
    const nanoseconds = day * DAYS.nanoseconds + source.getBigInt64(row * 12, true);
    times[row] = nanoseconds / divisor;
    if (times[row]! * divisor === nanoseconds) continue;
    const cause = `Column "${path}" has an INT96 time, ${day} days from 1970, that 64 bits of ${name}`;
    throw new JournalError('INVALID_INPUT', `${cause} cannot hold. Write the file with 64-bit timestamps.`);
  }
  return Object.assign(column.derive(), { values: bytesOf(times) });
}

/** Turns the bytes of the INT96 columns into timestamps. */
export function decodeInt96(spec: TableSpec, { leaves, unit }: Int96Columns): Retyped {
  let leaf = 0;
  return retype(spec, (column, children) =>
    children.length === 0 && leaves.has(leaf++)
      ? { type: new Timestamp(unit), convert: (values) => toTimestamps(column, values, unit) }
      : undefined,
  );
}
