import { JournalError } from '@arrow-journal/ipc';
import { flag, type InputSettings } from '../base/options.ts';
import { type CsvLayout, findLayout } from '../csv/layout.ts';
import { CsvRecords } from '../csv/records.ts';
import { type CodePage, decodeText } from '../input/decode.ts';
import type { Content, Input } from '../input/input.ts';
import { formatOfInput } from '../input/recognise.ts';
import { JsonArrayRecords, JsonLinesRecords } from '../json/records.ts';
import type { Records } from '../scan/records.ts';
import { TextWindow } from '../scan/window.ts';

export interface TextSettings extends InputSettings {
  /** The code page to take if the text is not Unicode, because an earlier read took it. */
  readonly codePage?: string | undefined;
}

/** A text input whose syntax has been detected, ready to scan its first row. */
export interface OpenText {
  readonly records: Records;
  /** The layout of a CSV input. It is undefined for JSON. */
  readonly layout: CsvLayout | undefined;
  readonly codePage: CodePage;
}

const OBJECTS = /^\s*\{\s*["}]/;
const ARRAY = /^\s*\[\s*[{\]]/;
/** What a failed download or export leaves in place of a table. Each would otherwise be read as one column of text. */
const NOT_TABLES: [RegExp, string][] = [
  [/^\s*<(?:!doctype|html|\?xml|table)[\s>]/i, 'HTML or XML. Export its table as CSV'],
  [/^version https:\/\/git-lfs\./, 'a Git LFS pointer. Fetch the file with git lfs pull'],
];
const UNDECIDED = /^\s*[[{]?\s*$/;

/** Detects the syntax. Returns undefined if more text is needed to tell. */
function syntaxOf(window: TextWindow, name: string, { format }: InputSettings): 'csv' | 'lines' | 'array' | undefined {
  const start = window.bytes.toString('latin1', 0, 2 ** 16);
  if (UNDECIDED.test(start) && !window.isLast && start.length === window.bytes.length) return undefined;
  if (format === 'csv' || format === 'tsv') return 'csv';
  const foreign = NOT_TABLES.find(([pattern]) => pattern.test(start))?.[1];
  if (foreign) {
    const message = `${name} is ${foreign}, or read it as it is with ${flag('format', 'csv')}.`;
    throw new JournalError('UNSUPPORTED_FORMAT', message);
  }
  const isJson = (format ?? formatOfInput(name))?.startsWith('json') || OBJECTS.test(start) || ARRAY.test(start);
  return !isJson ? 'csv' : /^\s*\[/.test(start) ? 'array' : 'lines';
}

/**
 * Reads enough of `content` to detect its syntax. The caller must close `records.window`. An empty text counts as JSON
 * Lines with no rows.
 */
export async function openText(
  input: Input,
  content: Content,
  settings: TextSettings,
  known: readonly string[],
): Promise<OpenText> {
  const codePage = { name: settings.codePage };
  const window = new TextWindow(decodeText(content.chunks, input.name, settings.encoding, codePage), !input.file);
  const delimiter = settings.delimiter ?? (settings.format === 'tsv' ? '\t' : undefined);
  const fallback = formatOfInput(input.name) === 'tsv' ? '\t' : settings.decimal === ',' ? ';' : ',';
  const lines = new JsonLinesRecords(window);
  try {
    while (await lines.advance()) {
      const syntax = syntaxOf(window, input.name, settings);
      if (syntax === 'lines') return { records: lines, layout: undefined, codePage };
      if (syntax === 'array') return { records: new JsonArrayRecords(window), layout: undefined, codePage };
      const layout = syntax && findLayout(window, { ...settings, delimiter, fallback, known });
      if (!layout) continue;
      const records = new CsvRecords(window, layout);
      await records.seek(layout.dataPosition, layout.dataLine);
      return { records, layout, codePage };
    }
    lines.at = window.bytes.length;
    return { records: lines, layout: undefined, codePage };
  } catch (error) {
    await window.close();
    throw error;
  }
}
