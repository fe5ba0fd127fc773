import { JournalError } from '@arrow-journal/ipc';
import { scanIsoBytes } from '../values/iso-bytes.ts';
import { type JsonTokens, Token } from '../values/json-tokens.ts';
import { COMMA, NumberText, POINT, scanGrouped } from '../values/number.ts';
import { ANY_ORDER, TimeText } from '../values/time.ts';
import { floatOfWord, isNullWord, scanBoolean, trimEnd, trimStart } from '../values/words.ts';
import { MAX_COLUMNS, Profile, Seen } from './profile.ts';

/** A nested object with more distinct keys than this uses data as its keys, so it is stored as JSON text. */
const MAX_NESTED_KEYS = 1000;

const number = new NumberText();
const time = new TimeText();

function noteText(profile: Profile): void {
  profile.seen |= profile.isTimeColumn ? Seen.TextInTimeColumn : Seen.Text;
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

/** Records a number such as 1,234.5, 1 234 or −5. Returns false if the text is not one. */
function observeGrouped(profile: Profile, text: string, line: number): boolean {
  const fitsComma = scanGrouped(number, text, COMMA);
  const fitsPoint = scanGrouped(number, text, POINT);
  if ((!fitsComma && !fitsPoint) || number.hasLeadingZero) return false;
  if (fitsComma && fitsPoint && /[.,]/.test(text)) {
    profile.seen |= Seen.Number | Seen.Negative | (text.includes('.') ? Seen.EitherPoint : Seen.EitherComma);
  } else if (fitsComma && fitsPoint) profile.seen |= text.includes(' ') ? Seen.SpacedGroups : Seen.Number;
  else if (fitsPoint) profile.seen |= Seen.Number | Seen.DecimalPoint;
  else profile.seen |= number.isWhole ? Seen.DottedGroups : Seen.Number | Seen.DecimalComma;
  if (fitsComma) profile.example ??= { text, line };
  noteDigits(profile);
  return true;
}

/** Records `time` in the profile. `kind` is `Seen.Date` or `Seen.Clock`. */
function noteTime(profile: Profile, kind: number): void {
  const { hasTime, hasZone, nanoseconds } = time.parts;
  profile.seen |= kind | (hasTime ? Seen.TimeOfDay : 0) | (hasZone ? Seen.Zone : 0);
  if (nanoseconds % 1000 !== 0) profile.seen |= Seen.Nanoseconds;
}

function observeTime(profile: Profile, text: string, line: number): boolean {
  if (time.scan(text, ANY_ORDER)) {
    noteTime(profile, Seen.Date);
    profile.orders &= time.orders;
    if (time.isAmbiguous) profile.example ??= { text, line };
  } else if (/:.*:|m$/i.test(text) && time.scanClock(text)) noteTime(profile, Seen.Clock);
  else return false;
  return true;
}

function observeNumber(profile: Profile, bytes: Buffer, start: number, end: number, line: number): void {
  const { mark, couldBeGrouped } = number;
  if (number.isCode) {
    noteText(profile);
    return;
  }
  profile.seen |= Seen.Number;
  if (!couldBeGrouped) noteDigits(profile);
  else if (number.isNegative) profile.seen |= Seen.Negative;
  if (mark === 0) return;
  if (couldBeGrouped) profile.seen |= mark === POINT ? Seen.EitherPoint : Seen.EitherComma;
  else profile.seen |= mark === POINT ? Seen.DecimalPoint : Seen.DecimalComma;
  if (couldBeGrouped || mark === COMMA) profile.example ??= { text: bytes.toString('latin1', start, end), line };
}

/** Records a CSV field in the profile of its column. */
export function observeField(profile: Profile, bytes: Buffer, from: number, to: number, line: number): void {
  const start = trimStart(bytes, from, to);
  const end = trimEnd(bytes, start, to);
  if (start === end) return;
  if (number.scan(bytes, start, end)) observeNumber(profile, bytes, start, end, line);
  else if (scanIsoBytes(bytes, start, end, time.parts)) noteTime(profile, Seen.Date);
  else if (scanBoolean(bytes, start, end) !== undefined) profile.seen |= Seen.Boolean;
  else {
    const text = bytes.toString('utf8', start, end);
    const bare = text.trim();
    if (bare !== text) observeField(profile, Buffer.from(bare), 0, Buffer.byteLength(bare), line);
    else if (observeTime(profile, text, line) || isNullWord(text) || observeGrouped(profile, text, line)) return;
    else if (floatOfWord(text) !== undefined) profile.seen |= Seen.FloatWord;
    else noteText(profile);
  }
}

function observeString(profile: Profile, text: string, line: number): void {
  if (text === '') profile.seen |= Seen.EmptyString;
  else if (observeTime(profile, text, line)) return;
  else if (/^(?:NaN|-?Infinity)$/.test(text)) profile.seen |= Seen.FloatWord;
  else noteText(profile);
}

function observeJson(profile: Profile, tokens: JsonTokens, token: number, line: number): void {
  if (profile.isText) return;
  switch (tokens.kind(token)) {
    case Token.Null:
      break;
    case Token.Boolean:
      profile.seen |= Seen.Boolean;
      break;
    case Token.Number:
      profile.seen |= Seen.Number;
      if (number.scan(tokens.bytes, tokens.start(token), tokens.end(token))) noteDigits(profile);
      else profile.seen |= tokens.text(token).includes('e') ? Seen.Text : Seen.FloatWord;
      break;
    case Token.Array:
      profile.seen |= Seen.List;
      profile.item ??= new Profile();
      for (let item = token + 1; item < tokens.after(token); item = tokens.after(item)) {
        observeJson(profile.item, tokens, item, line);
      }
      break;
    case Token.Object:
      profile.seen |= Seen.Struct;
      observeMembers(profile, tokens, token, line);
      if (profile.members.length > MAX_NESTED_KEYS) profile.seen |= Seen.Text;
      break;
    default:
      if (scanIsoBytes(tokens.bytes, tokens.start(token), tokens.end(token), time.parts)) noteTime(profile, Seen.Date);
      else observeString(profile, tokens.text(token), line);
  }
}

/** Records the members of the JSON object at `token` in the profile. */
export function observeMembers(profile: Profile, tokens: JsonTokens, token: number, line: number): void {
  const end = tokens.after(token);
  for (let key = token + 1, index = -1; key < end; key = tokens.after(key + 1)) {
    index = profile.keys.find(tokens, key, index + 1);
    if (index < 0) index = profile.addMember(tokens.text(key));
    if (index >= MAX_COLUMNS) {
      if (token > 0) return;
      throw new JournalError('TOO_LARGE', `Line ${line}: The rows have over ${MAX_COLUMNS} keys. Nest some of them.`);
    }
    observeJson(profile.members[index]!, tokens, key + 1, line);
  }
}
