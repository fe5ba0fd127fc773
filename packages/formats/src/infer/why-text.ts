import { flag } from '../base/options.ts';
import { counted, type Warning } from '../base/warnings.ts';
import { quoted } from '../values/problem.ts';
import { type Example, type Profile, Seen, type Tally } from './profile.ts';

const NOUNS = new Map<number, string>([
  [Seen.Boolean, 'boolean'],
  [Seen.Number, 'number'],
  [Seen.Date, 'date'],
  [Seen.Clock, 'time'],
  [Seen.List, 'array'],
  [Seen.Struct, 'object'],
]);

/** Whether a value such as 08001 is as long as the numbers beside it, which shows that they are all codes. */
const isCodeLike = (stray: Example, usual: Example) =>
  /^[+0]\d+$/.test(stray.text) && stray.text.length === usual.text.length;

/** The warning for a new column that becomes text, unless its values are plainly text. */
export function whyText(profile: Profile, column: string): Warning | undefined {
  const toType = `Give its type with ${flag('types')}`;
  const tallies = profile.tallies.filter((tally) => tally !== undefined);
  const [kind, noun] = [...NOUNS].reduce((most, each) =>
    (profile.tallyOf(each[0])?.count ?? 0) > (profile.tallyOf(most[0])?.count ?? 0) ? each : most,
  );
  const usual = profile.tallyOf(kind);
  if (tallies.length === 0 && profile.has(Seen.NullWord)) {
    return {
      column,
      message: `The column has only words such as NA or null, so it is text. ${toType} to read them as nulls.`,
    };
  }
  if (!usual || profile.isSettled) return undefined;
  const about = ({ text, line, file }: Example, message: string): Warning =>
    file === undefined
      ? { line, column, message: `${quoted(text)} ${message}` }
      : { column, message: `${quoted(text)} in line ${line} of ${file} ${message}` };
  const others = tallies.filter((tally) => tally !== usual).sort((a: Tally, b: Tally) => a.first.line - b.first.line);
  const strays = others.reduce((sum, { count }) => sum + count, 0);
  if (others[0]) {
    if (strays > usual.count || isCodeLike(others[0].first, usual.first)) return undefined;
    const more = strays > 1 ? `and ${counted(strays - 1, 'other value')} make` : 'makes';
    const cause = `${more} the column text, although it has ${counted(usual.count, noun)}.`;
    return about(others[0].first, `${cause} ${toType} to have such rows reported as bad rows.`);
  }
  if (kind === Seen.Date && profile.has(Seen.EitherOrder | Seen.DottedDate)) {
    // With dots and without padding, it is a version number.
    if (/^(?!\d\d\.\d\d\.)\d+\./.test(usual.first.text)) return undefined;
    return about(
      usual.first,
      `is kept as text. To read such dates from JSON, use ${flag('dateOrder', 'dmy, mdy or ymd')}.`,
    );
  }
  const cause = kind === Seen.Number ? 'mix decimal marks, or no type holds all their digits' : 'are mixed with text';
  return about(usual.first, `is kept as text, because the ${noun}s of this column ${cause}. ${toType}.`);
}
