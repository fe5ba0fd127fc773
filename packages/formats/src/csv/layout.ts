import { JournalError } from '@arrow-journal/ipc';
import { NO_TEXT } from '../input/chunks.ts';
import { flag } from '../options.ts';
import { matchNames, nameColumns } from '../text/names.ts';
import type { TextWindow } from '../text/window.ts';
import { quoted } from '../values/problem.ts';
import { ANY_ORDER, TimeText } from '../values/time.ts';
import { MAX_COLUMNS, type SampleRow, sampleRows } from './sample.ts';

/** Where the table lies in a CSV file, and how it is split. */
export interface Layout {
  readonly delimiter: string;
  /** 0 if there is no header. */
  readonly headerLine: number;
  /** The header as written, if a row that equals it can only be a repeat. */
  readonly header: Buffer;
  readonly names: readonly string[];
  /** More than `names` where rows end in delimiters. */
  readonly mostFields: number;
  /** A space follows each delimiter, and is no part of the value. */
  readonly isPadded: boolean;
  readonly dataPosition: number;
  readonly dataLine: number;
}

export interface LayoutHints {
  readonly delimiter: string | undefined;
  readonly headerLine: number | undefined;
  /** The delimiter of a file whose header has none. */
  readonly fallback: string;
  /** The names of the journal's columns. */
  readonly known: readonly string[];
}

/** The sample as one delimiter splits it. */
interface Trial {
  readonly delimiter: string;
  /** From the header on. */
  readonly rows: readonly SampleRow[];
  readonly usualFields: number;
  /** The share of rows below the header that fit it. */
  readonly fit: number;
  readonly score: number;
}

/** On a tie the earlier wins, since commas also stand in names and numbers. */
const DELIMITERS = ['\t', ';', '|', ','];
const MAX_TITLE_ROWS = 40;
const time = new TimeText();

/** Whether a field looks like a number or a date, not a name. Years are common names. */
function isValue(field: string): boolean {
  const text = field.trim();
  return /^[-+]?\d[\d.,]*$/.test(text) ? !/^(?:19|20)\d\d$/.test(text) : time.scan(text, ANY_ORDER);
}

const hasValues = (row: SampleRow) => row.fields.some(isValue);
const countKnown = (row: SampleRow, known: readonly string[]) =>
  matchNames(row.fields, known).filter((match) => match >= 0).length;

function usualFieldsOf(rows: readonly SampleRow[]): number {
  const counts = new Map<number, number>();
  let usual = 0;
  for (const { fields } of rows) {
    counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
    if (counts.get(fields.length)! >= (counts.get(usual) ?? 0)) usual = fields.length;
  }
  return usual;
}

/** Rows are passed over as a title only on good evidence: a row taken for one by mistake would be lost. */
function findHeader(rows: readonly SampleRow[], known: readonly string[]): number {
  const top = rows.slice(0, MAX_TITLE_ROWS);
  const named = top.findIndex((row, at) => countKnown(row, known) > (at === 0 ? 0 : row.used / 2));
  if (named === 0 && countKnown(top[0]!, known) > top[0]!.used / 2 && top[0]!.used > 1) return 0;
  const isTable = (row: SampleRow) => row.used >= top[named]!.used && hasValues(row);
  if (named > 0 && !top.slice(0, named).some(isTable)) return named;
  const usual = usualFieldsOf(rows.slice(rows.length >>> 1));
  const span = Math.max(...rows.map((row) => (row.fields.length === usual ? row.used : 0)));
  const isComment = (row: SampleRow) => /^#(?:\s|#|$)/.test(row.fields[0] ?? '') && row.fields[0]!.length > 2;
  const at = top.findIndex((row) => row.used === span && !row.fault && !isComment(row));
  if (at <= 0 || hasValues(top[at]!)) return 0;
  const above = top.slice(0, at);
  const isSetOff = top[at]!.line > above.at(-1)!.endLine + 1;
  const isNarrow = above.every((row) => row.used <= span / 2 || row.fault || isComment(row));
  const headsValues = rows.slice(at + 1).some(hasValues);
  // A header may itself be written as a comment.
  if (above.every(isComment)) return headsValues || above.at(-1)!.used !== span ? at : 0;
  return (isSetOff && (isNarrow || headsValues)) || (isNarrow && (headsValues || span > 2)) ? at : 0;
}

