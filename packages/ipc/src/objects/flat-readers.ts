import { isAscii } from 'node:buffer';
import { Type } from 'apache-arrow';
import { viewAs } from '../base/bytes.ts';
import { JournalError } from '../base/error.ts';
import type { Column } from '../column/column.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { parametersOf } from '../schema/types.ts';
import { formatDecimal } from '../values/decimal.ts';
import { decodeFloat16 } from '../values/float16.ts';
import { isDeclaredJson, isJson, parseJson } from '../values/json.ts';
import { clockReader, instantReader } from './time-readers.ts';

/** Returns a new JavaScript value for a row of one column. */
export type Reader<Value = unknown> = (row: number) => Value;

/** V8 copies a substring up to this length. A longer one would keep the text of the whole column in memory. */
const MAX_COPIED_SUBSTRING = 12;

function elementReader(elements: ArrayLike<number | bigint>): Reader {
  return (row) => elements[row];
}

function integerReader({ type, width }: ColumnSpec, { values }: Column): Reader {
  const { isSigned } = parametersOf(type);
  if (width === 1) return elementReader(isSigned ? viewAs(Int8Array, values) : values);
  if (width === 2) return elementReader(isSigned ? viewAs(Int16Array, values) : viewAs(Uint16Array, values));
  if (width === 4) return elementReader(isSigned ? viewAs(Int32Array, values) : viewAs(Uint32Array, values));
  const longs = isSigned ? viewAs(BigInt64Array, values) : viewAs(BigUint64Array, values);
  return (row) => longs[row];
}

function floatReader({ width }: ColumnSpec, { values }: Column): Reader {
  if (width === 2) {
    const bits = viewAs(Uint16Array, values);
    return (row) => decodeFloat16(bits[row]!);
  }
  const floats = width === 4 ? viewAs(Float32Array, values) : viewAs(Float64Array, values);
  return (row) => floats[row];
}

function viewOf({ buffer, byteOffset, byteLength }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

function decimalReader({ type, width }: ColumnSpec, { values }: Column): Reader {
  const { scale } = parametersOf(type);
  const view = viewOf(values);
  return (row) => {
    const start = row * width;
    if (width === 4) return formatDecimal(BigInt(view.getInt32(start, true)), scale);
    let unscaled = view.getBigInt64(start + width - 8, true);
    for (let at = start + width - 16; at >= start; at -= 8) unscaled = (unscaled << 64n) | view.getBigUint64(at, true);
    return formatDecimal(unscaled, scale);
  };
}

function intervalReader({ width }: ColumnSpec, { values }: Column): Reader {
  const view = viewOf(values);
  const int = (at: number) => view.getInt32(at, true);
  if (width === 4) return (row) => ({ months: int(row * 4) });
  if (width === 8) return (row) => ({ days: int(row * 8), milliseconds: int(row * 8 + 4) });
  return (row) => ({
    months: int(row * 16),
    days: int(row * 16 + 4),
    nanoseconds: view.getBigInt64(row * 16 + 8, true),
  });
}

export function fixedReader(spec: ColumnSpec, column: Column): Reader {
  switch (spec.type.typeId) {
    case Type.Int:
      return integerReader(spec, column);
    case Type.Float:
      return floatReader(spec, column);
    case Type.Decimal:
      return decimalReader(spec, column);
    case Type.Timestamp:
    case Type.Date:
      return instantReader(spec, column);
    case Type.Time:
      return clockReader(spec, column);
    case Type.Duration:
      return elementReader(viewAs(BigInt64Array, column.values));
    case Type.Interval:
      return intervalReader(spec, column);
    default:
      return (row) => new Uint8Array(column.values.subarray(row * spec.width, (row + 1) * spec.width));
  }
}

export function textReader({ values, offsets, length }: Column): Reader<string> {
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.length);
  const decode: Reader<string> = (row) => bytes.toString(undefined, offsets[row], offsets[row + 1]);
  if (bytes.length > Math.min(length * MAX_COPIED_SUBSTRING * 2, 2 ** 24) || !isAscii(bytes)) return decode;
  // Cutting a string is several times as fast as a call into Node.
  const text = bytes.toString('latin1');
  // Short text is often one of a few words. Sharing their strings saves memory, and time in garbage collection.
  const recent = new Array<string>(64).fill('');
  return (row) => {
    const start = offsets[row]!;
    const end = offsets[row + 1]!;
    if (end - start > MAX_COPIED_SUBSTRING) return decode(row);
    if (end === start) return '';
    const slot = (values[start]! * 7 + values[end - 1]! + (end - start) * 11) & 63;
    const known = recent[slot]!;
    if (known.length === end - start && text.startsWith(known, start)) return known;
    recent[slot] = text.slice(start, end);
    return recent[slot];
  };
}

function jsonReader(spec: ColumnSpec, textAt: Reader<string>): Reader {
  const isDeclared = isDeclaredJson(spec);
  return (row) => {
    const text = textAt(row);
    try {
      const value = parseJson(text);
      return isDeclared || (typeof value !== 'string' && value !== null) ? value : text;
    } catch (cause) {
      if (!isDeclared) return text;
      const message = `Column "${spec.path}" holds text that is not JSON. Read it as Arrow data, or leave it out.`;
      throw new JournalError('INVALID_INPUT', message, { cause, column: spec.path });
    }
  };
}

export function bytesReader(spec: ColumnSpec, column: Column): Reader {
  if (spec.isText) return isJson(spec) ? jsonReader(spec, textReader(column)) : textReader(column);
  const { values, offsets } = column;
  return (row) => new Uint8Array(values.subarray(offsets[row], offsets[row + 1]));
}
