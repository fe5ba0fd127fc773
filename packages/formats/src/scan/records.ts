import { isUtf8 } from 'node:buffer';
import { JournalError } from '@arrow-journal/ipc';
import { flag } from '../base/options.ts';
import type { StructBuilder } from '../build/nested-builders.ts';
import type { Profile } from '../infer/profile.ts';
import { BadRow } from '../values/problem.ts';
import type { TextWindow } from './window.ts';

export const LF = 0x0a;
export const CR = 0x0d;
/** The longest row. It bounds what an unclosed quote can take. */
export const MAX_ROW_BYTES = 2 ** 25;

/** Walks through the rows of a text, one at a time. */
export abstract class Records {
  readonly window: TextWindow;
  /** The index at which scanning goes on, and its line. */
  at = 0;
  line = 1;
  /** The current row, without its line end. */
  start = 0;
  end = 0;
  startLine = 1;
  /** What is wrong with its syntax. */
  syntaxError: BadRow | undefined;
  /** It ran into the end of the text, so that more text could change it. */
  isUnfinished = false;
  #rewindAt = 0;
  #rewindLine = 1;

  constructor(window: TextWindow) {
    this.window = window;
  }

  /** Finds the next row, or returns false if the window holds no whole one. */
  protected abstract scan(): boolean;
  /** Shows the current row, which has no fault, to the members of `profile`. */
  abstract observe(profile: Profile): void;
  /** Adds the current row, which has no fault, or throws `BadRow`. */
  abstract build(rows: StructBuilder): void;
  /** Another walk from the same place, to look ahead in the window. */
  abstract fork(): Records;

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

  /** The column that holds the bytes that are not text, if that is known. */
  protected undecodable(): string | undefined {
    return undefined;
  }

  /** Sets the place to which `rewind` returns. */
  protected markRewind(): void {
    this.#rewindAt = this.at;
    this.#rewindLine = this.line;
  }

  /** Makes the current row the next one again. */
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

  /** Whether the byte at `at` ends a line. Of CR LF, the CR does. */
  protected endsLine(at: number): boolean {
    const { bytes, byteBefore } = this.window;
    return bytes[at] === CR || (bytes[at] === LF && (at > 0 ? bytes[at - 1] : byteBefore) !== CR);
  }

  /**
   * Makes the current row a faulty one that ends with the line of `from`, so that the rows after it can be read.
   * False if that line does not end in the window yet.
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
