import type { Conventions } from '../values/conventions.ts';
import { COMMA, POINT } from '../values/number.ts';
import { AMBIGUOUS_DATE, AMBIGUOUS_NUMBER, type Problem } from '../values/problem.ts';
import { ANY_ORDER } from '../values/time.ts';
import { kindOf } from './choose-type.ts';
import { Profile, Seen } from './profile.ts';

function ordersOf(profile: Profile): number {
  if (profile.isText) return ANY_ORDER;
  const nested = profile.item ? [profile.item] : profile.members;
  const own = kindOf(profile) === Seen.Date ? profile.orders : ANY_ORDER;
  return nested.reduce((orders, each) => orders & ordersOf(each), own);
}

const mixesMarks = (column: Profile) => column.has(Seen.DecimalPoint) && column.has(Seen.DecimalComma);

/**
 * Narrows the decimal mark and date order in `conventions` to what the profile `rows` shows. One unambiguous value is
 * enough to decide.
 */
export function resolveConventions(conventions: Conventions, rows: Profile): void {
  conventions.isResolved = true;
  if (conventions.givenOrders === ANY_ORDER) conventions.orders &= ordersOf(rows);
  if (conventions.mark) return;
  const numbers = rows.members.filter((column) => kindOf(column) === Seen.Number && !mixesMarks(column));
  const hasPoint = numbers.some((column) => column.has(Seen.DecimalPoint));
  // If the delimiter is also a comma, "1,5" is as likely to be a list as a number.
  const hasComma =
    conventions.delimiter !== ',' && numbers.some((column) => column.has(Seen.DecimalComma | Seen.DottedGroups));
  if (hasPoint !== hasComma) conventions.mark = hasPoint ? POINT : COMMA;
  conventions.assumesPoint = conventions.delimiter !== ';' && !hasComma;
}

/**
 * The profile of `column` with its ambiguous numbers read by `conventions`. Only such profiles can be combined across
 * inputs.
 */
export function resolvedProfile(column: Profile, conventions: Conventions): Profile {
  const resolved = new Profile().include(column);
  const { mark, givenMark, delimiter } = conventions;
  const isComma = mark === COMMA;
  const isForeign = column.has(isComma ? Seen.DecimalPoint : Seen.DecimalComma | Seen.DottedGroups);
  if (mixesMarks(column) || (isForeign && (givenMark || (mark && delimiter === ',')))) resolved.seen |= Seen.Text;
  if (isComma && column.has(Seen.DottedGroups)) resolved.seen |= Seen.Number;
  if (column.has(Seen.EitherPoint | Seen.EitherComma)) resolved.wholeDigits = Math.max(resolved.wholeDigits, 6);
  if (column.has(isComma ? Seen.EitherComma : Seen.EitherPoint)) {
    resolved.seen |= Seen.Fraction;
    resolved.scale = Math.max(resolved.scale, 3);
  }
  return resolved;
}

/** Returns why the `example` of a new column is still ambiguous, or undefined if it is not. */
export function ambiguityOf(column: Profile, conventions: Conventions): Problem | undefined {
  const { mark, assumesPoint, delimiter, orders, time } = conventions;
  if (!column.example) return undefined;
  const kind = kindOf(resolvedProfile(column, conventions));
  if (kind === Seen.Date) {
    return time.scan(column.example.text, orders || ANY_ORDER) && time.isAmbiguous ? AMBIGUOUS_DATE : undefined;
  }
  const ambiguous =
    Seen.EitherComma | (assumesPoint ? 0 : Seen.EitherPoint) | (delimiter === ',' ? Seen.DecimalComma : 0);
  return kind === Seen.Number && !mark && column.has(ambiguous) ? AMBIGUOUS_NUMBER : undefined;
}
