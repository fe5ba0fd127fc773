import { CR, LF, MAX_ROW_BYTES, Records } from '../scan/records.ts';
import type { TextWindow } from '../scan/window.ts';
import { BadRow } from '../values/problem.ts';
import { trimStart } from '../values/words.ts';

export enum Quoting {
  None,
  Plain,
  /** The field holds doubled quotes. */
  Doubled,
}

const QUOTE = 0x22;
const SPACE = 0x20;
const UNCLOSED = 'A quote is opened and not closed. Close it, or quote the whole field and double the quotes within.';

/** The index of the next delimiter or line end, or else the length of `bytes`. */
function findFieldEnd(bytes: Buffer, words: DataView, start: number, delimiter: number): number {
  const { length } = bytes;
  const delimiters = Math.imul(delimiter, 0x01010101);
  let at = start;
  // Test four bytes at a time. The subtractions set the top bit of the first byte that is the delimiter or is below 14.
  for (; at + 4 <= length; at += 4) {
    const word = words.getInt32(at, true);
    const found = (((word ^ delimiters) - 0x01010101) | (word - 0x0e0e0e0e)) & ~word & 0x80808080;
    if (found === 0) continue;
    at += (31 - Math.clz32(found & -found)) >> 3;
    break;
  }
  for (; at < length; at++) {
    const byte = bytes[at];
    if (byte === delimiter || byte === LF || byte === CR) break;
  }
  return at;
}

/**
 * Splits text into rows and fields as in RFC 4180, with any line ending. A quote inside an unquoted field is plain
 * text. Unlike csv-parse, it creates no string for a field: the builders parse their values directly from the bytes.
 */
export abstract class FieldScanner extends Records {
  /** The number of fields in the current row. `starts` and `ends` give their byte ranges, without the quotes. */
  count = 0;
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  readonly quoting: Quoting[] = [];
  readonly #delimiter: number;
  readonly #maxFields: number;
  #quotedLineEnds = 0;

  /** Fields past `maxFields` are counted, but not kept. */
  constructor(window: TextWindow, delimiter: string, maxFields: number) {
    super(window);
    this.#delimiter = delimiter.charCodeAt(0);
    this.#maxFields = maxFields;
  }

  protected abstract nameOf(field: number): string | undefined;

  text(field: number): string {
    const text = this.window.bytes.toString('utf8', this.starts[field], this.ends[field]);
    return this.quoting[field] === Quoting.Doubled ? text.replaceAll('""', '"') : text;
  }

  /** Whether the field is unquoted and holds only spaces and tabs. */
  isBlank(field: number): boolean {
    const end = this.ends[field]!;
    return this.quoting[field] === Quoting.None && trimStart(this.window.bytes, this.starts[field]!, end) === end;
  }

  protected scanFields(): boolean {
    const { bytes, words, isLast } = this.window;
    const { length } = bytes;
    const delimiter = this.#delimiter;
    for (; this.at < length && (bytes[this.at] === LF || bytes[this.at] === CR); this.at++) {
      if (this.endsLine(this.at)) this.line++;
    }
    if (this.at === length) return false;
    this.markRewind();
    this.start = this.at;
    this.startLine = this.line;
    this.count = this.#quotedLineEnds = 0;
    let at = this.at;
    for (; ; at++) {
      const start = at;
      while (at < length && bytes[at] === SPACE && delimiter !== SPACE) at++;
      if (at < length && bytes[at] === QUOTE) {
        const opening = at;
        at = this.#scanQuoted(opening);
        if (at < 0) return this.#failQuote(opening, at === -1);
      } else {
        at = findFieldEnd(bytes, words, at, delimiter);
        this.#add(start, at, Quoting.None);
      }
      if (at === length || bytes[at] !== delimiter) break;
    }
    if (at === length && !isLast) return false;
    this.isUnfinished = at === length;
    this.line += this.#quotedLineEnds;
    this.at = this.end = at;
    return true;
  }

  #add(start: number, end: number, quoting: Quoting): void {
    const field = Math.min(this.count++, this.#maxFields);
    this.starts[field] = start;
    this.ends[field] = end;
    this.quoting[field] = quoting;
  }

  /** Returns where the field ends, -1 if the window ends inside the quotes, or -2 if text follows the closing quote. */
  #scanQuoted(opening: number): number {
    const { bytes } = this.window;
    const { length } = bytes;
    let quoting = Quoting.Plain;
    for (let at = opening + 1; at < length; at++) {
      const byte = bytes[at]!;
      if (byte <= CR && this.endsLine(at)) this.#quotedLineEnds++;
      if (byte !== QUOTE) continue;
      let end = at + 1;
      if (end < length && bytes[end] === QUOTE) {
        quoting = Quoting.Doubled;
        at++;
        continue;
      }
      while (end < length && bytes[end] === SPACE && this.#delimiter !== SPACE) end++;
      // An unexpected byte at the very end may be part of a character that is still being written.
      if (end < length && bytes[end] !== this.#delimiter && bytes[end] !== LF && bytes[end] !== CR)
        return end + 1 < length ? -2 : -1;
      this.#add(opening + 1, at, quoting);
      return end;
    }
    return -1;
  }

  #failQuote(opening: number, isOpen: boolean): boolean {
    const { bytes, isLast } = this.window;
    if (isOpen && !isLast && bytes.length - this.start <= MAX_ROW_BYTES) return false;
    this.isUnfinished = isOpen && isLast;
    return this.failLine(opening, new BadRow('malformed', UNCLOSED, this.nameOf(this.count)));
  }
}
