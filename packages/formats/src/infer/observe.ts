import { JournalError } from '@arrow-journal/ipc';
import { flag } from '../base/options.ts';
import { scanIsoBytes } from '../values/iso-bytes.ts';
import { type JsonTokens, Token } from '../values/json-tokens.ts';
import { COMMA, NumberText, POINT, scanGrouped } from '../values/number.ts';
import { ANY_ORDER, TimeText } from '../values/time.ts';
import { floatOfWord, isNullWord, scanBoolean, trimEnd, trimStart } from '../values/words.ts';
import { MAX_COLUMNS, Profile, Seen } from './profile.ts';

const IPV4 = /^(?:(?:25[0-5]|2[0-4]\d|1?\d?\d)(?:\.(?!$)|$)){4}$/;

const number = new NumberText();
const time = new TimeText();

// The functions that record one value return its kind, or 0 if it has none or does not parse.

function noteText(profile: Profile): number {
  profile.seen |= profile.isTimeColumn ? Seen.TextInTimeColumn : Seen.Text;
  return Seen.Text;
}

function note(profile: Profile, seen: number): number {
  profile.seen |= seen;
  return seen;
}

/** Records the magnitude and precision of `number` in the profile. */
function noteDigits(profile: Profile): void {
  const { digits, exponent, isNegative, isWhole } = number;
  let seen = isNegative ? Seen.Negative : 0;
  if (!isWhole || (isNegative && digits === 0)) seen |= Seen.Fraction;
  else if (digits > 19 || (digits === 19 && number.high >= 922_337_203_685_477)) {
    const value = number.toBigInt(0) ?? 1n << 64n;
    if (BigInt.asIntN(64, value) !== value) seen |= Seen.PastInt64;
    if (BigInt.asUintN(64, value) !== value && seen & Seen.PastInt64) seen |= Seen.PastUint64;
  }
  if (!profile.has(Seen.PastDouble) && !number.fitsDouble()) seen |= Seen.PastDouble;
  profile.seen |= seen;
  if (digits + exponent > profile.wholeDigits) profile.wholeDigits = digits + exponent;
  if (-exponent > profile.scale) profile.scale = -exponent;
}

/** Records a number such as 1,234.5, 1 234 or −5. */
function observeGrouped(profile: Profile, text: string, line: number): number {
  const fitsComma = scanGrouped(number, text, COMMA);
  const fitsPoint = scanGrouped(number, text, POINT);
  if ((!fitsComma && !fitsPoint) || number.hasLeadingZero) return 0;
  if (fitsComma && fitsPoint && /[.,]/.test(text)) {
    profile.seen |= Seen.Number | Seen.Negative | (text.includes('.') ? Seen.EitherPoint : Seen.EitherComma);
  } else if (fitsComma && fitsPoint) profile.seen |= text.includes(' ') ? Seen.SpacedGroups : Seen.Number;
  else if (fitsPoint) profile.seen |= Seen.Number | Seen.DecimalPoint;
  else if (number.isWhole) profile.seen |= Seen.DottedGroups | (IPV4.test(text) ? 0 : Seen.NotAddress);
  else profile.seen |= Seen.Number | Seen.DecimalComma;
  if (fitsComma) profile.example ??= { text, line };
  noteDigits(profile);
  // Groups alone may be an address or a telephone number.
  return profile.has(Seen.Number) ? Seen.Number : Seen.Text;
}

/** Records `time` in the profile. `kind` is `Seen.Date` or `Seen.Clock`. */
function noteTime(profile: Profile, kind: number): number {
  const { hasTime, hasZone, nanoseconds } = time.parts;
  profile.seen |= kind | (hasTime ? Seen.TimeOfDay : 0) | (hasZone ? Seen.Zone : 0);
  if (nanoseconds % 1000 !== 0) profile.seen |= Seen.Nanoseconds;
  return kind;
}

function observeTime(profile: Profile, text: string, line: number): number {
  if (!time.scan(text, ANY_ORDER))
    return /:.*:|m$/i.test(text) && time.scanClock(text) ? noteTime(profile, Seen.Clock) : 0;
  profile.orders &= time.orders;
  if (time.isAmbiguous || time.assumesDayFirst) profile.example ??= { text, line };
  return noteTime(profile, Seen.Date);
}

