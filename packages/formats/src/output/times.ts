import { formatDecimal, SECONDS_PER_DAY } from '@arrow-journal/ipc';

/** The calendar repeats every 400 years, so any day can be shifted into the range of `Date`. */
const CYCLE_DAYS = 146_097;
const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, '0'));

let lastDays = Number.NaN;
let lastDate = '';

/** Formats days since 1970 as `YYYY-MM-DD`. A year outside 0 to 9999 has a sign and at least six digits. */
export function formatDate(days: number): string {
  if (days === lastDays) return lastDate;
  const cycles = Math.floor(days / CYCLE_DAYS);
  const date = new Date((days - cycles * CYCLE_DAYS) * SECONDS_PER_DAY * 1000);
  const year = date.getUTCFullYear() + cycles * 400;
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  const yearText = sign + String(Math.abs(year)).padStart(sign ? 6 : 4, '0');
  lastDays = days;
  lastDate = `${yearText}-${TWO_DIGITS[date.getUTCMonth() + 1]}-${TWO_DIGITS[date.getUTCDate()]}`;
  return lastDate;
}

/** Formats a count of 10 ** -`scale` seconds as `hh:mm:ss`, with fraction digits in groups of three as needed. */
export function formatClock(count: number, scale: number): string {
  if (count < 0) return `-${formatClock(-count, scale)}`;
  let fraction = count % 10 ** scale;
  const seconds = (count - fraction) / 10 ** scale;
  const hours = Math.floor(seconds / 3600);
  const clock = `${TWO_DIGITS[hours] ?? hours}:${TWO_DIGITS[Math.floor(seconds / 60) % 60]}:${TWO_DIGITS[seconds % 60]}`;
  if (fraction === 0) return clock;
  let digits = scale;
  for (; fraction % 1000 === 0; digits -= 3) fraction /= 1000;
  return `${clock}.${String(fraction).padStart(digits, '0')}`;
}

/** Formats counts of 10 ** -`scale` seconds since 1970. If `isDate`, the time is omitted when it is midnight. */
export function instantFormatter(scale: number, suffix: string, isDate = false): (count: bigint) => string {
  const perDay = BigInt(SECONDS_PER_DAY * 10 ** scale);
  return (count) => {
    const rest = count < 0n ? ((count % perDay) + perDay) % perDay : count % perDay;
    const date = formatDate(Number((count - rest) / perDay));
    return isDate && rest === 0n ? date : `${date}T${formatClock(Number(rest), scale)}${suffix}`;
  };
}

/** Formats a count of 10 ** -`scale` seconds as the time part of an ISO 8601 duration. */
export function formatSeconds(count: bigint, scale: number): string {
  const seconds = formatDecimal(count, scale);
  return `T${scale > 0 ? seconds.replace(/\.?0+$/, '') : seconds}S`;
}
