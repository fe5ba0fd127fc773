import {
  type ColumnSpec,
  type IsoTimeParts,
  parametersOf,
  parseDecimal,
  SECONDS_PER_DAY,
  TIME_UNITS,
} from '@arrow-journal/ipc';
import { DateUnit, IntervalUnit, TimeUnit, Type } from 'apache-arrow';
import type { Conventions } from '../values/conventions.ts';
import { scanIsoBytes } from '../values/iso-bytes.ts';
import { POWERS } from '../values/number.ts';
import { AMBIGUOUS_EPOCH, type Problem } from '../values/problem.ts';
import { type Encoder, setBigInteger, setInteger } from './encoder.ts';
import { exactEncoder, typeMismatch } from './number-encoders.ts';

const BILLION = 1_000_000_000n;
const UTC = /^(?:(?:Etc\/)?(?:UTC|GMT)|Z|[+-]00:?00)$/i;
const PERIOD = /^(-?)P(?=.)(?:(-?\d+)Y)?(?:(-?\d+)M)?(?:(-?\d+)D)?(?:T(?:(-?\d+)H)?(?:(-?\d+)M)?(?:(-?[\d.]+)S)?)?$/;

const fits = (bits: number, value: bigint) => BigInt.asIntN(bits, value) === value;

/** Writes a time as a count of `unit`. Returns false if the count is not whole or is out of range. */
function setCount(view: DataView, at: number, width: number, unit: TimeUnit, parts: IsoTimeParts): boolean {
  const { scale } = TIME_UNITS[unit];
  const perSecond = POWERS[scale]!;
  const fraction = parts.nanoseconds / POWERS[9 - scale]!;
  if (!Number.isInteger(fraction)) return false;
  const whole = parts.seconds * perSecond;
  if (Math.abs(whole) < 2 ** 52) {
    setInteger(view, at, width, whole + fraction);
    return true;
  }
  const count = BigInt(parts.seconds) * BigInt(perSecond) + BigInt(fraction);
  view.setBigInt64(at, count, true);
  return fits(64, count);
}

function setDays(view: DataView, at: number, { seconds, nanoseconds }: IsoTimeParts): boolean {
  const days = seconds / SECONDS_PER_DAY;
  view.setInt32(at, days, true);
  return nanoseconds === 0 && days === (days | 0);
}

/**
 * Converts the number just scanned to `conventions.time`: as a count since 1970 if `epochUnit` is set, or else as a
 * date such as 20260403.
 */
function readNumericTime(conventions: Conventions, text: string, column: string): Problem | undefined {
  const { number, time, epochUnit } = conventions;
  if (epochUnit === undefined) {
    const isDate = /^(?:19|20)\d{6}$/.test(text) && !conventions.readTime(text.replace(/(..)(..)$/, '-$1-$2'), column);
    return isDate ? undefined : AMBIGUOUS_EPOCH;
  }
  const total = number.toBigInt(9 - TIME_UNITS[epochUnit]!.scale);
  if (total === undefined || !fits(82, total)) return { reason: 'is out of range, or finer than a nanosecond.' };
  const rest = ((total % BILLION) + BILLION) % BILLION;
  Object.assign(time.parts, { seconds: Number((total - rest) / BILLION), nanoseconds: Number(rest), hasZone: true });
  return undefined;
}

/**
 * Encodes dates and timestamps. A time without a UTC offset is taken as UTC, so a column in another zone refuses it.
 */
export function instantEncoder(spec: ColumnSpec, conventions: Conventions): Encoder {
  const { unit, timezone } = parametersOf(spec.type);
  const isDate = spec.type.typeId === Type.Date;
  const isDays = isDate && unit === DateUnit.DAY;
  const countUnit = isDate ? TimeUnit.MILLISECOND : unit;
  const needsOffset = Boolean(timezone) && !UTC.test(timezone!);
  const noOffset = { reason: `has no offset, such as Z or +01:00, which a column in the zone ${timezone} needs.` };
  const doesNotFit = typeMismatch(spec);
  const { parts } = conventions.time;
  return (bytes, start, end, view, at) => {
    if (!scanIsoBytes(bytes, start, end, parts)) {
      const text = bytes.toString('utf8', start, end);
      const isNumber = !conventions.readPlainNumber(bytes, start, end);
      const problem = isNumber ? readNumericTime(conventions, text, spec.path) : conventions.readTime(text, spec.path);
      if (problem) return problem;
    }
    if (needsOffset && !parts.hasZone) return noOffset;
    return (isDays ? setDays(view, at, parts) : setCount(view, at, 8, countUnit, parts)) ? undefined : doesNotFit;
  };
}

export function clockEncoder(spec: ColumnSpec, { time }: Conventions): Encoder {
  const { unit } = parametersOf(spec.type);
  const doesNotFit = typeMismatch(spec);
  return (bytes, start, end, view, at) => {
    if (!time.scanClock(bytes.toString('utf8', start, end))) return { reason: 'is not a time of day.' };
    return setCount(view, at, spec.width, unit, time.parts) ? undefined : doesNotFit;
  };
}

/** Parses an ISO 8601 duration. Its time part is returned in units of 10 ** -`scale` seconds. */
function parsePeriod(text: string, scale: number): [months: bigint, days: bigint, time: bigint] | undefined {
  const match = PERIOD.exec(text);
  const seconds = match && parseDecimal(match[7] ?? '0', 40, scale);
  if (!match || typeof seconds !== 'bigint') return undefined;
  const part = (group: number) => BigInt(match[group] ?? 0);
  const sign = match[1] ? -1n : 1n;
  const time = (part(5) * 60n + part(6)) * 60n * 10n ** BigInt(scale) + seconds;
  return [sign * (part(2) * 12n + part(3)), sign * part(4), sign * time];
}

/** Accepts an ISO 8601 duration such as `PT1.5S`, or a count of the column's unit. */
export function durationEncoder(spec: ColumnSpec, conventions: Conventions): Encoder {
  const { scale } = TIME_UNITS[parametersOf(spec.type).unit]!;
  const encodeCount = exactEncoder(spec, conventions, true);
  return (bytes, start, end, view, at) => {
    const period = parsePeriod(bytes.toString('latin1', start, end), scale);
    if (!period) return encodeCount(bytes, start, end, view, at) && typeMismatch(spec);
    const [months, days, time] = period;
    const count = days * BigInt(SECONDS_PER_DAY * 10 ** scale) + time;
    view.setBigInt64(at, count, true);
    return months === 0n && fits(64, count) ? undefined : typeMismatch(spec);
  };
}

/** For each interval unit, the widths in bytes of its months, days and time. */
const INTERVAL_WIDTHS = {
  [IntervalUnit.YEAR_MONTH]: [4, 0, 0],
  [IntervalUnit.DAY_TIME]: [0, 4, 4],
  [IntervalUnit.MONTH_DAY_NANO]: [4, 4, 8],
};

export function intervalEncoder(spec: ColumnSpec): Encoder {
  const unit: IntervalUnit = parametersOf(spec.type).unit;
  return (bytes, start, end, view, at) => {
    const period = parsePeriod(bytes.toString('latin1', start, end), unit === IntervalUnit.DAY_TIME ? 3 : 9);
    let position = at;
    for (const [part, width] of INTERVAL_WIDTHS[unit].entries()) {
      if (!period || !fits(width * 8, period[part]!)) return typeMismatch(spec);
      if (width > 0) setBigInteger(view, position, width, period[part]!);
      position += width;
    }
    return undefined;
  };
}
