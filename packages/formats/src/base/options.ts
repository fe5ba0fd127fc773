import { type FieldLike, parseField, TIME_UNITS } from '@arrow-journal/ipc';
import {
  checkBoolean,
  checkChoice,
  checkFunction,
  checkInteger,
  checkSignal,
  checkString,
  invalidOption,
} from '@arrow-journal/journal';
import type { DataType } from 'apache-arrow';
import type { InputWarning } from './warnings.ts';

export const FORMATS = ['arrow', 'parquet', 'csv', 'tsv', 'jsonl', 'json'] as const;
export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
/** In the order of Arrow's `TimeUnit`. */
export const EPOCH_UNITS = TIME_UNITS.map((unit) => unit.symbol);

export type Format = (typeof FORMATS)[number];

/** How to read an input. The options from `types` to `epochUnit` apply only to CSV and JSON. */
export interface InputOptions {
  /** Default: recognised by content, then by extension. */
  format?: Format | undefined;
  /** Types by column name, as Arrow types or as names such as `'decimal(10,2)'`. */
  types?: Readonly<Record<string, DataType | string>> | undefined;
  /** A label that `TextDecoder` knows. Default: UTF-8, UTF-16, UTF-32 or Windows-1252, detected from the bytes. */
  encoding?: string | undefined;
  /** One ASCII character. Default: comma, semicolon, tab or vertical bar, detected from the first rows. */
  delimiter?: string | undefined;
  /** The character around quoted fields, or `'none'`. Default: the double quote. */
  quote?: string | undefined;
  /** A character that makes the next quote, or the next copy of itself, plain text. Doubling a quote always does. */
  escape?: string | undefined;
  /** The line number of the header, counted from 1, or 0 if there is none. Default: the first line below any title. */
  headerLine?: number | undefined;
  /** The decimal mark. The other of the two characters separates thousands. Default: detected from the values. */
  decimal?: '.' | ',' | undefined;
  /** How to read dates such as 03/04/2026. Default: detected from the values. */
  dateOrder?: (typeof DATE_ORDERS)[number] | undefined;
  /**
   * The unit of a plain number in a timestamp or date column, counted from 1970. Without it, such a number is refused.
   */
  epochUnit?: (typeof EPOCH_UNITS)[number] | undefined;
  /** If true, an Arrow stream may end without its end-of-stream mark. By default that counts as cut short. */
  allowUnterminated?: boolean | undefined;
  /** Receives each guess that may have changed or dropped a value. */
  onWarning?: ((warning: InputWarning) => void) | undefined;
  signal?: AbortSignal | undefined;
}

export interface InputSettings extends Omit<InputOptions, 'types'> {
  readonly types: ReadonlyMap<string, FieldLike>;
}

export const INPUT_OPTIONS = [
  'format',
  'types',
  'encoding',
  'delimiter',
  'quote',
  'escape',
  'headerLine',
  'decimal',
  'dateOrder',
  'epochUnit',
  'allowUnterminated',
  'onWarning',
  'signal',
] as const;

/** Names an option in a message, both as a command-line flag and as a library option. */
export function flag(option: string, example = ''): string {
  const name = option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  return `--${name}${example && ` ${example}`} (option ${option})`;
}

export function checkDelimiter(given: string | undefined): string | undefined {
  const delimiter = given === '\\t' || given === 'tab' ? '\t' : checkString('delimiter', given);
  if (delimiter === undefined || /^[^"\r\n\u0080-\uffff]$/.test(delimiter)) return delimiter;
  throw invalidOption(`The option "delimiter" must be one ASCII character, and no quote or line end: "${given}".`);
}

function checkSymbol(option: string, given: string | undefined, delimiter: string | undefined): string | undefined {
  if (checkString(option, given) === undefined || (option === 'quote' && given === 'none')) return given;
  if (/^[!-+\-./:<-@[-`{}~]$/.test(given!) && given !== delimiter) return given;
  const orNone = option === 'quote' ? ', or "none"' : '';
  throw invalidOption(`The option "${option}" must be one ASCII symbol that is not a delimiter${orNone}: "${given}".`);
}

function checkEncoding(label: string | undefined): string | undefined {
  if (checkString('encoding', label) === undefined) return undefined;
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw invalidOption(`The encoding "${label}" is unknown. Use a name such as utf-8, windows-1250 or shift_jis.`);
  }
}

function checkTypes(types: InputOptions['types'] = {}): Map<string, FieldLike> {
  if (typeof types !== 'object' || types === null || Symbol.iterator in types) {
    throw invalidOption('The option "types" must be an object such as { zip: "string" }.');
  }
  return new Map(
    Object.entries(types).map(([name, type]) => [
      name,
      typeof type === 'object' && type?.typeId !== undefined
        ? { name, type, nullable: true }
        : parseField(name, String(type)),
    ]),
  );
}

export function checkInputOptions(options: InputOptions): InputSettings {
  return {
    format: checkChoice('format', options.format, FORMATS),
    types: checkTypes(options.types),
    encoding: checkEncoding(options.encoding),
    delimiter: checkDelimiter(options.delimiter),
    quote: checkSymbol('quote', options.quote, options.delimiter),
    escape: checkSymbol('escape', options.escape, options.delimiter),
    headerLine: checkInteger('headerLine', options.headerLine),
    decimal: checkChoice('decimal', options.decimal, ['.', ',']),
    dateOrder: checkChoice('dateOrder', options.dateOrder, DATE_ORDERS),
    epochUnit: checkChoice('epochUnit', options.epochUnit, EPOCH_UNITS),
    allowUnterminated: checkBoolean('allowUnterminated', options.allowUnterminated),
    onWarning: checkFunction('onWarning', options.onWarning),
    signal: checkSignal(options.signal),
  };
}
