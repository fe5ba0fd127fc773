import { isUtf8 } from 'node:buffer';
import { JournalError } from '@arrow-journal/ipc';
import { flag } from '../base/options.ts';
import type { Warning } from '../base/warnings.ts';
import type { StructBuilder } from '../build/nested-builders.ts';
import type { Profile } from '../infer/profile.ts';
import { BadRow } from '../values/problem.ts';
import type { TextWindow } from './window.ts';

export const LF = 0x0a;
export const CR = 0x0d;
/** The size limit of a row. It also limits how much text an unclosed quote can consume. */
export const MAX_ROW_BYTES = 2 ** 25;

/** Walks through the rows of a text, one at a time. */
export abstract class Records {
  readonly window: TextWindow;
  /** The index in the window at which scanning continues, and its line number. */
  at = 0;
  line = 1;
  /** The byte range of the current row in the window, without its line end. */
  start = 0;
  end = 0;
  startLine = 1;
  /** The syntax error in the current row, if it has one. */
  syntaxError: BadRow | undefined;
  /** True if the current row reaches the end of the text, so that more text could change it. */
  isUnfinished = false;
  #rewindAt = 0;
  #rewindLine = 1;

  constructor(window: TextWindow) {
    this.window = window;
  }

  /** Finds the next row. Returns false if the window holds no complete row. */
  protected abstract scan(): boolean;
  /** Records the current row in the members of `profile`. The row must have no syntax error. */
  abstract observe(profile: Profile): void;
  /** Adds the current row to `rows`, or throws `BadRow`. The row must have no syntax error. */
  abstract build(rows: StructBuilder): void;
  /** Returns an independent scanner that starts at the same point, to look ahead in the window. */
  abstract fork(): Records;

  /** Describes the lines so far that might have been rows, and were not taken as such. */
  passedOver(): Warning[] {
    return [];
  }

  next(): boolean {
    this.syntaxError = undefined;
    this.isUnfinished = false;
    if (!this.scan()) return false;
    if (this.window.hasInvalidUtf8 && !isUtf8(this.window.bytes.subarray(this.start, this.end))) {
      const advice = `If the file is in another encoding, name it with ${flag('encoding', 'NAME')}.`;
      this.syntaxError = new BadRow(
        'malformed',
        `The row holds bytes that are not text. ${advice}`,
        this.undecodable(),
      );
    }
    return true;
  }

  /** The name of the column that holds invalid UTF-8, if that is known. */
  protected undecodable(): string | undefined {
    return undefined;
  }

  /** Marks the point to which `rewind` returns. */
  protected markRewind(): void {
    this.#rewindAt = this.at;
    this.#rewindLine = this.line;
  }

  /** Goes back, so that `next` finds the current row again. */
  rewind(): void {
    this.at = this.#rewindAt;
    this.line = this.#rewindLine;
  }

  /** Reads more text, or returns false at its end. */
  async advance(): Promise<boolean> {
    const { window } = this;
    if (window.isLast) return false;
    if (window.bytes.length - this.at > MAX_ROW_BYTES) {
      const message = `The row at line ${this.line} is longer than ${MAX_ROW_BYTES} bytes. Write one row on each line.`;
      throw new JournalError('TOO_LARGE', message);
    }
    await window.advance(this.at);
    this.at = 0;
    return true;
  }

  /** Goes forward to a position in the text, or returns false if the text ends before it. */
  async seek(position: number, line: number): Promise<boolean> {
    const { window } = this;
    while (position > window.base + window.bytes.length) {
      this.at = window.bytes.length;
      if (!(await this.advance())) return false;
    }
    this.at = position - window.base;
    this.line = line;
    return true;
  }

  /** Whether the byte at `at` ends a line. In CR LF, only the CR counts. */
  protected endsLine(at: number): boolean {
    const { bytes, byteBefore } = this.window;
    return bytes[at] === CR || (bytes[at] === LF && (at > 0 ? bytes[at - 1] : byteBefore) !== CR);
  }

  /**
   * Gives the current row a syntax error and ends it with the line that contains `from`, so that later rows can be
   * read. Returns false if the end of that line is not in the window yet.
   */
  protected failLine(from: number, syntaxError: BadRow): boolean {
    const { bytes, isLast } = this.window;
    let end = from;
    while (end < bytes.length && bytes[end] !== LF && bytes[end] !== CR) end++;
    if (end === bytes.length && !isLast) return false;
    for (let at = this.start; at < from; at++) if (this.endsLine(at)) this.line++;
    this.isUnfinished ||= end === bytes.length;
    this.syntaxError = syntaxError;
    this.at = this.end = end;
    return true;
  }
}
