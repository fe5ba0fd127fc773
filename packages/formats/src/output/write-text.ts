import { type Batch, type ColumnSpec, hasJson, JournalError, type TableSpec } from '@arrow-journal/ipc';
import { Type } from 'apache-arrow';
import { cellText, objectJson } from './cells.ts';
import type { ValueText } from './scalars.ts';
import { terminalSafe } from './terminal.ts';

export interface CsvStyle {
  readonly delimiter: string;
  readonly escapeFormulas: boolean;
  readonly hasByteOrderMark: boolean;
  /** Control characters are written as escapes. */
  readonly terminal: boolean;
  /** Called for each text that a spreadsheet would run as a formula, or garble without a byte-order mark. */
  readonly onHazard?: ((hazard: 'formula' | 'accent', text: string) => void) | undefined;
}

const CHUNK_CHARACTERS = 2 ** 16;
const NOT_ASCII = /[\u0080-\uffff]/;
const FORMULA = /^(?:\s*[=+\-@＝＋－＠]|[\t\r\n])/;
const NEGATIVE_NUMBER = /^-\d+(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
/**
 * Text that a reader could mistake for syntax, padding or a null. It includes every common delimiter, because a reader
 * may have to guess which one is used.
 */
const NEEDS_QUOTES = /[",;|\t\r\n]|^[ \ufeff]| $|^$|^\\N$/;

/**
 * Yields the text of a batch's rows in chunks. The last row ends a chunk, so a reader of the output sees it without
 * delay.
 */
function* chunksOf(rows: number, line: ValueText): Generator<Uint8Array> {
  let text = '';
  for (let row = 0; row < rows; row++) {
    text += line(row);
    if (text.length < CHUNK_CHARACTERS && row < rows - 1) continue;
    yield Buffer.from(text);
    text = '';
  }
}

const quote = (text: string) => `"${text.replaceAll('"', '""')}"`;

function holdsText({ isText, dictionary, childOfTypeId, children }: ColumnSpec): boolean {
  return isText || (dictionary ? holdsText(dictionary.values) : Boolean(childOfTypeId) && children.some(holdsText));
}

const looksLikeFormula = (text: string) => FORMULA.test(text);

/** Tells which values of a column a spreadsheet would run. A number is not one of them, in a json column either. */
function formulaTestOf(column: ColumnSpec): (text: string) => boolean {
  if (!holdsText(column)) return () => false;
  const isJson = !column.childOfTypeId && hasJson([column]);
  return isJson ? (text) => looksLikeFormula(text) && !NEGATIVE_NUMBER.test(text) : looksLikeFormula;
}

function fieldWriter(
  { delimiter, escapeFormulas, terminal, onHazard }: CsvStyle,
  isFormula: (text: string) => boolean,
): (text: string) => string {
  return (value) => {
    if (onHazard && isFormula(value)) onHazard('formula', value);
    else if (onHazard && NOT_ASCII.test(value)) onHazard('accent', value);
    let text = escapeFormulas && isFormula(value) ? `'${value}` : value;
    if (terminal) text = terminalSafe(text);
    return NEEDS_QUOTES.test(text) || text.includes(delimiter) ? quote(text) : text;
  };
}

/**
 * The line for a row of only nulls, which must not look empty, because readers skip empty rows. It writes `""` in a
 * column whose type has no empty value, or `\N` if there is no such column.
 */
function nullRowOf({ columns }: TableSpec, delimiter: string): string {
  const takesEmpty = (spec: ColumnSpec): boolean =>
    spec.dictionary
      ? takesEmpty(spec.dictionary.values)
      : spec.layout === 'bytes' || spec.layout === 'null' || spec.type.typeId === Type.FixedSizeBinary;
  const typed = columns.findIndex((column) => !takesEmpty(column));
  return columns.map((_, at) => (at === typed ? '""' : typed < 0 && at === 0 ? '\\N' : '')).join(delimiter);
}

export async function* writeCsv(
  spec: TableSpec,
  batches: AsyncIterable<Batch>,
  style: CsvStyle,
): AsyncGenerator<Uint8Array> {
  const { delimiter } = style;
  if (spec.columns.length === 0) return;
  const header = spec.columns.map(({ name }) => fieldWriter(style, looksLikeFormula)(name)).join(delimiter);
  const writers = spec.columns.map((column) => fieldWriter(style, formulaTestOf(column)));
  const nullRow = nullRowOf(spec, delimiter);
  yield Buffer.from(`${style.hasByteOrderMark ? '\ufeff' : ''}${header}\n`);
  for await (const { rows, columns } of batches) {
    const cells = spec.columns.map((column, at) => cellText(column, columns[at]!));
    yield* chunksOf(rows, (row) => {
      let line = '';
      for (let at = 0; at < cells.length; at++) {
        const cell = cells[at]!(row);
        if (at > 0) line += delimiter;
        if (cell !== null) line += writers[at]!(cell);
      }
      if (line.length < cells.length) return `${nullRow}\n`;
      if (line === header && cells.length > 1) return `${setOff(line, delimiter)}\n`;
      return `${line}\n`;
    });
  }
}

/** Spells a row differently without changing its values, so that it is not mistaken for a repeat of the header. */
function setOff(line: string, delimiter: string): string {
  const end = line.indexOf(delimiter);
  return line.startsWith('"') ? ` ${line}` : quote(line.slice(0, end)) + line.slice(end);
}

function checkKeys(columns: readonly ColumnSpec[], isObject: boolean): void {
  const names = new Set<string>();
  for (const column of columns) {
    if (isObject && names.has(column.name)) {
      const message = `Two columns are named "${column.path}", which a JSON object cannot hold. Write Arrow instead.`;
      throw new JournalError('UNSUPPORTED_TYPE', message);
    }
    names.add(column.name);
    const { children, layout } = column.dictionary?.values ?? column;
    checkKeys(children, layout === 'struct');
  }
}

/** Writes one JSON object on each line. With `isArray`, they are separated by commas and enclosed in brackets. */
export async function* writeJson(
  spec: TableSpec,
  batches: AsyncIterable<Batch>,
  isArray: boolean,
): AsyncGenerator<Uint8Array> {
  checkKeys(spec.columns, true);
  let before = '[\n';
  for await (const { rows, columns } of batches) {
    const object = objectJson(spec.columns, columns);
    yield* chunksOf(rows, (row) => {
      const text = isArray ? before + object(row) : `${object(row)}\n`;
      before = ',\n';
      return text;
    });
  }
  if (isArray) yield Buffer.from(before === '[\n' ? '[]\n' : '\n]\n');
}
