import { type IsoTimeParts, scanIsoTime } from '@arrow-journal/ipc';

const CACHED_DATES = 2 ** 14;
/**
 * A direct-mapped cache from a date, as the number YYYYMMDD, to its seconds since 1970. The low bits choose the slot.
 */
const cachedDates = new Int32Array(CACHED_DATES).fill(-1);
const cachedSeconds = new Float64Array(CACHED_DATES);

/** Parses two digits. If they are not digits, the result is so negative that any sum that includes it is negative. */
function pairAt(bytes: Buffer, at: number): number {
  const tens = bytes[at]! - 0x30;
  const ones = bytes[at + 1]! - 0x30;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : -(2 ** 28);
}

function scanDate(bytes: Buffer, start: number, parts: IsoTimeParts): boolean {
  if (bytes[start + 4] !== 0x2d || bytes[start + 7] !== 0x2d) return false;
  const year = pairAt(bytes, start) * 100 + pairAt(bytes, start + 2);
  const date = year * 10_000 + pairAt(bytes, start + 5) * 100 + pairAt(bytes, start + 8);
  if (date < 0) return false;
  const slot = date & (CACHED_DATES - 1);
  if (cachedDates[slot] !== date) {
    if (!scanIsoTime(bytes.toString('latin1', start, start + 10), parts)) return false;
    cachedDates[slot] = date;
    cachedSeconds[slot] = parts.seconds;
  }
  parts.seconds = cachedSeconds[slot]!;
  return true;
}

/**
 * A fast path of `scanIsoTime` that creates no string, for `YYYY-MM-DD` and `YYYY-MM-DDThh:mm:ss[.f][Z]`. If it returns
 * false, the text may still be a time in another form.
 */
export function scanIsoBytes(bytes: Buffer, start: number, end: number, parts: IsoTimeParts): boolean {
  if ((end - start !== 10 && end - start < 19) || !scanDate(bytes, start, parts)) return false;
  parts.nanoseconds = 0;
  parts.hasTime = end - start > 10;
  parts.hasZone = bytes[end - 1] === 0x5a;
  if (!parts.hasTime) return true;
  const separator = bytes[start + 10];
  if ((separator !== 0x54 && separator !== 0x20) || bytes[start + 13] !== 0x3a || bytes[start + 16] !== 0x3a)
    return false;
  const hour = pairAt(bytes, start + 11);
  const minute = pairAt(bytes, start + 14);
  const second = pairAt(bytes, start + 17);
  if ((hour | minute | second) < 0 || hour > 23 || minute > 59 || second > 59) return false;
  parts.seconds += hour * 3600 + minute * 60 + second;
  const last = parts.hasZone ? end - 1 : end;
  if (last === start + 19) return true;
  if (bytes[start + 19] !== 0x2e || last === start + 20 || last > start + 29) return false;
  let nanoseconds = 0;
  for (let at = start + 20; at < start + 29; at++) {
    const digit = at < last ? bytes[at]! - 0x30 : 0;
    if (digit < 0 || digit > 9) return false;
    nanoseconds = nanoseconds * 10 + digit;
  }
  parts.nanoseconds = nanoseconds;
  return true;
}
