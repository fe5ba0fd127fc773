import { emptyIsoTime, type IsoTimeParts, scanIsoTime } from '@arrow-journal/ipc';

/** Bit flags for a set of date orders, in the order of `DATE_ORDERS`. */
export const DAY_FIRST = 1;
export const MONTH_FIRST = 2;
export const YEAR_FIRST = 4;
export const ANY_ORDER = 7;

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

const WEEKDAY = /^(?:(?:mon|tues|wednes|thurs|fri|satur|sun)day|mon|tues?|wed|thu(?:rs?)?|fri|sat|sun)\.?,? +/i;
const NUMERIC = /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})/;
const DAY_AND_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]([a-z]{3,9})\.?[-/, ]+(\d{4}|\d\d)/i;
const NAME_AND_DAY = /^([a-z]{3,9})\.?[- ]+(\d\d?)(?:st|nd|rd|th)?(?:, ?|[- ])(\d{4})/i;
const CLOCK = /^(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)\s*(?:([ap])\.?m\.?)?\s*(utc|gmt|z)?([+-][\d:]+)?( \(.+\))?$/i;

/**
 * Converts a time of day to ISO form. The text may have a one-digit hour, AM or PM, or a zone written as UTC or GMT.
 */
function isoClock(text: string): string | undefined {
  const [, hourText, rest, half, zone, offset, remark] = CLOCK.exec(text) ?? [];
  // A remark is allowed only after a zone, as in GMT+0100 (CET). On its own it would name a zone that we then ignore.
  if (remark && !zone && !offset) return undefined;
  const hour = Number(hourText);
  if (rest === undefined || (half && (hour < 1 || hour > 12))) return undefined;
  const fullHour = half ? (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hour;
  return `T${String(fullHour).padStart(2, '0')}${rest}${offset ?? (zone ? 'Z' : '')}`;
}

/** Two-digit years run from 1969 to 2068, as in POSIX. */
function isoDate(year: string, month: string, day: string): string {
  const century = year.length !== 2 ? '' : year < '69' ? '20' : '19';
  return `${century}${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
}

function monthOf(name: string): string {
  const start = name.toLowerCase();
  return String(MONTHS.findIndex((month) => month.startsWith(start)) + 1);
}

/** Scans a date or a time, and holds the result. */
export class TimeText {
  readonly parts: IsoTimeParts = emptyIsoTime();
  /** The set of orders in which the text is a valid date. */
  orders = ANY_ORDER;
  /** True if the allowed orders give different dates. `parts` then holds one of them. */
  isAmbiguous = false;
  /** True if the date would be ambiguous, but is written with dots, which by convention means day first. */
  assumesDayFirst = false;
  /** The order that was used for `parts`, or 0 if the format allows only one. */
  order = 0;

  /**
   * Scans a date, with or without a time, in one of the common formats and the `allowed` orders. Returns false for
   * other text.
   */
  scan(text: string, allowed: number): boolean {
    this.orders = ANY_ORDER;
    this.isAmbiguous = this.assumesDayFirst = false;
    this.order = 0;
    if (scanIsoTime(text, this.parts)) return true;
    const bare = text.replace(WEEKDAY, '');
    const match = NUMERIC.exec(bare) ?? DAY_AND_NAME.exec(bare) ?? NAME_AND_DAY.exec(bare);
    if (!match) return false;
    const [date, first = '', second = '', third = '', fourth] = match;
    const rest = bare.slice(date.length);
    const separator = /^(?:,? +(?:at )?|[T:_])/.exec(rest)?.[0];
    const clock = rest === '' ? '' : separator && isoClock(rest.slice(separator.length));
    if (clock === undefined) return false;
    if (fourth === undefined) {
      const [day, name] = /^\d/.test(first) ? [first, second] : [second, first];
      return scanIsoTime(isoDate(third, monthOf(name), day) + clock, this.parts);
    }
    if (first.length === 4) return scanIsoTime(isoDate(first, third, fourth) + clock, this.parts);
    // Text such as 1.2.10 is a version number, not a date.
    if (second === '.' && fourth.length < 4 && date.length !== 8) return false;
    return this.#choose([first, third, fourth], clock, allowed, second === '.');
  }

  #choose([a, b, c]: [string, string, string], clock: string, allowed: number, isDotted: boolean): boolean {
    const readings = [
      [DAY_FIRST, isoDate(c, b, a) + clock],
      [MONTH_FIRST, isoDate(c, a, b) + clock],
      [YEAR_FIRST, isoDate(a, b, c) + clock],
    ] as const;
    let chosen: string | undefined;
    this.orders = 0;
    for (const [order, iso] of readings) {
      if (!scanIsoTime(iso, this.parts)) continue;
      this.orders |= order;
      if (!(allowed & order)) continue;
      if (chosen !== undefined && chosen !== iso) this[isDotted ? 'assumesDayFirst' : 'isAmbiguous'] = true;
      chosen ??= iso;
      this.order ||= order;
    }
    return chosen !== undefined && scanIsoTime(chosen, this.parts);
  }

  /** Scans a time of day without a zone into `parts`, counted from midnight. Returns false for other text. */
  scanClock(text: string): boolean {
    const clock = isoClock(text);
    if (clock === undefined) return false;
    // PostgreSQL and DuckDB have 24:00:00 as the end of a day.
    const iso = /^T24:00(?::00(?:[.,]0+)?)?$/.test(clock) ? '1970-01-02T00:00' : `1970-01-01${clock}`;
    return scanIsoTime(iso, this.parts) && !this.parts.hasZone;
  }
}
