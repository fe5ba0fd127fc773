import { MAX_COLUMNS } from '../infer/profile.ts';
import type { TextWindow } from '../scan/window.ts';
import { type Dialect, FieldScanner, Quoting } from './fields.ts';

/** One of the first rows of a file, split by a candidate delimiter. */
export interface SampleRow {
  readonly fields: readonly string[];
  /** The number of fields up to and including the last non-blank one. */
  readonly used: number;
  /** The number of non-blank fields. */
  readonly filled: number;
  /**
   * Whether a space follows each delimiter. It is `'partly'` if the space is missing only before quoted or empty
   * fields.
   */
  readonly padding: 'full' | 'partly' | 'none';
  readonly line: number;
  readonly endLine: number;
  readonly start: number;
  readonly end: number;
  readonly syntaxError: string | undefined;
}

const SAMPLE_ROWS = 200;

class Sampler extends FieldScanner {
  protected nameOf = () => undefined;
  protected scan = () => this.scanFields();
  observe(): void {}
  build(): void {}
  fork = () => this;

  padding(used: number): SampleRow['padding'] {
    let padding: SampleRow['padding'] = 'full';
    for (let field = 1; field < used; field++) {
      const start = this.starts[field]!;
      const isQuoted = this.quoting[field] !== Quoting.None;
      if (this.window.bytes[isQuoted ? start - 2 : start] === 0x20) continue;
      if (!isQuoted && !this.isBlank(field)) return 'none';
      padding = 'partly';
    }
    return padding;
  }
}

/** Returns the first non-blank rows in `window`, starting at `firstLine`. */
export function sampleRows(window: TextWindow, dialect: Dialect, firstLine: number): SampleRow[] {
  const scanner = new Sampler(window, dialect, MAX_COLUMNS);
  const lineEnds = window.bytes.toString('latin1', 0, firstLine > 1 ? undefined : 0).matchAll(/\r\n?|\n/g);
  for (; scanner.line < firstLine; scanner.line++) {
    const { value } = lineEnds.next();
    if (!value) return [];
    scanner.at = value.index + value[0].length;
  }
  const rows: SampleRow[] = [];
  while (rows.length < SAMPLE_ROWS && scanner.next()) {
    const { start, end, startLine, line, syntaxError } = scanner;
    const fields = Array.from({ length: Math.min(scanner.count, MAX_COLUMNS + 1) }, (_, field) => scanner.text(field));
    const used = fields.findLastIndex((_, field) => !scanner.isBlank(field)) + 1;
    if (used === 0 && !syntaxError) continue;
    const filled = fields.filter((_, field) => !scanner.isBlank(field)).length;
    const padding = scanner.padding(used);
    rows.push({
      fields,
      used,
      filled,
      padding,
      line: startLine,
      endLine: line,
      start,
      end,
      syntaxError: syntaxError?.message,
    });
  }
  return rows;
}
