import { JournalError } from '@arrow-journal/ipc';
import { type Format, flag } from '../base/options.ts';
import { wideEncodingOf } from './decode.ts';

const EXTENSIONS = new Map<string, Format>([
  ['arrow', 'arrow'],
  ['arrows', 'arrow'],
  ['feather', 'arrow'],
  ['ipc', 'arrow'],
  ['parquet', 'parquet'],
  ['pq', 'parquet'],
  ['csv', 'csv'],
  ['tsv', 'tsv'],
  ['tab', 'tsv'],
  ['jsonl', 'jsonl'],
  ['ndjson', 'jsonl'],
  ['json', 'json'],
]);

/** Unsupported formats, by their first bytes in hexadecimal, each with a description and advice. */
const FOREIGN: [RegExp, string][] = [
  [/^504b0304/, 'a ZIP archive or an Excel workbook. Unpack it, or save the sheet as CSV'],
  [/^d0cf11e0/, 'an Excel workbook. Save the sheet as CSV'],
  [/^28b52ffd/, 'compressed twice. Pipe it in through zstd -dc'],
  [/^425a683.3141/, 'compressed with bzip2. Pipe it in through bzip2 -dc'],
  [/^fd377a585a/, 'compressed with xz. Pipe it in through xz -dc'],
  [/^1f8b/, 'compressed twice. Pipe it in through gzip -dc'],
  [/^255044462d/, 'a PDF document. Export its table as CSV'],
];

/** The format that the extension of `path` indicates, ignoring a final `.gz`. */
export function formatOfPath(path: string): Format | undefined {
  return EXTENSIONS.get(/\.(\w+?)(?:\.gz)?$/.exec(path.toLowerCase())?.[1] ?? '');
}

/** Like `formatOfPath`, but it also ignores a final `.zst`, which only inputs can have. */
export function formatOfInput(path: string): Format | undefined {
  return formatOfPath(path.replace(/\.zstd?$/i, ''));
}

/** Decides which reader an input needs. CSV and JSON are told apart later, after the text is decoded. */
export function recognise(name: string, firstBytes: Buffer, given: Format | undefined): 'arrow' | 'parquet' | 'text' {
  const start = firstBytes.toString('hex', 0, 8);
  const refuse = (what: string) => new JournalError('UNSUPPORTED_FORMAT', `${name} is ${what}.`);
  const shown = /^5041523115|^50415231.*00/.test(start)
    ? 'parquet'
    : /^ffffffff|^4152524f57310000/.test(start)
      ? 'arrow'
      : undefined;
  if (shown && given && given !== shown) throw refuse(`${shown}, not ${given}. Leave out ${flag('format')}`);
  if (shown) return shown;
  const foreign = FOREIGN.find(([pattern]) => pattern.test(start));
  if (foreign) throw refuse(foreign[1]);
  const format = given ?? formatOfInput(name);
  if (format === 'arrow' || format === 'parquet') return format;
  if (!format && !wideEncodingOf(firstBytes) && /^[^\r\n\0]*\0/.test(firstBytes.toString('latin1', 0, 1024))) {
    throw refuse(`neither Arrow, Parquet nor text. If it is one of them, say which with ${flag('format')}`);
  }
  return 'text';
}
