import type { Conventions } from '../values/conventions.ts';
import { COMMA, POINT } from '../values/number.ts';
import { AMBIGUOUS_DATE, AMBIGUOUS_NUMBER, type Problem } from '../values/problem.ts';
import { ANY_ORDER, YEAR_FIRST } from '../values/time.ts';
import { kindOf } from './choose-type.ts';
import { Profile, Seen } from './profile.ts';

function ordersOf(profile: Profile): number {
  if (profile.has(Seen.Text)) return ANY_ORDER;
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
  for (const [at, column] of rows.members.entries()) {
    const showsMark = column.has(Seen.DecimalPoint | Seen.DecimalComma | Seen.DottedGroups);
    if (showsMark && column.has(Seen.Number)) conventions.columnsWithMark.add(rows.keys.names[at]!);
  }
  if (conventions.mark) return;
  const numbers = rows.members.filter((column) => kindOf(column) === Seen.Number && !mixesMarks(column));
  const hasPoint = numbers.some((column) => column.has(Seen.DecimalPoint));
  // If the delimiter is also a comma, "1,5" is as likely to be a list as a number.
  const hasComma =
    conventions.delimiter !== ',' && numbers.some((column) => column.has(Seen.DecimalComma | Seen.DottedGroups));
  if (hasPoint !== hasComma) conventions.mark = hasPoint ? POINT : COMMA;
  conventions.assumesPoint = conventions.delimiter !== ';' && !hasComma;
  conventions.assumesThousands = conventions.assumesPoint && !numbers.some((column) => column.has(Seen.DecimalComma));
}

function hasAmbiguousDates(profile: Profile): boolean {
  if (kindOf(profile) === Seen.Date) return profile.example !== undefined;
  return (profile.item ? [profile.item] : profile.members).some(hasAmbiguousDates);
}

/** What another input shows of its own conventions. */
export interface OtherInput {
  readonly name: string;
  readonly conventions: Conventions;
}

/** Settles what the values in `rows` leave open from the first of `others` that shows it. Reads no more than it must. */
export async function borrowConventions(
  conventions: Conventions,
  rows: Profile,
  others: AsyncIterable<OtherInput>,
): Promise<void> {
  const { delimiter, orders } = conventions;
  const isEither = (column: Profile) =>
    kindOf(column) === Seen.Number && column.has(Seen.EitherPoint | Seen.EitherComma);
  let needsOrder = !conventions.orderFrom && (orders & (orders - 1)) !== 0 && rows.members.some(hasAmbiguousDates);
  let needsMark = !conventions.mark && delimiter !== ',' && rows.members.some(isEither);
  if (!needsOrder && !needsMark) return;
  for await (const { name, conventions: other } of others) {
    const shared = orders & other.orders;
    if (needsOrder && shared !== orders && (shared & ~YEAR_FIRST) !== 0) {
      Object.assign(conventions, { orders: shared, orderFrom: name });
      needsOrder = false;
    }
    if (needsMark && other.mark && other.delimiter === delimiter) {
      Object.assign(conventions, { mark: other.mark, markFrom: name });
      needsMark = false;
    }
    if (!needsOrder && !needsMark) return;
  }
}

function markAsText(profile: Profile, seen: number): void {
  if (profile.has(seen) && !profile.isTimeColumn) profile.seen |= Seen.Text;
  for (const nested of profile.item ? [profile.item, ...profile.members] : profile.members) markAsText(nested, seen);
}

/**
 * The profile of `column` with its ambiguous values read by `conventions`. Only such profiles can be combined across
 * inputs.
 */
export function resolvedProfile(column: Profile, conventions: Conventions): Profile {
  const resolved = new Profile().include(column);
  const { mark, givenMark, delimiter, orders, givenOrders } = conventions;
  const isComma = mark === COMMA;
  const isForeign = column.has(isComma ? Seen.DecimalPoint : Seen.DecimalComma | Seen.DottedGroups);
  if (mixesMarks(column) || (isForeign && (givenMark || (mark && delimiter === ',')))) resolved.seen |= Seen.Text;
  if (isComma && column.has(Seen.NotAddress)) resolved.seen |= Seen.Number;
  const isSettled = orders !== 0 && (orders & (orders - 1)) === 0;
  if (givenOrders === ANY_ORDER) markAsText(resolved, Seen.DottedDate | (isSettled ? 0 : Seen.EitherOrder));
  if (column.has(Seen.EitherPoint | Seen.EitherComma)) resolved.wholeDigits = Math.max(resolved.wholeDigits, 6);
  if (column.has(isComma ? Seen.EitherComma : Seen.EitherPoint)) {
    resolved.seen |= Seen.Fraction;
    resolved.scale = Math.max(resolved.scale, 3);
  }
  return resolved;
}

/** Returns why the `example` of a new column is still ambiguous, or undefined if it is not. */
export function ambiguityOf(column: Profile, conventions: Conventions): Problem | undefined {
  const { mark, assumesPoint, assumesThousands, delimiter, orders, time } = conventions;
  if (!column.example) return undefined;
  const kind = kindOf(resolvedProfile(column, conventions));
  if (kind === Seen.Date) {
    return time.scan(column.example.text, orders || ANY_ORDER) && time.isAmbiguous ? AMBIGUOUS_DATE : undefined;
  }
  const ambiguous =
    (assumesThousands ? 0 : Seen.EitherComma) |
    (assumesPoint ? 0 : Seen.EitherPoint) |
    (delimiter === ',' ? Seen.DecimalComma : 0);
  return kind === Seen.Number && !mark && column.has(ambiguous) ? AMBIGUOUS_NUMBER : undefined;
}
