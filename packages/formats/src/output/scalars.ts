import { isAscii } from 'node:buffer';
import {
  type Column,
  type ColumnSpec,
  decodeFloat16,
  encodeFloat16,
  formatDecimal,
  getBit,
  parametersOf,
  TIME_UNITS,
} from '@arrow-journal/ipc';
import { DateUnit, IntervalUnit, Type } from 'apache-arrow';
import { formatUuid, isUuid } from '../base/uuid.ts';
import { formatClock, formatDate, formatSeconds, instantFormatter } from './times.ts';

/** Returns the text of a column's value in `row`, which must not be null. */
export type ValueText = (row: number) => string;

function integerReader(view: DataView, width: number, isSigned: boolean): (row: number) => number | bigint {
  if (width === 1) return (row) => (isSigned ? view.getInt8(row) : view.getUint8(row));
  if (width === 2) return (row) => (isSigned ? view.getInt16(row * 2, true) : view.getUint16(row * 2, true));
  if (width === 4) return (row) => (isSigned ? view.getInt32(row * 4, true) : view.getUint32(row * 4, true));
  return (row) => {
    let at = (row + 1) * width - 8;
    if (width === 8 && view.getInt32(at + 4, true) === 0) return view.getUint32(at, true);
    let value = isSigned ? view.getBigInt64(at, true) : view.getBigUint64(at, true);
    for (at -= 8; at >= row * width; at -= 8) value = (value << 64n) | view.getBigUint64(at, true);
    return value;
  };
}

/** A whole float keeps a `.0`, so that it is read as a float again. */
function formatFloat(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? `${value}.0` : String(value);
}

/** Rounds `value` to the fewest significant digits, at least `digits`, from which `round` gives `value` back. */
function shortest(value: number, digits: number, round: (value: number) => number): number {
  if (value === 0 || !Number.isFinite(value)) return value;
  const candidate = Number(value.toPrecision(digits));
  return round(candidate) === value ? candidate : shortest(value, digits + 1, round);
}

function floatText(view: DataView, width: number): ValueText {
  if (width === 8) return (row) => formatFloat(view.getFloat64(row * 8, true));
  if (width === 4) return (row) => formatFloat(shortest(view.getFloat32(row * 4, true), 6, Math.fround));
  const round = (value: number) => decodeFloat16(encodeFloat16(value));
  return (row) => formatFloat(shortest(decodeFloat16(view.getUint16(row * 2, true)), 3, round));
}

function intervalText(view: DataView, unit: IntervalUnit): ValueText {
  const int = (at: number) => view.getInt32(at, true);
  if (unit === IntervalUnit.YEAR_MONTH) return (row) => `P${int(row * 4)}M`;
  if (unit === IntervalUnit.DAY_TIME) return (row) => `P${int(row * 8)}D${formatSeconds(BigInt(int(row * 8 + 4)), 3)}`;
  return (row) => `P${int(row * 16)}M${int(row * 16 + 4)}D${formatSeconds(view.getBigInt64(row * 16 + 8, true), 9)}`;
}

function bytesText(spec: ColumnSpec, { values, offsets }: Column): ValueText {
  const { isText, layout, width } = spec;
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.length);
  if (isUuid(spec)) return (row) => formatUuid(bytes, row * width);
  if (layout === 'fixed') return (row) => bytes.toString('base64', row * width, (row + 1) * width);
  if (!isText || bytes.length > 2 ** 26 || !isAscii(bytes)) {
    return (row) => bytes.toString(isText ? 'utf8' : 'base64', offsets[row], offsets[row + 1]);
  }
  const all = bytes.toString('latin1');
  return (row) => all.slice(offsets[row], offsets[row + 1]);
}

/**
 * Formats a column that has no children. Every digit is kept, times are ISO 8601 in UTC, and bytes other than UUIDs are
 * Base64.
 */
export function scalarText(spec: ColumnSpec, column: Column): ValueText {
  const { values } = column;
  const { type, width } = spec;
  const { isSigned = true, scale, unit, timezone } = parametersOf(type);
  const view = new DataView(values.buffer, values.byteOffset, values.length);
  const integer = integerReader(view, width, isSigned);
  const instant = (format: (count: bigint) => string) => (row: number) => format(view.getBigInt64(row * 8, true));
  switch (type.typeId) {
    case Type.Bool:
      return (row) => (getBit(values, row) ? 'true' : 'false');
    case Type.Int:
      return (row) => String(integer(row));
    case Type.Float:
      return floatText(view, width);
    case Type.Decimal:
      return (row) => formatDecimal(BigInt(integer(row)), scale);
    case Type.Date:
      return unit === DateUnit.DAY ? (row) => formatDate(Number(integer(row))) : instant(instantFormatter(3, '', true));
    case Type.Timestamp:
      return instant(instantFormatter(TIME_UNITS[unit]!.scale, timezone ? 'Z' : ''));
    case Type.Time:
      return (row) => formatClock(Number(integer(row)), TIME_UNITS[unit]!.scale);
    case Type.Duration:
      return instant((count) => `P${formatSeconds(count, TIME_UNITS[unit]!.scale)}`);
    case Type.Interval:
      return intervalText(view, unit);
    default:
      return bytesText(spec, column);
  }
}
