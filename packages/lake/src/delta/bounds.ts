import { integerReader } from '@arrow-journal/formats';
import { type Column, type ColumnSpec, formatDecimal, parametersOf, SECONDS_PER_DAY, viewAs } from '@arrow-journal/ipc';
import { Type } from 'apache-arrow';
import { floorDivide } from './casts.ts';

/**
 * Tracks the minimum and maximum of a column. Engines skip files by these bounds, so they may be wider than the values
 * but never narrower.
 */
export interface Bounds {
  /** `nullMask` is 1 for each row in which the value, or a struct that contains it, is null. */
  add(column: Column, nullMask: Uint8Array | undefined): void;
  /** Returns the bounds as JSON text, or undefined if there were no values or the bounds cannot be written safely. */
  format(): [min: string, max: string] | undefined;
}

const PREFIX_CHARACTERS = 32;
const LAST_CHARACTER = '\u{10ffff}';
const DIGITS_OF_A_DOUBLE = 15;
const DAY_MS = SECONDS_PER_DAY * 1000;

type FormatBounds<T> = (min: T, max: T) => [string, string] | undefined;

function numberBounds<T extends number | bigint>(
  readerOf: (column: Column) => (row: number) => T,
  format: FormatBounds<T>,
) {
  let least: T | undefined;
  let greatest: T | undefined;
  let hasNaN = false;
  return {
    add(column, nullMask) {
      const read = readerOf(column);
      let min = least;
      let max = greatest;
      for (let row = 0; row < column.length; row++) {
        if (nullMask?.[row]) continue;
        const value = read(row);
        if (Number.isNaN(value)) hasNaN = true;
        if (min === undefined || value < min) min = value;
        if (max === undefined || value > max) max = value;
      }
      least = min;
      greatest = max;
    },
    // Engines disagree on where NaN sorts.
    format: () => (least === undefined || hasNaN ? undefined : format(least, greatest!)),
  } satisfies Bounds;
}

function formatFloats(min: number, max: number): [string, string] | undefined {
  if (!Number.isFinite(min) || !Number.isFinite(max)) return undefined;
  return [min === 0 ? '-0.0' : String(min), String(max)];
}

/** Rounds the bounds outwards to 15 digits, because some readers parse every JSON fraction as a double. */
function formatDecimals(min: bigint, max: bigint, precision: number, scale: number): [string, string] | undefined {
  const digitsOf = (value: bigint) => String(value < 0n ? -value : value).length;
  const roundDown = (value: bigint) => {
    const step = 10n ** BigInt(Math.max(0, digitsOf(value) - DIGITS_OF_A_DOUBLE));
    return floorDivide(value, step) * step;
  };
  const [lower, upper] = [roundDown(min), -roundDown(-max)];
  if (digitsOf(lower) > precision || digitsOf(upper) > precision) return undefined;
  return [formatDecimal(lower, scale), formatDecimal(upper, scale)];
}

/** Returns the first `length` characters of each ISO 8601 string, or undefined outside the years 1 to 9999. */
function formatTimes(minMs: number, maxMs: number, length: number): [string, string] | undefined {
  const [min, max] = [new Date(minMs), new Date(maxMs)];
  if (!(min.getUTCFullYear() >= 1 && max.getUTCFullYear() <= 9999)) return undefined;
  return [`"${min.toISOString().slice(0, length)}"`, `"${max.toISOString().slice(0, length)}"`];
}

/** Compares like `Buffer.compare`, but is faster for short values. */
function compareAt(values: Uint8Array, start: number, end: number, other: Uint8Array): number {
  const shared = Math.min(end - start, other.length);
  for (let at = 0; at < shared; at++) if (values[start + at] !== other[at]) return values[start + at]! - other[at]!;
  return end - start - other.length;
}

/**
 * Shortens long bounds. A prefix of the minimum is still a lower bound. A prefix of the maximum is an upper bound once
 * the highest Unicode character is appended to it.
 */
function formatText(min: Uint8Array, max: Uint8Array): [string, string] | undefined {
  const charactersOf = (bytes: Uint8Array) => [...Buffer.from(bytes.subarray(0, PREFIX_CHARACTERS * 4 + 4)).toString()];
  const [lower, upper] = [charactersOf(min).slice(0, PREFIX_CHARACTERS), charactersOf(max)];
  if (upper[PREFIX_CHARACTERS] === LAST_CHARACTER) return undefined;
  if (upper.length > PREFIX_CHARACTERS) upper.splice(PREFIX_CHARACTERS, upper.length, LAST_CHARACTER);
  return [JSON.stringify(lower.join('')), JSON.stringify(upper.join(''))];
}

/** Compares text by its UTF-8 bytes, as engines do. JavaScript's string order is different. */
function textBounds(): Bounds {
  let min: Uint8Array | undefined;
  let max: Uint8Array | undefined;
  return {
    add({ length, values, offsets }, nullMask) {
      for (let row = 0; row < length; row++) {
        if (nullMask?.[row]) continue;
        const start = offsets[row]!;
        const end = offsets[row + 1]!;
        if (!min || compareAt(values, start, end, min) < 0) min = values.subarray(start, end);
        if (!max || compareAt(values, start, end, max) > 0) max = values.subarray(start, end);
      }
      // Copy the bounds, so that they do not keep the whole batch in memory.
      min &&= new Uint8Array(min);
      max &&= new Uint8Array(max);
    },
    format: () => min && formatText(min, max!),
  };
}

/** Returns a tracker for one column of a data file, or undefined if Delta has no bounds for the column's type. */
export function boundsFor({ type, width }: ColumnSpec): Bounds | undefined {
  const { precision, scale, timezone } = parametersOf(type);
  const bigints = (column: Column) => integerReader(column, width);
  const numbers = (Kind: Parameters<typeof viewAs<ArrayLike<number>>>[0]) => (column: Column) => {
    const values = viewAs(Kind, column.values);
    return (row: number) => values[row]!;
  };
  switch (type.typeId) {
    case Type.Int: {
      const readerOf = width === 8 ? bigints : numbers([Int8Array, Int16Array, Int32Array][width >> 1]!);
      return numberBounds<number | bigint>(readerOf, (min, max) => [String(min), String(max)]);
    }
    case Type.Float:
      return numberBounds(numbers(width === 4 ? Float32Array : Float64Array), formatFloats);
    case Type.Decimal:
      return numberBounds(bigints, (min, max) => formatDecimals(min, max, precision, scale));
    case Type.Date:
      return numberBounds(numbers(Int32Array), (min, max) => formatTimes(min * DAY_MS, max * DAY_MS, 10));
    case Type.Timestamp:
      // Delta statistics hold milliseconds. Round the maximum up, because some engines do not expect a truncated one.
      return numberBounds(bigints, (min, max) =>
        formatTimes(Number(floorDivide(min, 1000n)), Number(floorDivide(max + 999n, 1000n)), timezone ? 24 : 23),
      );
    default:
      return type.typeId === Type.Utf8 ? textBounds() : undefined;
  }
}
