// Spark, Hive and Impala store timestamps as INT96. parquet-wasm converts them to nanoseconds without a range check, so
// 9999-12-31 reads as a day in 1816. We give it a schema that declares them as plain bytes, and convert them
// here.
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
import { ELEMENT, PHYSICAL_TYPE } from './fields.ts';
import type { Footer } from './footer.ts';
import { type Retyped, retype } from './retype.ts';
import { INT32 } from './thrift.ts';

const JULIAN_DAY_OF_1970 = 2_440_588n;

export interface Int96Columns {
  /** The indices of the INT96 columns among the leaves of the schema. */
  readonly leaves: ReadonlySet<number>;
  readonly unit: TimeUnit;
}

/**
 * Changes the footer's INT96 columns to plain bytes. A file from an Arrow writer needs none of this: it records a unit in
 * which its values fit, and parquet-wasm reads them in that unit.
 */
export function relabelInt96(footer: Footer): Int96Columns | undefined {
  const leaves = new Set<number>();
  for (const [at, { element }] of footer.leaves.entries()) {
    if (element.integer(ELEMENT.type) !== PHYSICAL_TYPE.int96) continue;
    element.set(ELEMENT.type, INT32, PHYSICAL_TYPE.fixedBytes).set(ELEMENT.length, INT32, 12);
    leaves.add(at);
  }
  // Spark has only microsecond precision, and often has dates outside the range of 64-bit nanoseconds.
  const isSpark = [...footer.metadata.keys()].some((key) => key.startsWith('org.apache.spark'));
  return leaves.size > 0 ? { leaves, unit: isSpark ? TimeUnit.MICROSECOND : TimeUnit.NANOSECOND } : undefined;
}

/**
 * Spark counts microseconds from Julian day 0 in 64 bits before it splits them. For its last 6,000 years that count wraps
 * around, and Spark wraps it back when it reads.
 */
function isWrappedBySpark(nanoseconds: bigint): boolean {
  const julian = (nanoseconds + JULIAN_DAY_OF_1970 * DAYS.nanoseconds) / 1000n;
  return nanoseconds % 1000n === 0n && julian === BigInt.asIntN(64, julian);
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
    if (times[row]! * divisor === nanoseconds || (unit === TimeUnit.MICROSECOND && isWrappedBySpark(nanoseconds)))
      continue;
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
