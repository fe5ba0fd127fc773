import * as arrow from 'apache-arrow';
import { type DataType, TimeUnit, Type } from 'apache-arrow';
import { parametersOf, sameOuterType } from '../schema/types.ts';
import { widerType } from '../schema/widening.ts';
import { digitsOfDecimal } from '../values/decimal.ts';
import { TIME_UNITS } from '../values/time-units.ts';
import { clockNanoseconds, instantNanoseconds } from './ticks.ts';

const MAX_DECIMAL_DIGITS = 76;

function decimalFor(text: string): DataType | undefined {
  const digits = digitsOfDecimal(text);
  if (!digits) return undefined;
  const precision = Math.max(1, digits.whole + digits.fraction);
  if (precision > MAX_DECIMAL_DIGITS) return undefined;
  return new arrow.Decimal(digits.fraction, precision, precision > 38 ? 256 : 128);
}

function isWhole(value: unknown): value is number | bigint {
  return typeof value === 'bigint' || Number.isSafeInteger(value);
}

/** The narrowest integer type for `value`, of the same signedness if it can be, or else a decimal. */
function integerFor(value: number | bigint, prefersSigned: boolean): DataType | undefined {
  const whole = BigInt(value);
  for (const isSigned of [prefersSigned, !prefersSigned]) {
    for (const bits of [8, 16, 32, 64] as const) {
      const held = isSigned ? BigInt.asIntN(bits, whole) : BigInt.asUintN(bits, whole);
      if (held === whole) return new arrow.Int(isSigned, bits);
    }
  }
  return BigInt.asIntN(256, whole) === whole ? decimalFor(String(whole)) : undefined;
}

/** The coarsest unit that counts this time in whole numbers. */
export function unitFor(nanoseconds: bigint): TimeUnit {
  return TIME_UNITS.findIndex((unit) => nanoseconds % unit.nanoseconds === 0n);
}

/** The narrowest type of the same family as `type` that holds `value`. */
function typeFor(type: DataType, value: unknown): DataType | undefined {
  const { isSigned, timezone } = parametersOf(type);
  switch (type.typeId) {
    case Type.Int:
      if (isWhole(value)) return integerFor(value, isSigned);
      if (typeof value === 'string') return decimalFor(value);
      return typeof value === 'number' ? new arrow.Float64() : undefined;
    case Type.Float:
      if (typeof value !== 'number') return undefined;
      return Object.is(Math.fround(value), value) ? new arrow.Float32() : new arrow.Float64();
    case Type.Decimal:
      return typeof value === 'string' ? decimalFor(value) : undefined;
    case Type.Timestamp: {
      const nanoseconds = instantNanoseconds(value);
      return nanoseconds === undefined ? undefined : new arrow.Timestamp(unitFor(nanoseconds), timezone);
    }
    case Type.Time: {
      const nanoseconds = clockNanoseconds(value);
      if (nanoseconds === undefined) return undefined;
      const unit = unitFor(nanoseconds);
      return new arrow.Time(unit, unit < TimeUnit.MICROSECOND ? 32 : 64);
    }
    default:
      return undefined;
  }
}

/** The type to which a column of `type` has to grow to hold `value`. Undefined if growing would not help. */
export function widenFor(type: DataType, value: unknown): DataType | undefined {
  const needed = typeFor(type, respell(type, value));
  const wider = needed && widerType(type, needed);
  return wider && !sameOuterType(wider, type) ? wider : undefined;
}

/**
 * An integer column may have grown into a decimal or a float, and its producers go on sending integers. This spells such
 * an integer as the column takes it, if that is exact. Any other value is returned as it is.
 */
export function respell({ typeId }: DataType, value: unknown): unknown {
  if (typeId === Type.Decimal && isWhole(value)) return String(value);
  if (typeId !== Type.Float || typeof value !== 'bigint') return value;
  const number = Number(value);
  return Number.isFinite(number) && BigInt(number) === value ? number : value;
}
