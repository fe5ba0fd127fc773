import { SECONDS_PER_DAY } from './time-units.ts';

/** An instant as plain numbers, so that reading one allocates nothing. */
export interface IsoTimeParts {
  /** Whole seconds since the epoch, rounded down. */
  seconds: number;
  /** The fraction of the second, from 0 to 999,999,999. */
  nanoseconds: number;
  /** False for a date without a time. */
  hasTime: boolean;
  hasZone: boolean;
}

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
const DAYS_FROM_YEAR_1_TO_1970 = 719_162;

/** Parses `count` digits from `start`. Returns -1 if they are not all digits. */
function digitsAt(text: string, start: number, count: number): number {
  if (start + count > text.length) return -1;
  let value = 0;
  for (let at = start; at < start + count; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

function daysSinceEpoch(year: number, month: number, day: number): number | undefined {
  if (month < 1 || month > 12 || day < 1) return undefined;
  const leapDay = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  if (day > DAYS_IN_MONTH[month - 1]! + (month === 2 ? leapDay : 0)) return undefined;
  const past = year - 1;
  const beforeYear = past * 365 + Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400);
  return beforeYear + DAYS_BEFORE_MONTH[month - 1]! + (month > 2 ? leapDay : 0) + day - 1 - DAYS_FROM_YEAR_1_TO_1970;
}

/** Reads `YYYY-MM-DD` or `±YYYYYY-MM-DD` into `parts.seconds`. Returns where it ends, or -1. */
function scanDate(text: string, parts: IsoTimeParts): number {
  const isNegative = text[0] === '-';
  const isExtended = isNegative || text[0] === '+';
  const year = isExtended ? digitsAt(text, 1, 6) : digitsAt(text, 0, 4);
  const at = isExtended ? 7 : 4;
  if (year < (isNegative ? 1 : 0) || text[at] !== '-' || text[at + 3] !== '-') return -1;
  const days = daysSinceEpoch(isNegative ? -year : year, digitsAt(text, at + 1, 2), digitsAt(text, at + 4, 2));
  if (days === undefined) return -1;
  parts.seconds = days * SECONDS_PER_DAY;
  return at + 6;
}

/**
 * Parses `hh:mm`, `hh:mm:ss` or `hh:mm:ss.fffffffff` and adds it to `parts`, whose nanoseconds must be 0. Returns where
 * it ends, or -1.
 */
export function scanClock(text: string, start: number, parts: IsoTimeParts): number {
  const hour = digitsAt(text, start, 2);
  const minute = digitsAt(text, start + 3, 2);
  if (hour < 0 || hour > 23 || text[start + 2] !== ':' || minute < 0 || minute > 59) return -1;
  parts.seconds += hour * 3600 + minute * 60;
  if (text[start + 5] !== ':') return start + 5;
  const second = digitsAt(text, start + 6, 2);
  if (second < 0 || second > 59) return -1;
  parts.seconds += second;
  if (text[start + 8] !== '.' && text[start + 8] !== ',') return start + 8;
  let at = start + 9;
  for (let worth = 100_000_000; worth >= 1; worth /= 10, at++) {
    const digit = digitsAt(text, at, 1);
    if (digit < 0) break;
    parts.nanoseconds += digit * worth;
  }
  return at === start + 9 ? -1 : at;
}

/** Applies `Z`, `±hh`, `±hhmm` or `±hh:mm`, which must end the text. */
function scanZone(text: string, start: number, parts: IsoTimeParts): boolean {
  const mark = text[start];
  const length = text.length - start;
  if (mark === 'Z' || mark === 'z') return length === 1;
  if (mark !== '+' && mark !== '-') return false;
  const hasMinutes = length === 5 || (length === 6 && text[start + 3] === ':');
  if (!hasMinutes && length !== 3) return false;
  const hours = digitsAt(text, start + 1, 2);
  const minutes = hasMinutes ? digitsAt(text, text.length - 2, 2) : 0;
  if (hours < 0 || hours > 23 || minutes < 0 || minutes > 59) return false;
  parts.seconds += (mark === '+' ? -60 : 60) * (hours * 60 + minutes);
  return true;
}

export function emptyIsoTime(): IsoTimeParts {
  return { seconds: 0, nanoseconds: 0, hasTime: false, hasZone: false };
}

/** Like `parseIsoTime`, but without allocating. It overwrites `parts`, which are valid only if it returns true. */
export function scanIsoTime(text: string, parts: IsoTimeParts): boolean {
  const dateEnd = scanDate(text, parts);
  if (dateEnd < 0) return false;
  parts.nanoseconds = 0;
  parts.hasZone = false;
  parts.hasTime = dateEnd < text.length;
  if (!parts.hasTime) return true;
  const separator = text[dateEnd];
  const clockEnd =
    separator === 'T' || separator === ' ' || separator === 't' ? scanClock(text, dateEnd + 1, parts) : -1;
  if (clockEnd < 0) return false;
  parts.hasZone = clockEnd < text.length;
  return !parts.hasZone || scanZone(text, clockEnd, parts);
}

/**
 * Parses an ISO 8601 date or date-time to nanoseconds since the epoch. A time without a zone is UTC. `Date.parse` is
 * unsuitable: it drops digits below milliseconds, accepts 30 February, and reads a time without a zone as local time.
 */
export function parseIsoTime(text: string): { nanoseconds: bigint; hasZone: boolean } | undefined {
  const parts = emptyIsoTime();
  if (!scanIsoTime(text, parts)) return undefined;
  return { nanoseconds: BigInt(parts.seconds) * 1_000_000_000n + BigInt(parts.nanoseconds), hasZone: parts.hasZone };
}