function tryDelimiter(window: TextWindow, delimiter: string, firstLine: number, hints: LayoutHints): Trial {
  const sample = sampleRows(window, delimiter, firstLine);
  const titleRows = hints.headerLine === undefined ? findHeader(sample, hints.known) : 0;
  const rows = sample.slice(titleRows);
  const [header, ...body] = rows;
  const usualFields = usualFieldsOf(body);
  if (!header) return { delimiter, rows, usualFields, fit: 0, score: -1 };
  const fits = (row: SampleRow) => !row.fault && row.fields.length >= header.used && row.used <= header.fields.length;
  const fit = body.filter(fits).length / Math.max(1, body.length);
  const splits = header.fields.length > 1 && !header.fault;
  const bonus = (countKnown(header, hints.known) > 0 ? 0.5 : 0) - (titleRows > 0 ? 0.01 : 0);
  return {
    delimiter,
    rows,
    usualFields,
    fit,
    score: splits ? 1 + fit + bonus : delimiter === hints.fallback ? 0.5 : 0,
  };
}

function refuse(line: number, message: string): JournalError {
  return new JournalError('INVALID_INPUT', `Line ${line}: ${message}`);
}

/** A file without a header would lose its first row. */
function checkIsHeader({ rows: [header, next] }: Trial, known: readonly string[]): void {
  const value = header!.fields.find((field, at) => isValue(field) && (!next || isValue(next.fields[at] ?? '')));
  if (value === undefined || countKnown(header!, known) > 0) return;
  throw refuse(
    header!.line,
    `${quoted(value)} looks like a value, not the name of a column. ` +
      `Give the line of the header with ${flag('headerLine', 'N')}, or 0 if there is none.`,
  );
}

function layoutOf(window: TextWindow, trial: Trial, { headerLine, known }: LayoutHints): Layout {
  const { delimiter, rows, usualFields } = trial;
  const first = rows[0]!;
  const { fields } = first;
  const mostFields = Math.max(fields.length, usualFields);
  if (mostFields > MAX_COLUMNS) throw refuse(first.line, `There are more than ${MAX_COLUMNS} columns. Split the file.`);
  if (headerLine === 0) {
    const names = nameColumns(
      fields.map((_, at) => known[at] ?? ''),
      known,
    );
    const start = { dataPosition: first.start, dataLine: first.line };
    return { delimiter, headerLine, header: NO_TEXT, names, mostFields, isPadded: false, ...start };
  }
  if (first.fault) throw refuse(first.line, first.fault);
  if (headerLine === undefined) checkIsHeader(trial, known);
  const width = Math.max(...rows.map((row) => (row.fields.length === fields.length ? row.used : 0)));
  const isPadded = (row: SampleRow) => row.fields.slice(1, row.used).every((field) => field.startsWith(' '));
  return {
    delimiter,
    headerLine: first.line,
    header: width > 1 ? Buffer.from(window.bytes.subarray(first.start, first.end)) : NO_TEXT,
    names: nameColumns(fields.slice(0, width), known),
    mostFields,
    isPadded: first.used > 1 && rows.slice(0, 2).every(isPadded) && !known.includes(fields[1]!),
    dataPosition: first.end,
    dataLine: first.endLine,
  };
}

/** Works out the layout from the start of a text, which `window` holds. Nothing if it needs more text, or has no row. */
export function findLayout(window: TextWindow, hints: LayoutHints): Layout | undefined {
  const declared = /^"?sep=([ -~\t])"?[\r\n]/i.exec(window.bytes.toString('latin1', 0, 8))?.[1];
  const given = hints.delimiter ?? declared;
  const firstLine = hints.headerLine || (declared ? 2 : 1);
  const best = (given ? [given] : DELIMITERS)
    .map((delimiter) => tryDelimiter(window, delimiter, firstLine, hints))
    .reduce((leader, trial) => (trial.score > leader.score ? trial : leader));
  const isSure = window.isLast || best.fit > 0 || best.rows.length > (hints.headerLine === 0 ? 0 : 2);
  return isSure && best.rows.length > 0 ? layoutOf(window, best, hints) : undefined;
}
