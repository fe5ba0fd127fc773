import { isUtf8 } from 'node:buffer';
import { flag } from '../base/options.ts';
import type { Warning } from '../base/warnings.ts';
import type { StructBuilder } from '../build/nested-builders.ts';
import { TextBuilder } from '../build/scalar-builders.ts';
import { observeField } from '../infer/observe.ts';
import type { Profile } from '../infer/profile.ts';
import type { TextWindow } from '../scan/window.ts';
import { BadRow } from '../values/problem.ts';
import { FieldScanner, Quoting } from './fields.ts';
import type { CsvLayout } from './layout.ts';
import { PassedOver, warningsOf } from './passed-over.ts';

const BACKSLASH = 0x5c;
const CAPITAL_N = 0x4e;
const END_OF_FILE_MARK = 0x1a;

/** The rows of a CSV file below its header. Empty rows and repeats of the header are skipped. */
export class CsvRecords extends FieldScanner {
  readonly #layout: CsvLayout;
  readonly #emptyRows = new PassedOver();
  readonly #repeats = new PassedOver();
  /** The line on which the last row ended. It is undefined before the first scan. */
  #lastRowLine: number | undefined;

  constructor(window: TextWindow, layout: CsvLayout) {
    super(window, layout, layout.mostFields);
    this.#layout = layout;
  }

  fork(): CsvRecords {
    return Object.assign(new CsvRecords(this.window, this.#layout), { at: this.at, line: this.line });
  }

  override passedOver(): Warning[] {
    return warningsOf(this.#emptyRows, this.#repeats, this.#layout);
  }

  protected nameOf(field: number): string | undefined {
    return this.#layout.names[field];
  }

  protected override undecodable(): string | undefined {
    const isText = (field: number) => isUtf8(this.window.bytes.subarray(this.starts[field], this.ends[field]));
    return this.#layout.names.find((_, field) => field < this.count && !isText(field));
  }

  protected scan(): boolean {
    this.#lastRowLine ??= this.line;
    while (this.scanFields()) {
      const isEmpty = !this.syntaxError && this.#isEmptyFrom(0);
      const isRepeat = !this.syntaxError && this.#isHeader();
      if (this.syntaxError || !(isEmpty || isRepeat || this.#isEndMark())) {
        if (!this.syntaxError) this.#checkCount();
        if (this.#layout.mostFields === 1) this.#countBlankLines(this.#lastRowLine);
        return true;
      }
      if (isRepeat) this.#repeats.add(this.startLine);
      else if (isEmpty && this.count > 1) this.#emptyRows.add(this.startLine);
      if (this.isUnfinished) {
        this.rewind();
        break;
      }
    }
    return false;
  }

  /** In a table of one column, a blank line between rows is how other programs write a null. */
  #countBlankLines(lastRowLine: number): void {
    if (this.startLine > lastRowLine + 1) this.#emptyRows.add(lastRowLine + 1, this.startLine - lastRowLine - 1);
    this.#lastRowLine = this.line;
  }

  #isEmptyFrom(first: number): boolean {
    const last = Math.min(this.count - 1, this.#layout.mostFields);
    for (let field = first; field <= last; field++) if (!this.isBlank(field)) return false;
    return this.count <= this.#layout.mostFields || /^[\s,;|]*$/.test(this.#rowText());
  }

  #rowText(): string {
    return this.window.bytes.toString('utf8', this.start, this.end);
  }

  /**
   * Whether the row repeats the header, perhaps after a byte-order mark, as happens when files are joined with `cat`.
   */
  #isHeader(): boolean {
    const { header } = this.#layout;
    const { bytes } = this.window;
    const start = bytes[this.start] === 0xef && this.#rowText()[0] === '\ufeff' ? this.start + 3 : this.start;
    return this.end - start === header.length && bytes[start] === header[0] && !header.compare(bytes, start, this.end);
  }

  #isEndMark(): boolean {
    return this.isUnfinished && this.end - this.start === 1 && this.window.bytes[this.start] === END_OF_FILE_MARK;
  }

  #checkCount(): void {
    const { names, mostFields } = this.#layout;
    const { count } = this;
    if (count === names.length || (count > names.length && count <= mostFields && this.#isEmptyFrom(names.length)))
      return;
    const advice = count < names.length ? 'Add the missing ones' : 'Quote values that hold the delimiter';
    const message =
      `The row has ${count} field${count === 1 ? '' : 's'}, not ${names.length}. ${advice}, ` +
      `or if the table was misread, set ${flag('delimiter')}, ${flag('quote')} or ${flag('headerLine')}.`;
    this.syntaxError = new BadRow('malformed', message, names[Math.min(count, names.length - 1)]);
  }

  /** Where an unquoted field's value starts, after any padding. Returns -1 if the field means null. */
  #valueStart(field: number): number {
    const { bytes } = this.window;
    const end = this.ends[field]!;
    let start = this.starts[field]!;
    if (this.#layout.isPadded) while (start < end && bytes[start] === 0x20) start++;
    const isNull = start === end || (end - start === 2 && bytes[start] === BACKSLASH && bytes[start + 1] === CAPITAL_N);
    return isNull ? -1 : start;
  }

  observe({ members }: Profile): void {
    for (let field = 0; field < members.length; field++) {
      const profile = members[field]!;
      if (profile.isSettled) continue;
      const start = this.quoting[field] === Quoting.None ? this.#valueStart(field) : this.starts[field]!;
      if (start >= 0) observeField(profile, this.window.bytes, start, this.ends[field]!, this.startLine);
    }
  }

  build(rows: StructBuilder): void {
    const { bytes } = this.window;
    const { children } = rows;
    for (let field = 0; field < children.length; field++) {
      const builder = children[field]!;
      const quoting = this.quoting[field];
      if (quoting === Quoting.Escaped) {
        const text = Buffer.from(this.text(field));
        builder.appendText(text, 0, text.length);
        continue;
      }
      const start = quoting === Quoting.None ? this.#valueStart(field) : this.starts[field]!;
      if (start >= 0) builder.appendText(bytes, start, this.ends[field]!);
      else if (!builder.spec.nullable && builder instanceof TextBuilder && this.isBlank(field))
        builder.appendText(bytes, 0, 0);
      else builder.appendNull();
    }
    rows.length++;
  }
}
