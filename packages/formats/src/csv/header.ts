import { JournalError } from '@arrow-journal/ipc';
import { flag } from '../base/options.ts';
import { matchNames } from '../scan/names.ts';
import { quoted } from '../values/problem.ts';
import { ANY_ORDER, TimeText } from '../values/time.ts';
import { floatOfWord, isNullWord } from '../values/words.ts';
import type { SampleRow } from './sample.ts';

const MAX_TITLE_ROWS = 40;
const time = new TimeText();

/**
 * Classifies a field. A `'value'` is a number or a date. Years, booleans and times of day have their own classes,
 * because they are also common as column names.
 */
function looksLike(field = ''): 'nothing' | 'word' | 'value' | 'year' | 'flag' | 'clock' {
  const text = field.trim();
  if (isNullWord(text) || floatOfWord(text) !== undefined) return 'nothing';
  if (/^(?:19|20)\d\d$/.test(text)) return 'year';
  if (/^[-+]?\.?\d[\d.,]*(?:e[-+]\d+)?$/i.test(text) || time.scan(text, ANY_ORDER)) return 'value';
  return /^(?:true|false)$/i.test(text) ? 'flag' : time.scanClock(text) ? 'clock' : 'word';
}

const hasValues = (row: SampleRow) => row.fields.some((field) => looksLike(field) === 'value');
const isComment = (row: SampleRow) => /^#(?:\s|#|$)/.test(row.fields[0] ?? '') && row.fields[0]!.length > 2;
const isSetOff = (row: SampleRow, above: SampleRow) => row.line > above.endLine + 1;
const columnOf = (rows: readonly SampleRow[], at: number) =>
  rows.map((row) => looksLike(row.fields[at])).filter((look) => look !== 'nothing');

export function countKnown(row: SampleRow, known: readonly string[]): number {
  return matchNames(row.fields, known).filter((match) => match >= 0).length;
}

export function usualFieldsOf(rows: readonly SampleRow[]): number {
  const counts = new Map<number, number>();
  let usual = 0;
  for (const { fields } of rows) {
    counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
    if (counts.get(fields.length)! >= (counts.get(usual) ?? 0)) usual = fields.length;
  }
  return usual;
}

/** Whether the rows `above` are a title and not the start of the table. `header` is the first row of full width. */
function isTitle(above: readonly SampleRow[], header: SampleRow, below: readonly SampleRow[]): boolean {
  const headsValues = below.some(hasValues);
  // A header may itself be written as a comment.
  if (above.every(isComment)) return headsValues || above.at(-1)!.used !== header.used;
  const isApart = isSetOff(header, above.at(-1)!);
  if (isApart && headsValues) return true;
  const widest = Math.max(...above.map((row) => (row.syntaxError || isComment(row) ? 0 : row.filled)));
  // A note beside a table makes only one row wide, whereas a header is followed by wide rows.
  const staysWide = below.filter((row) => row.filled > widest).length > below.length / 2;
  const isHeaderOnly = below.length === 0 && (isApart || above.length === 1);
  if (widest > header.filled / 2 || !(staysWide || isHeaderOnly)) return false;
  return isApart || headsValues || (widest <= 1 && header.filled > 2);
}

/**
 * Returns the index of the header row. Rows are skipped as a title only on good evidence, since a mistake would lose
 * data.
 */
export function findHeader(rows: readonly SampleRow[], known: readonly string[]): number {
  const top = rows.slice(0, MAX_TITLE_ROWS);
  const named = top.findIndex((row, at) => countKnown(row, known) > (at === 0 ? 0 : row.used / 2));
  if (named === 0 && countKnown(top[0]!, known) > top[0]!.used / 2 && (top[0]!.used > 1 || known.length === 1))
    return 0;
  const isTable = (row: SampleRow) => row.used >= top[named]!.used && hasValues(row);
  if (named > 0 && !top.slice(0, named).some(isTable)) return named;
  const usual = usualFieldsOf(rows.slice(rows.length >>> 1));
  const span = Math.max(...rows.map((row) => (row.fields.length === usual ? row.used : 0)));
  const isFull = (row: SampleRow) => row.used === span && !row.syntaxError && !isComment(row);
  // A row that names groups of columns has gaps, though it may be as wide as the header below it.
  const isGroups = ({ filled }: SampleRow, next?: SampleRow) =>
    next !== undefined && filled > 1 && filled <= next.filled / 2 && !hasValues(next);
  const at = top.findIndex((row, index) => isFull(row) && !isGroups(row, top[index + 1]));
  return at > 0 && !hasValues(top[at]!) && isTitle(top.slice(0, at), top[at]!, rows.slice(at + 1)) ? at : 0;
}

export function refuse(line: number, message: string): JournalError {
  return new JournalError('INVALID_INPUT', `Line ${line}: ${message}`);
}

/** Returns a field of the first row that resembles the values below it, if there is one. */
function valueInHeader([header, ...body]: readonly SampleRow[]): string | undefined {
  return header!.fields.find((field, at) => {
    const look = looksLike(field);
    if (look === 'word' || look === 'nothing') return false;
    const below = columnOf(body, at);
    if (look === 'value') return body.length === 0 || below[0] === 'value';
    return below.length > 0 && below.every((each) => each === look);
  });
}

/** Whether the row at `at` is as likely to be the header as the first row is. */
function isSecondHeader(rows: readonly SampleRow[], at: number): boolean {
  const [header, row] = [rows[0]!, rows[at]!];
  const isApart = isSetOff(row, rows[at - 1]!);
  if ((at > 1 && !isApart) || row.syntaxError || row.fields.length !== header.fields.length || hasValues(row))
    return false;
  // A sparse first row suggests a title, unless its first field is blank: headers often leave the row labels unnamed.
  if (at === 1 && header.filled <= row.filled / 2 && header.fields[0]!.trim() !== '') return true;
  if (rows.slice(1, at).some((each) => each.fields.length !== header.fields.length)) return false;
  const body = rows.slice(at + 1);
  const headed = row.fields.filter((field, column) => {
    if (looksLike(field) !== 'word' || body.some(({ fields }) => looksLike(fields[column]) === 'word')) return false;
    return columnOf(body, column).length > 1;
  });
  const isProse = header.used > 1 && header.padding === 'full' && row.padding === 'none';
  return headed.length >= ((isApart && row.filled === row.fields.length) || isProse ? 1 : 2);
}

/**
 * Throws if the first row may not be the header. A file without a header would lose its first row, and a title mistaken
 * for a header would turn every column into text.
 */
export function checkIsHeader(rows: readonly SampleRow[], known: readonly string[]): void {
  const header = rows[0]!;
  if (countKnown(header, known) > 0) return;
  const ask = `Give the line of the header with ${flag('headerLine', 'N')}`;
  const value = valueInHeader(rows);
  if (value !== undefined) {
    throw refuse(
      header.line,
      `${quoted(value)} looks like a value, not the name of a column. ${ask}, or 0 if there is none.`,
    );
  }
  const second = rows.slice(0, MAX_TITLE_ROWS).find((_, at) => at > 0 && isSecondHeader(rows, at));
  if (!second) return;
  throw refuse(
    second.line,
    `This line and line ${header.line} both look like a header. ${ask}. If this line gives units, remove it.`,
  );
}
