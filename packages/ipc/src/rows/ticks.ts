import { types } from 'node:util';
import { TimeUnit } from 'apache-arrow';
import type { ColumnSpec } from '../schema/spec.ts';
import { emptyIsoTime, parseIsoTime, scanClock } from '../values/iso-time.ts';
import { type CountUnit, countUnitOf, DAYS, TIME_UNITS } from '../values/time-units.ts';
import { typeMismatch } from './bad-value.ts';

/**
 * Converts a value to a count of the column's unit, as a safe integer or a bigint. Throws a `BadValue` if it cannot.
 */
export type Ticks = (value: unknown) => number | bigint;

const MILLISECONDS = TIME_UNITS[TimeUnit.MILLISECOND];

function inUnit(spec: ColumnSpec, unit: CountUnit, value: unknown, nanoseconds: bigint | undefined): bigint {
  if (nanoseconds !== undefined && nanoseconds % unit.nanoseconds === 0n) return nanoseconds / unit.nanoseconds;
  throw typeMismatch(spec, value, `Round it to whole ${unit.name}, or give those as a bigint.`);
}

/** Returns undefined unless the time is whole nanoseconds, which a double is only at multiples of 1/64 millisecond. */
function nanosecondsOf(milliseconds: number): bigint | undefined {
  return Number.isInteger(milliseconds * 64) ? BigInt(milliseconds * 64) * 15_625n : undefined;
}

/** The time of an ISO 8601 string, a Date or epoch milliseconds. Undefined for any other value. */
export function instantNanoseconds(value: unknown): bigint | undefined {
  if (typeof value === 'string') return parseIsoTime(value)?.nanoseconds;
  const time = types.isDate(value) ? value.getTime() : value;
  return typeof time === 'number' ? nanosecondsOf(time) : undefined;
}

/** The time since midnight of a string such as `09:30:00.25`. Undefined for any other value. */
export function clockNanoseconds(value: unknown): bigint | undefined {
  const parts = emptyIsoTime();
  const isClock = typeof value === 'string' && scanClock(value, 0, parts) === value.length;
  return isClock ? BigInt(parts.seconds * 1e9 + parts.nanoseconds) : undefined;
}

/** For timestamps and dates. */
export function instantTicks(spec: ColumnSpec): Ticks {
  const unit = countUnitOf(spec.type)!;
  const advice = `Give a Date, an ISO 8601 string, epoch milliseconds as a number, or ${unit.name} as a bigint.`;
  return (value) => {
    if (typeof value === 'bigint') return value;
    if (typeof value === 'string') {
      const parsed = parseIsoTime(value);
      if (!parsed) throw typeMismatch(spec, value, advice);
      return inUnit(spec, unit, value, parsed.nanoseconds);
    }
    const time = typeof value === 'object' && (value instanceof Date || types.isDate(value)) ? value.getTime() : value;
    if (typeof time !== 'number' || !(Math.abs(time) <= Number.MAX_SAFE_INTEGER))
      throw typeMismatch(spec, value, advice);
    return unit === MILLISECONDS && Number.isInteger(time) ? time : inUnit(spec, unit, value, nanosecondsOf(time));
  };
}

/**
 * Accepts a bigint, or a number if the unit is milliseconds. For other units, a number could mean either of the two.
 */
function countOf(unit: CountUnit, value: unknown): number | bigint | undefined {
  if (typeof value === 'bigint') return value;
  return unit === MILLISECONDS && typeof value === 'number' && Number.isSafeInteger(value) ? value : undefined;
}

export function durationTicks(spec: ColumnSpec): Ticks {
  const unit = countUnitOf(spec.type)!;
  return (value) => {
    const ticks = countOf(unit, value);
    if (ticks === undefined) throw typeMismatch(spec, value, `Give whole ${unit.name} as a bigint.`);
    return ticks;
  };
}

/** For times of day. */
export function clockTicks(spec: ColumnSpec): Ticks {
  const unit = countUnitOf(spec.type)!;
  const perDay = DAYS.nanoseconds / unit.nanoseconds;
  const advice = `Give a time of day such as "23:59:59", or ${unit.name} since midnight as a bigint.`;
  return (value) => {
    const nanoseconds = clockNanoseconds(value);
    if (nanoseconds !== undefined) return inUnit(spec, unit, value, nanoseconds);
    const ticks = countOf(unit, value);
    if (ticks === undefined || ticks < 0 || ticks >= perDay) throw typeMismatch(spec, value, advice);
    return ticks;
  };
}
