import { tableFromIPC } from '@uwdata/flechette';
import { Field } from 'apache-arrow';
import { encodeRows, TableSpec } from '../../src/index.ts';
import { streamOf, take } from './codec.ts';

export const field = (name, type, nullable = true) => new Field(name, type, nullable);

/** A spec with the one column `v`. */
export const specOf = (type, nullable = true) => new TableSpec([field('v', type, nullable)]);

export const rowsOf = (values) => values.map((v) => ({ v }));

/** The first column as flechette reads it, with times and decimals as the integers that are stored. */
export async function readBack(spec, batches) {
  const options = { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true, useMap: true };
  const stream = await streamOf({ spec, batches });
  // flechette checks little; this throws on a layout that Arrow does not allow.
  take(stream);
  const column = tableFromIPC(stream, options).getChildAt(0);
  return Array.from(column, withPlainArrays);
}

export const roundTrip = (spec, values) => readBack(spec, encodeRows(spec, rowsOf(values)));

/** flechette gives the items of a list as a typed array where it can. */
function withPlainArrays(value) {
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value, withPlainArrays);
  if (value instanceof Map) return new Map(Array.from(value, (entry) => entry.map(withPlainArrays)));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, withPlainArrays(each)]));
}