function observeNumber(profile: Profile, bytes: Buffer, start: number, end: number, line: number): number {
  const { mark, couldBeGrouped } = number;
  if (number.isCode) return noteText(profile);
  profile.seen |= Seen.Number;
  if (!couldBeGrouped) noteDigits(profile);
  else if (number.isNegative) profile.seen |= Seen.Negative;
  if (mark === 0) return Seen.Number;
  if (couldBeGrouped) profile.seen |= mark === POINT ? Seen.EitherPoint : Seen.EitherComma;
  else profile.seen |= mark === POINT ? Seen.DecimalPoint : Seen.DecimalComma;
  if (couldBeGrouped || mark === COMMA) profile.example ??= { text: bytes.toString('latin1', start, end), line };
  return Seen.Number;
}

function observeTrimmed(profile: Profile, bytes: Buffer, start: number, end: number, line: number): number {
  if (number.scan(bytes, start, end)) return observeNumber(profile, bytes, start, end, line);
  if (scanIsoBytes(bytes, start, end, time.parts)) return noteTime(profile, Seen.Date);
  if (scanBoolean(bytes, start, end) !== undefined) return note(profile, Seen.Boolean);
  const text = bytes.toString('utf8', start, end);
  const bare = text.trim();
  if (bare !== text) return observeTrimmed(profile, Buffer.from(bare), 0, Buffer.byteLength(bare), line);
  const kind = observeTime(profile, text, line) || observeGrouped(profile, text, line);
  if (kind !== 0) return kind;
  if (isNullWord(text)) profile.seen |= text === '' ? Seen.EmptyString : Seen.NullWord;
  else if (floatOfWord(text) !== undefined) profile.seen |= Seen.FloatWord;
  else return noteText(profile);
  return 0;
}

/** Records a CSV field that is not null in the profile of its column. */
export function observeField(profile: Profile, bytes: Buffer, from: number, to: number, line: number): void {
  const start = trimStart(bytes, from, to);
  const end = trimEnd(bytes, start, to);
  const kind = observeTrimmed(profile, bytes, start, end, line);
  if (kind !== 0) profile.count(kind, bytes, start, end, line);
}

function observeString(profile: Profile, text: string, line: number): number {
  const kind = observeTime(profile, text, line);
  if (kind === Seen.Date && time.isAmbiguous) profile.seen |= Seen.EitherOrder;
  if (kind === Seen.Date && (time.assumesDayFirst || /^\d+\.\d+\.\d+$/.test(text))) profile.seen |= Seen.DottedDate;
  if (kind !== 0) return kind;
  if (text === '') profile.seen |= Seen.EmptyString;
  else if (/^(?:NaN|-?Infinity)$/.test(text)) profile.seen |= Seen.FloatWord;
  else return noteText(profile);
  return 0;
}

function observeToken(profile: Profile, tokens: JsonTokens, token: number, line: number): number {
  switch (tokens.kind(token)) {
    case Token.Null:
      return 0;
    case Token.Boolean:
      return note(profile, Seen.Boolean);
    case Token.Number:
      if (number.scan(tokens.bytes, tokens.start(token), tokens.end(token))) noteDigits(profile);
      else profile.seen |= tokens.text(token).includes('e') ? Seen.Text : Seen.FloatWord;
      return note(profile, Seen.Number);
    case Token.Array:
      profile.item ??= new Profile();
      for (let item = token + 1; item < tokens.after(token); item = tokens.after(item)) {
        observeJson(profile.item, tokens, item, line);
      }
      return note(profile, Seen.List);
    case Token.Object:
      observeMembers(profile, tokens, token, line);
      return note(profile, Seen.Struct);
    default:
      return scanIsoBytes(tokens.bytes, tokens.start(token), tokens.end(token), time.parts)
        ? noteTime(profile, Seen.Date)
        : observeString(profile, tokens.text(token), line);
  }
}

function observeJson(profile: Profile, tokens: JsonTokens, token: number, line: number): void {
  const kind = profile.isSettled ? 0 : observeToken(profile, tokens, token, line);
  if (kind !== 0) profile.count(kind, tokens.bytes, tokens.start(token), tokens.end(token), line);
}

/** Records the members of the JSON object at `token` in the profile. */
export function observeMembers(profile: Profile, tokens: JsonTokens, token: number, line: number): void {
  const end = tokens.after(token);
  for (let key = token + 1, index = -1; key < end; key = tokens.after(key + 1)) {
    index = profile.keys.find(tokens, key, index + 1);
    if (index < 0) index = profile.addMember(tokens.text(key));
    if (index >= MAX_COLUMNS) {
      if (token > 0) return;
      const advice = `If the keys are data, nest them under one key, and store it with ${flag('types', 'KEY=json')}.`;
      throw new JournalError('TOO_LARGE', `Line ${line}: The rows have over ${MAX_COLUMNS} keys. ${advice}`);
    }
    profile.keyCount++;
    observeJson(profile.members[index]!, tokens, key + 1, line);
  }
}
