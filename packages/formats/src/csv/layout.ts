import { flag } from '../base/options.ts';
import type { Warning } from '../base/warnings.ts';
import { MAX_COLUMNS } from '../infer/profile.ts';
import { NO_TEXT } from '../input/chunks.ts';
import { nameColumns } from '../scan/names.ts';
import type { TextWindow } from '../scan/window.ts';
import { quoted } from '../values/problem.ts';
import type { Dialect } from './fields.ts';
import {
  checkIsHeader,
  countKnown,
  doubtAboutHeader,
  findHeader,
  headerFields,
  refuse,
  usualFieldsOf,
} from './header.ts';
import { type SampleRow, sampleRows } from './sample.ts';

/** Where the table starts in a CSV file, and how its rows are split. */
export interface CsvLayout extends Dialect {
  /** 0 if there is no header. */
  readonly headerLine: number;
  /** The bytes of the header, to recognise repeats of it. It is empty if a data row could have the same bytes. */
  readonly header: Buffer;
  readonly names: readonly string[];
  /** The most fields in a row. It exceeds the number of `names` if rows have trailing delimiters. */
  readonly mostFields: number;
  /** True if a space follows each delimiter. The space is not part of the value. */
  readonly isPadded: boolean;
  readonly dataPosition: number;
  readonly dataLine: number;
  /** What was guessed. */
  readonly warnings: readonly Warning[];
}

export interface LayoutHints extends Omit<Dialect, 'delimiter'> {
  readonly delimiter: string | undefined;
  readonly headerLine?: number | undefined;
  /** The delimiter to assume if the header contains none. */
  readonly fallback: string;
  /** The names of the journal's columns. */
  readonly known: readonly string[];
}

/** The result of splitting the sample with one possible delimiter. */
interface Candidate {
  readonly delimiter: string;
  /** The sample rows, starting with the header. */
  readonly rows: readonly SampleRow[];
  /** The lines that were taken for a title. */
  readonly linesAbove: number;
  readonly usualFields: number;
  /** The fraction of the rows below the header whose number of fields matches it. */
  readonly fit: number;
  readonly score: number;
}

/** On a tie the earlier delimiter wins. The comma is last because it also occurs in names and numbers. */
const DELIMITERS = ['\t', ';', '|', ','];

function tryDelimiter(window: TextWindow, delimiter: string, firstLine: number, hints: LayoutHints): Candidate {
  const sample = sampleRows(window, { ...hints, delimiter }, firstLine);
  const titleRows = hints.headerLine === undefined ? findHeader(sample, hints.known) : 0;
  const rows = sample.slice(titleRows);
  const [header, ...body] = rows;
  const usualFields = usualFieldsOf(body);
  if (!header) return { delimiter, rows, linesAbove: 0, usualFields, fit: 0, score: -1 };
  const fits = (row: SampleRow) =>
    !row.syntaxError && row.fields.length >= header.used && row.used <= header.fields.length;
  const fit = body.filter(fits).length / Math.max(1, body.length);
  const splits = header.fields.length > 1 && !header.syntaxError;
  const bonus = (countKnown(header, hints.known) > 0 ? 0.5 : 0) - (titleRows > 0 ? 0.01 : 0);
  return {
    delimiter,
    rows,
    linesAbove: titleRows > 0 ? header.line - firstLine : 0,
    usualFields,
    fit,
    score: splits ? 1 + fit + bonus : delimiter === hints.fallback ? 0.5 : 0,
  };
}

function layoutOf(window: TextWindow, candidate: Candidate, hints: LayoutHints): CsvLayout {
  const { headerLine, known } = hints;
  const { rows, usualFields } = candidate;
  const dialect = { delimiter: candidate.delimiter, quote: hints.quote, escape: hints.escape };
  const first = rows[0]!;
  const { fields } = first;
  const mostFields = Math.max(fields.length, usualFields);
  if (mostFields > MAX_COLUMNS) throw refuse(first.line, `There are more than ${MAX_COLUMNS} columns. Split the file.`);
  if (headerLine === 0) {
    const names = nameColumns(
      fields.map((_, at) => known[at] ?? ''),
      known,
    );
    const start = { dataPosition: first.start, dataLine: first.line, warnings: [] };
    return { ...dialect, headerLine, header: NO_TEXT, names, mostFields, isPadded: false, ...start };
  }
  if (first.syntaxError) throw refuse(first.line, first.syntaxError);
  if (headerLine === undefined) checkIsHeader(rows, known);
  const doubt = headerLine === undefined && doubtAboutHeader(rows, candidate.linesAbove, known);
  const width = Math.max(...rows.map((row) => (row.fields.length === fields.length ? row.used : 0)));
  const isPadded = first.used > 1 && first.padding === 'full' && rows[1]?.padding !== 'none';
  return {
    ...dialect,
    headerLine: first.line,
    header: width > 1 ? Buffer.from(window.bytes.subarray(first.start, first.end)) : NO_TEXT,
    names: nameColumns(headerFields(first, known).slice(0, width), known),
    mostFields,
    isPadded: isPadded && !(fields[1]!.startsWith(' ') && known.includes(fields[1]!)),
    dataPosition: first.end,
    dataLine: first.endLine,
    warnings: doubt ? [doubt] : [],
  };
}

/**
 * Detects the layout from the start of a text, which `window` holds. Returns undefined if it needs more text, or if the
 * text has no rows.
 */
export function findLayout(window: TextWindow, hints: LayoutHints): CsvLayout | undefined {
  const declared = /^"?sep=([ -~\t])"?[\r\n]/i.exec(window.bytes.toString('latin1', 0, 8))?.[1];
  const given = hints.delimiter ?? declared;
  const firstLine = hints.headerLine || (declared ? 2 : 1);
  const [best, next] = (given ? [given] : DELIMITERS)
    .map((delimiter) => tryDelimiter(window, delimiter, firstLine, hints))
    .sort((a, b) => b.score - a.score) as [Candidate, ...Candidate[]];
  const isSure = window.isLast || best.fit > 0 || best.rows.length > (hints.headerLine === 0 ? 0 : 2);
  if (!isSure || best.rows.length === 0) return undefined;
  const layout = layoutOf(window, best, hints);
  if (next?.score !== best.score || best.fit === 0) return layout;
  const message =
    `The rows were split at ${quoted(best.delimiter)}, but ${quoted(next.delimiter)} splits them evenly too. ` +
    `Name the delimiter with ${flag('delimiter')}.`;
  return { ...layout, warnings: [...layout.warnings, { message }] };
}
