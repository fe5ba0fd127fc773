import { TimeUnit } from 'apache-arrow';
import { viewAs } from '../base/bytes.ts';
import type { Column } from '../column/column.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { parametersOf } from '../schema/types.ts';
import { countUnitOf, SECONDS_PER_DAY, TIME_UNITS } from '../values/time-units.ts';

/** A `Date` holds this many milliseconds on each side of 1970. */
const MAX_DATE_MILLISECONDS = 8.64e15;
const TWO_DIGITS = Array.from({ length: 60 }, (_, value) => String(value).padStart(2, '0'));
const THREE_DIGITS = Array.from({ length: 1000 }, (_, value) => String(value).padStart(3, '0'));

function formatClock(seconds: number): string {
  const minutes = Math.floor(seconds / 60);
  return `${TWO_DIGITS[Math.floor(minutes / 60)]}:${TWO_DIGITS[minutes % 60]}:${TWO_DIGITS[seconds % 60]}`;
}

/** Formats the fraction of a second with 3, 6 or 9 digits. */
function formatFraction(fraction: number, digits: number): string {
  const last = THREE_DIGITS[fraction % 1000]!;
  return digits === 3 ? last : formatFraction(Math.floor(fraction / 1000), digits - 3) + last;
}

function ticksOf({ width }: ColumnSpec, { values }: Column): Int32Array | BigInt64Array {
  return width === 4 ? viewAs(Int32Array, values) : viewAs(BigInt64Array, values);
}

function dateReader(spec: ColumnSpec, column: Column, millisecondsPerTick: number): (row: number) => Date | bigint {
  const ticks = ticksOf(spec, column);
  const words = viewAs(Int32Array, column.values);
  const isLong = spec.width === 8;
  return (row) => {
    const count = isLong ? words[row * 2 + 1]! * 2 ** 32 + (words[row * 2]! >>> 0) : words[row]!;
    const milliseconds = count * millisecondsPerTick;
    return Math.abs(milliseconds) <= MAX_DATE_MILLISECONDS ? new Date(milliseconds) : BigInt(ticks[row]!);
  };
}

function isoReader(spec: ColumnSpec, column: Column): (row: number) => string | bigint {
  const { scale } = TIME_UNITS[parametersOf(spec.type).unit]!;
  const ticks = viewAs(BigInt64Array, column.values);
  const perSecond = 10n ** BigInt(scale);
  // Neighbouring rows are mostly in the same second, or at least on the same day.
  let [day, dayText] = [Number.NaN, ''];
  let [secondStart, secondEnd, secondText] = [0n, 0n, ''];
  return (row) => {
    const tick = ticks[row]!;
    if (tick < secondStart || tick >= secondEnd) {
      const whole = tick / perSecond - (tick % perSecond < 0n ? 1n : 0n);
      const seconds = Number(whole);
      if (Math.abs(seconds) * 1000 > MAX_DATE_MILLISECONDS) return tick;
      if (Math.floor(seconds / SECONDS_PER_DAY) !== day) {
        day = Math.floor(seconds / SECONDS_PER_DAY);
        dayText = new Date(seconds * 1000).toISOString().slice(0, -'00:00:00.000Z'.length);
      }
      secondStart = whole * perSecond;
      secondEnd = secondStart + perSecond;
      secondText = `${dayText}${formatClock(seconds - day * SECONDS_PER_DAY)}.`;
    }
    return `${secondText}${formatFraction(Number(tick - secondStart), scale)}Z`;
  };
}

/**
 * Reads timestamps and dates: as a `Date` if that holds the column's unit, and otherwise as ISO 8601 text. A time outside
 * the range of `Date` is given as the stored bigint.
 */
export function instantReader(spec: ColumnSpec, column: Column): (row: number) => Date | string | bigint {
  const milliseconds = countUnitOf(spec.type)!.nanoseconds / TIME_UNITS[TimeUnit.MILLISECOND].nanoseconds;
  return milliseconds > 0n ? dateReader(spec, column, Number(milliseconds)) : isoReader(spec, column);
}

/** Reads times of day as text. Arrow data may hold a count that is no time of day, which is given as a bigint. */
export function clockReader(spec: ColumnSpec, column: Column): (row: number) => string | bigint {
  const { scale } = TIME_UNITS[parametersOf(spec.type).unit]!;
  const ticks = ticksOf(spec, column);
  const perSecond = 10 ** scale;
  return (row) => {
    const tick = Number(ticks[row]!);
    if (tick < 0 || tick >= SECONDS_PER_DAY * perSecond) return BigInt(ticks[row]!);
    const clock = formatClock(Math.floor(tick / perSecond));
    return scale === 0 ? clock : `${clock}.${formatFraction(tick % perSecond, scale)}`;
  };
}
