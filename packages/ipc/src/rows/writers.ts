import { Type } from 'apache-arrow';
import type { GrowableBuffer } from '../column/growable-buffer.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { parametersOf } from '../schema/types.ts';
import { parseDecimal } from '../values/decimal.ts';
import { decodeFloat16, encodeFloat16 } from '../values/float16.ts';
import { typeMismatch } from './bad-value.ts';
import { asBytes, isRecord } from './kind.ts';
import { clockTicks, durationTicks, instantNanoseconds, instantTicks, type Ticks } from './ticks.ts';

/** Writes one fixed-width value at byte `start`, or throws a `BadValue`. The caller has reserved the space. */
export type Writer = (target: GrowableBuffer, start: number, value: unknown) => void;

/**
 * Writes an integer given as a safe number or a bigint. Returns false for any other value, or one that is out of range.
 */
type IntegerWriter = (target: GrowableBuffer, start: number, value: unknown) => boolean;

function longWriter(isSigned: boolean): IntegerWriter {
  return (target, start, value) => {
    if (typeof value === 'bigint') {
      target.longs[start >>> 3] = value;
      return (isSigned ? BigInt.asIntN(64, value) : BigInt.asUintN(64, value)) === value;
    }
    if (typeof value !== 'number' || !Number.isSafeInteger(value)) return false;
    target.ints[start >>> 2] = value;
    target.ints[(start >>> 2) + 1] = Math.floor(value / 2 ** 32);
    return isSigned || value >= 0;
  };
}

function integerWriter(width: number, isSigned: boolean): IntegerWriter {
  if (width === 8) return longWriter(isSigned);
  const least = isSigned ? -(2 ** (width * 8 - 1)) : 0;
  const limit = least + 2 ** (width * 8);
  return (target, start, given) => {
    const value = typeof given === 'bigint' ? Number(given) : given;
    if (typeof value !== 'number' || !Number.isInteger(value) || value < least || value >= limit) return false;
    if (width === 4) target.ints[start >>> 2] = value;
    else if (width === 2) target.view.setInt16(start, value, true);
    else target.bytes[start] = value;
    return true;
  };
}

function intWriter(spec: ColumnSpec): Writer {
  const { isSigned, bitWidth } = parametersOf(spec.type);
  const write = integerWriter(spec.width, isSigned);
  const least = isSigned ? -(1n << BigInt(bitWidth - 1)) : 0n;
  const form = bitWidth === 64 ? ', as a bigint beyond Number.MAX_SAFE_INTEGER' : '';
  const advice = `Give a whole number from ${least} to ${least + (1n << BigInt(bitWidth)) - 1n}${form}.`;
  return (target, start, value) => {
    if (!write(target, start, value)) throw typeMismatch(spec, value, advice);
  };
}

/** Says how to get a column that takes dates, for one that a number has made a float. */
export function declareTimestamp(name: string): string {
  const schema = `schema: { ${/^[a-z_]\w*$/i.test(name) ? name : JSON.stringify(name)}: 'timestamp(us,UTC)' }`;
  return `For a column that takes dates, ISO 8601 text and epoch milliseconds alike, create the journal with ${schema}.`;
}

function numberAdvice({ name, path }: ColumnSpec, value: unknown): string {
  const isDate = typeof value !== 'number' && instantNanoseconds(value) !== undefined;
  if (!isDate) return 'Give a number.';
  if (name === path) return `Give a number. ${declareTimestamp(name)}`;
  return 'Give a number. For a field that takes dates, declare it as timestamp(us,UTC) in the schema of a new journal.';
}

function floatWriter(spec: ColumnSpec): Writer {
  const { width } = spec;
  return (target, start, value) => {
    if (typeof value !== 'number') throw typeMismatch(spec, value, numberAdvice(spec, value));
    if (width === 8) target.view.setFloat64(start, value, true);
    else if (width === 4) {
      if (!Object.is(Math.fround(value), value))
        throw typeMismatch(spec, value, 'Math.fround settles how it is rounded.');
      target.view.setFloat32(start, value, true);
    } else {
      const bits = encodeFloat16(value);
      if (!Object.is(decodeFloat16(bits), value)) throw typeMismatch(spec, value, 'Round it to half precision first.');
      target.view.setUint16(start, bits, true);
    }
  };
}

function decimalWriter(spec: ColumnSpec): Writer {
  const { precision, scale, bitWidth } = parametersOf(spec.type);
  const advice = `Give a decimal string that needs no rounding and at most ${precision} digits at scale ${scale}.`;
  return (target, start, value) => {
    let rest = typeof value === 'string' ? parseDecimal(value, precision, scale) : undefined;
    if (rest === undefined || BigInt.asIntN(bitWidth, rest) !== rest) throw typeMismatch(spec, value, advice);
    if (bitWidth === 32) target.ints[start >>> 2] = Number(rest);
    else for (let word = 0; word < bitWidth / 64; word++, rest >>= 64n) target.longs[(start >>> 3) + word] = rest;
  };
}

function ticksWriter(spec: ColumnSpec, ticksOf: Ticks): Writer {
  const write = integerWriter(spec.width, true);
  return (target, start, value) => {
    if (!write(target, start, ticksOf(value))) throw typeMismatch(spec, value, 'It is outside the range of the type.');
  };
}

/** For each `IntervalUnit`, its parts and their widths. */
const INTERVAL_PARTS: Record<string, number>[] = [
  { months: 4 },
  { days: 4, milliseconds: 4 },
  { months: 4, days: 4, nanoseconds: 8 },
];

function intervalWriter(spec: ColumnSpec): Writer {
  const widths = INTERVAL_PARTS[parametersOf(spec.type).unit]!;
  const parts = Object.entries(widths).map(([name, width]) => ({ name, width, write: integerWriter(width, true) }));
  const advice = `Give { ${Object.keys(widths).join(', ')} }, with whole numbers in range.`;
  return (target, start, value) => {
    if (!isRecord(value) || Object.keys(value).some((key) => !Object.hasOwn(widths, key))) {
      throw typeMismatch(spec, value, advice);
    }
    let at = start;
    for (const { name, width, write } of parts) {
      if (!write(target, at, value[name] === undefined ? 0 : value[name])) throw typeMismatch(spec, value, advice);
      at += width;
    }
  };
}

function fixedBytesWriter(spec: ColumnSpec): Writer {
  return (target, start, value) => {
    const bytes = asBytes(value);
    if (bytes?.length !== spec.width) throw typeMismatch(spec, value, `Give exactly ${spec.width} bytes.`);
    target.bytes.set(bytes, start);
  };
}

/** Returns the writer for a column with the layout `fixed`. */
export function writerFor(spec: ColumnSpec): Writer {
  switch (spec.type.typeId) {
    case Type.Int:
      return intWriter(spec);
    case Type.Float:
      return floatWriter(spec);
    case Type.Decimal:
      return decimalWriter(spec);
    case Type.Timestamp:
    case Type.Date:
      return ticksWriter(spec, instantTicks(spec));
    case Type.Time:
      return ticksWriter(spec, clockTicks(spec));
    case Type.Duration:
      return ticksWriter(spec, durationTicks(spec));
    case Type.Interval:
      return intervalWriter(spec);
    default:
      return fixedBytesWriter(spec);
  }
}
