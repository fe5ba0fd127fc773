import { bytesOf, type Column, type ColumnSpec, JournalError, parametersOf, viewAs } from '@arrow-journal/ipc';
import { Decimal } from 'apache-arrow';
import type { Cast, Convert } from './retype.ts';

/** Reads the values of a column of little-endian integers that are `width` bytes wide: 4, 8, 16 or 32. */
export function integerReader({ values }: Column, width: number): (row: number) => bigint {
  if (width === 4) {
    const integers = viewAs(Int32Array, values);
    return (row) => BigInt(integers[row]!);
  }
  const signed = viewAs(BigInt64Array, values);
  if (width === 8) return (row) => signed[row]!;
  const unsigned = viewAs(BigUint64Array, values);
  const words = width / 8;
  return (row) => {
    let value = signed[row * words + words - 1]!;
    for (let word = words - 2; word >= 0; word--) value = (value << 64n) | unsigned[row * words + word]!;
    return value;
  };
}

export function valueOutOfRange({ path }: ColumnSpec, value: bigint, reason: string): JournalError {
  return new JournalError('INVALID_INPUT', `Column "${path}" holds the raw value ${value}, ${reason}`);
}

/**
 * Applies `map` to each non-null integer, and stores the results `width` bytes wide. It refuses a result that does not
 * fit.
 */
export function mapIntegers(spec: ColumnSpec, width: number, map = (value: bigint) => value): Convert {
  const limit = 1n << BigInt(width * 8 - 1);
  const words = width / 8;
  return (column) => {
    const read = integerReader(column, spec.width);
    const target = width === 4 ? new Int32Array(column.length) : new BigInt64Array(column.length * words);
    for (let row = 0; row < column.length; row++) {
      if (!column.isValid(row)) continue;
      const value = map(read(row));
      if (value >= limit || value < -limit) {
        throw valueOutOfRange(spec, read(row), 'which is out of range in the type that it is stored as.');
      }
      if (target instanceof Int32Array) target[row] = Number(value);
      else for (let word = 0; word < words; word++) target[row * words + word] = value >> BigInt(64 * word);
    }
    return Object.assign(column.derive(), { values: bytesOf(target) });
  };
}

/**
 * Refuses a decimal with more digits than its precision. Parquet stores only the bytes that the precision needs, and
 * parquet-wasm silently drops the rest.
 */
export function checkPrecision(spec: ColumnSpec): Convert {
  const limit = 10n ** BigInt(parametersOf(spec.type).precision);
  return (column) => {
    const read = integerReader(column, spec.width);
    for (let row = 0; row < column.length; row++) {
      const value = read(row);
      if ((value >= limit || value <= -limit) && column.isValid(row)) {
        throw valueOutOfRange(spec, value, 'which has more digits than its precision. Cast it to a wider decimal.');
      }
    }
    return column;
  };
}

/** Casts a decimal of any width, with at most 38 digits, to 128 bits. */
export function asDecimal128(spec: ColumnSpec): Cast {
  const { precision, scale } = parametersOf(spec.type);
  const type = new Decimal(scale, precision, 128);
  if (spec.width === 16) return { type, convert: checkPrecision(spec) };
  const check = checkPrecision(spec);
  const resize = mapIntegers(spec, 16);
  return { type, convert: (column) => resize(check(column)), restore: mapIntegers({ ...spec, width: 16 }, spec.width) };
}
