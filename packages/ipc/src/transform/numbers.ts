import { type DataType, Type } from 'apache-arrow';
import { allocate } from '../base/bytes.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { parametersOf } from '../schema/types.ts';
import { SIGNIFICAND_BITS } from '../schema/widening.ts';
import { formatDecimal } from '../values/decimal.ts';
import { decodeFloat16, encodeFloat16 } from '../values/float16.ts';
import { countUnitOf } from '../values/time-units.ts';

// Converts the values of integer, float, decimal and time columns. All but floats are stored as integers.

/** A stored value. An integer is a bigint only if a number cannot hold it. */
type Value = number | bigint;
type Read = (view: DataView, at: number) => Value;
/** Returns false, and writes nothing, if the type does not hold the value exactly. */
type Write = (view: DataView, at: number, value: Value) => boolean;

const WORD = 2 ** 32;

const isFloat = ({ type }: ColumnSpec) => type.typeId === Type.Float;
const isSigned = ({ type }: ColumnSpec) => type.typeId !== Type.Int || parametersOf(type).isSigned;
const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const scaleOf = (type: DataType) => (type.typeId === Type.Decimal ? parametersOf(type).scale : 0);

/** The range of a type's stored integers. `end` is not included. */
function rangeOf(spec: ColumnSpec): { least: bigint; end: bigint } {
  const end = 1n << BigInt(spec.width * 8 - Number(isSigned(spec)));
  return { least: isSigned(spec) ? -end : 0n, end };
}

/** What a stored integer is multiplied and divided by. At least one of the two is 1. */
function ratioOf(from: DataType, to: DataType): [times: bigint, per: bigint] {
  const [source, target] = [countUnitOf(from)?.nanoseconds, countUnitOf(to)?.nanoseconds];
  if (source && target) return source > target ? [source / target, 1n] : [1n, target / source];
  const digits = scaleOf(to) - scaleOf(from);
  return digits > 0 ? [10n ** BigInt(digits), 1n] : [1n, 10n ** BigInt(-digits)];
}

function readerOf(spec: ColumnSpec): Read {
  const { width } = spec;
  const signed = isSigned(spec);
  if (isFloat(spec)) {
    if (width === 2) return (view, at) => decodeFloat16(view.getUint16(at, true));
    return width === 4 ? (view, at) => view.getFloat32(at, true) : (view, at) => view.getFloat64(at, true);
  }
  if (width === 1) return (view, at) => (signed ? view.getInt8(at) : view.getUint8(at));
  if (width === 2) return (view, at) => (signed ? view.getInt16(at, true) : view.getUint16(at, true));
  const readTop = (view: DataView, at: number) => (signed ? view.getInt32(at, true) : view.getUint32(at, true));
  if (width === 4) return readTop;
  return (view, at) => {
    let small = readTop(view, at + width - 4);
    for (let word = at + width - 8; word >= at; word -= 4) small = small * WORD + view.getUint32(word, true);
    if (Number.isSafeInteger(small)) return small;
    let large = signed ? view.getBigInt64(at + width - 8, true) : view.getBigUint64(at + width - 8, true);
    for (let word = at + width - 16; word >= at; word -= 8) large = (large << 64n) | view.getBigUint64(word, true);
    return large;
  };
}

function floatWriter({ width }: ColumnSpec): Write {
  return (view, at, value) => {
    const number = Number(value);
    if (typeof value === 'bigint' && BigInt(number) !== value) return false;
    const rounded = width === 8 ? number : width === 4 ? Math.fround(number) : decodeFloat16(encodeFloat16(number));
    if (!Object.is(rounded, number)) return false;
    if (width === 8) view.setFloat64(at, number, true);
    else if (width === 4) view.setFloat32(at, number, true);
    else view.setUint16(at, encodeFloat16(number), true);
    return true;
  };
}

function integerWriter(spec: ColumnSpec, times: bigint, per: bigint): Write {
  const { width } = spec;
  const { least, end } = rangeOf(spec);
  const [smallLeast, smallEnd, smallTimes] = [Number(least), Number(end), per === 1n ? Number(times) : Number.NaN];
  const writeSmall = (view: DataView, at: number, value: number) => {
    if (value < smallLeast || value >= smallEnd) return false;
    if (width === 1) view.setInt8(at, value);
    else if (width === 2) view.setInt16(at, value, true);
    else {
      for (let word = 0, rest = value; word < width; word += 4, rest = Math.floor(rest / WORD))
        view.setInt32(at + word, rest, true);
    }
    return true;
  };
  return (view, at, value) => {
    if (typeof value === 'number') {
      if (!Number.isInteger(value) || Object.is(value, -0)) return false;
      if (Number.isSafeInteger(value * smallTimes)) return writeSmall(view, at, value * smallTimes);
    }
    let scaled = BigInt(value) * times;
    if (per !== 1n) {
      if (scaled % per !== 0n) return false;
      scaled /= per;
    }
    if (scaled < least || scaled >= end) return false;
    if (width < 8) return writeSmall(view, at, Number(scaled));
    view.setBigInt64(at, scaled, true);
    for (let word = 8; word < width; word += 8) view.setBigInt64(at + word, scaled >> BigInt(word * 8), true);
    return true;
  };
}

/**
 * Returns a function that converts a `values` buffer between two types, of which one widens to the other. It calls
 * `onInexact` for each row that does not convert exactly, and leaves that row zero.
 */
export function numberConverter(
  from: ColumnSpec,
  to: ColumnSpec,
): (values: Uint8Array, rows: number, onInexact: (row: number) => void) => Uint8Array {
  const read = readerOf(from);
  const write = isFloat(to) ? floatWriter(to) : integerWriter(to, ...ratioOf(from.type, to.type));
  return (values, rows, onInexact) => {
    const converted = allocate(rows * to.width);
    const source = viewOf(values);
    const target = viewOf(converted);
    for (let row = 0; row < rows; row++) {
      if (!write(target, row * to.width, read(source, row * from.width))) onInexact(row);
    }
    return converted;
  };
}

/** Whether every value that `from` can store converts exactly to `to`, a type that it widens to. */
export function isAlwaysExact(from: ColumnSpec, to: ColumnSpec): boolean {
  if (isFloat(from)) return true;
  const { least, end } = rangeOf(from);
  if (isFloat(to)) return end <= 2 ** SIGNIFICAND_BITS[parametersOf(to.type).precision]!;
  const [times] = ratioOf(from.type, to.type);
  return least * times >= rangeOf(to).least && (end - 1n) * times < rangeOf(to).end;
}

/** The value in a row, for an error message. */
export function describeNumber(spec: ColumnSpec, values: Uint8Array, row: number): string {
  const value = readerOf(spec)(viewOf(values), row * spec.width);
  if (isFloat(spec)) return String(value);
  const unit = countUnitOf(spec.type);
  return unit ? `${value} ${unit.name}` : formatDecimal(BigInt(value), scaleOf(spec.type));
}
