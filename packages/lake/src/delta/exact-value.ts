import { type ColumnSpec, countUnitOf, decodeFloat16, formatDecimal, parametersOf } from '@arrow-journal/ipc';
import { DataType } from 'apache-arrow';

function floatOf(bytes: Buffer): number {
  if (bytes.length === 2) return decodeFloat16(bytes.readUInt16LE());
  return bytes.length === 4 ? bytes.readFloatLE() : bytes.readDoubleLE();
}

function integerOf(bytes: Buffer, isSigned: boolean): bigint {
  const unsigned = BigInt(`0x${bytes.reverse().toString('hex')}`);
  return isSigned ? BigInt.asIntN(8 * bytes.length, unsigned) : unsigned;
}

/**
 * Spells a number or a time so that every type that holds it exactly gives the same text. Times are in nanoseconds.
 * Returns undefined for the other types, which are never widened.
 */
export function exactText({ type }: ColumnSpec, value: Uint8Array): string | undefined {
  const { isSigned, scale } = parametersOf(type);
  if (DataType.isInt(type)) return String(integerOf(Buffer.from(value), isSigned));
  if (DataType.isFloat(type)) {
    const float = floatOf(Buffer.from(value));
    return String(Number.isInteger(float) ? BigInt(float) : float);
  }
  if (DataType.isDecimal(type)) {
    const text = formatDecimal(integerOf(Buffer.from(value), true), scale);
    return scale > 0 ? text.replace(/\.?0*$/, '') : text;
  }
  const unit = countUnitOf(type);
  return unit && String(integerOf(Buffer.from(value), true) * unit.nanoseconds);
}
