import { JournalError } from '@arrow-journal/ipc';
import { flag } from '../base/options.ts';
import { counted, type Warning } from '../base/warnings.ts';
import { matchNames } from '../scan/names.ts';
import { quoted } from '../values/problem.ts';
import { ANY_ORDER, TimeText } from '../values/time.ts';
import { floatOfWord, isNullWord } from '../values/words.ts';
import type { SampleRow } from './sample.ts';

const MAX_TITLE_ROWS = 40;
const time = new TimeText();

/**
 * Classifies a field. Years, booleans and times of day have their own classes,
 * because they are also common as column names.
 */
function looksLike(field = ''): 'nothing' | 'word' | 'number' | 'date' | 'year' | 'flag' | 'clock' {
  const text = field.trim();
  if (isNullWord(text) || floatOfWord(text) !== undefined) return 'nothing';
  if (/^(?:19|20)\d\d$/.test(text)) return 'year';
  if (/^[-+]?\.?\d[\d.,]*(?:e[-+]\d+)?$/i.test(text) && !time.scan(text, ANY_ORDER)) return 'number';
  if (time.scan(text, ANY_ORDER)) return 'date';
  return /^(?:true|false)$/i.test(text) ? 'flag' : time.scanClock(text) ? 'clock' : 'word';
}

const isValue = (look: string | undefined) => look === 'number' || look === 'date';
const hasValues = (row: SampleRow) => row.fields.some((field) => isValue(looksLike(field)));
const isComment = (row: SampleRow) => /^#(?:\s|#|$)/.test(row.fields[0] ?? '') && row.fields[0]!.length > 2;
const isSetOff = (row: SampleRow, above: SampleRow) => row.line > above.endLine + 1;
const columnOf = (rows: readonly SampleRow[], at: number) =>
  rows.map((row) => looksLike(row.fields[at])).filter((look) => look !== 'nothing');

/** Whether a row could name the columns `below`. It may hold dates, but only above numbers. */
function couldHead(row: SampleRow, below: readonly SampleRow[]): boolean {
  return row.fields.every((field, at) => {
    const look = looksLike(field);
    return !isValue(look) || (look === 'date' && columnOf(below, at)[0] === 'number');
  });
}

/** Counts the columns in which `row` has a word, and `body` has values and no word. */
function countHeaded(row: SampleRow, body: readonly SampleRow[]): number {
  return row.fields.filter((field, column) => {
    if (looksLike(field) !== 'word' || body.some(({ fields }) => looksLike(fields[column]) === 'word')) return false;
    return columnOf(body, column).length > 1;
  }).length;
}

/** The fields of a header. One that is written as a comment loses its `#`, unless a known column has it too. */
export function headerFields(header: SampleRow, known: readonly string[]): readonly string[] {
  const [first = '', ...others] = header.fields;
  const isName = !isComment(header) || /^# (?:of|in|on|per) /i.test(first) || matchNames([first], known)[0]! >= 0;
  return isName ? header.fields : [first.replace(/^#+\s*/, ''), ...others];
}

/** Whether a comment directly above a table is a list of its column names, and not a remark. */
function isCommentedHeader(comment: SampleRow, [next, ...body]: readonly SampleRow[]): boolean {
  if (!next || !isComment(comment) || comment.used < 2 || comment.fields.length !== next.fields.length) return false;
  if (isSetOff(next, comment) || hasValues(comment)) return false;
  if (hasValues(next)) return true;
  const names = headerFields(comment, []);
  const isProse =
    names.some((name) => /[:=]|\S\s+\S+\s+\S/.test(name)) || (comment.padding === 'full' && next.padding === 'none');
  return !isProse && countKnown(next, names) === 0 && countHeaded(next, body) < 2;
}

export function countKnown(row: SampleRow, known: readonly string[]): number {
  return matchNames(headerFields(row, known), known).filter((match) => match >= 0).length;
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
  if (at <= 0) return 0;
  const above = top.slice(0, at);
  if (above.every(isComment) && isCommentedHeader(above.at(-1)!, rows.slice(at))) return at - 1;
  const below = rows.slice(at + 1);
  return couldHead(top[at]!, below) && isTitle(above, top[at]!, below) ? at : 0;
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
    if (look === 'date') return body.length === 0 || below[0] === 'date';
    if (look === 'number') return body.length === 0 || isValue(below[0]);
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
  const isProse = header.used > 1 && header.padding === 'full' && row.padding === 'none';
  return countHeaded(row, rows.slice(at + 1)) >= ((isApart && row.filled === row.fields.length) || isProse ? 1 : 2);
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

/** Names a header in a message by its first fields. */
export function describeHeader(fields: readonly string[]): string {
  return `${fields.slice(0, 4).map(quoted).join(', ')}${fields.length > 4 ? ', …' : ''}`;
}

/** The pattern of an address, a link or a code such as AB-12. It is undefined for text that would make a usual name. */
function shapeOf(field = ''): string | undefined {
  const text = field.trim();
  if (/^\S+@\S+\.\S+$/.test(text)) return '@';
  if (/^\w+:\/\//.test(text)) return '://';
  if (/^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)) return 'uuid';
  return /\d{3}|\d[-:/.]\d|[$€£]\d|\d%/.test(text) ? text.replace(/\d+/g, '9').replace(/\p{L}+/gu, 'a') : undefined;
}

/** Returns a field of the header that occurs again in its column, or that has the pattern of all the values there. */
function textInHeader([header, ...body]: readonly SampleRow[]): string | undefined {
  const others = body.filter(({ fields }) =>
    fields.some((field, at) => field.replace('\ufeff', '') !== header!.fields[at]),
  );
  return header!.fields.find((field, at) => {
    if (looksLike(field) !== 'word' || others.length === 0) return false;
    const shape = shapeOf(field);
    if (shape && others.every(({ fields }) => shapeOf(fields[at]) === shape)) return true;
    return others.some(({ fields }) => fields[at] === field);
  });
}

/** The warning for a detected header, if there is a doubt. `linesAbove` were taken for a title. */
export function doubtAboutHeader(
  rows: readonly SampleRow[],
  linesAbove: number,
  known: readonly string[],
): Warning | undefined {
  const header = rows[0]!;
  const isConfirmed = countKnown(header, known) > header.used / 2 || countHeaded(header, rows.slice(1)) > 0;
  const repeated = isConfirmed ? undefined : textInHeader(rows);
  const isCommented =
    isComment(header) && countKnown(header, known) === 0 && headerFields(header, []) !== header.fields;
  const doubts = [
    isCommented && 'though it is written as a comment',
    repeated !== undefined && `though ${quoted(repeated)} is like the values below it`,
    linesAbove > 0 && `and ${counted(linesAbove, 'line')} above it ${linesAbove > 1 ? 'were' : 'was'} passed over`,
  ].filter(Boolean);
  if (doubts.length === 0) return undefined;
  const taken = `This line (${describeHeader(header.fields)}) was taken for the header, ${doubts.join(', ')}.`;
  return {
    line: header.line,
    message: `${taken} Give its line with ${flag('headerLine', 'N')}, or 0 if there is none.`,
  };
}
