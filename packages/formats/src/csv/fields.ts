import { flag } from '../base/options.ts';
import { CR, LF, MAX_ROW_BYTES, Records } from '../scan/records.ts';
import type { TextWindow } from '../scan/window.ts';
import { BadRow } from '../values/problem.ts';
import { trimStart } from '../values/words.ts';

export enum Quoting {
  None,
  Plain,
  /** The field holds doubled quotes or escapes. */
  Escaped,
}

/** The characters that give a CSV text its structure. `quote` and `escape` are as in the options. */
export interface Dialect {
  readonly delimiter: string;
  readonly quote?: string | undefined;
  readonly escape?: string | undefined;
}

/** Stands for a character that the dialect lacks. It equals no byte. */
const ABSENT = -1;
const SPACE = 0x20;
const UNCLOSED = 'A quote is opened and not closed. Close it, or quote the whole field and double the quotes within.';
const QUOTES_AS_TEXT = `If quotes are ordinary text in this file, use ${flag('quote', 'none')}.`;
const BACKSLASHES = `If a backslash escapes quotes in this file, use ${flag('escape', "'\\'")}.`;

function oneOf(...bytes: number[]): string {
  const escapes = bytes.filter((byte) => byte !== ABSENT).map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`);
  return `[${escapes.join('')}]`;
}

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
  readonly #quote: number;
  readonly #escape: number;
  /** Matches an escape or a doubled quote, and captures the character that it stands for. */
  readonly #escapes: RegExp;
  readonly #maxFields: number;
  #quotedLineEnds = 0;

  /** Fields past `maxFields` are counted, but not kept. */
  constructor(window: TextWindow, { delimiter, quote = '"', escape: escapeMark }: Dialect, maxFields: number) {
    super(window);
    this.#delimiter = delimiter.charCodeAt(0);
    this.#quote = quote === 'none' ? ABSENT : quote.charCodeAt(0);
    this.#escape = escapeMark === undefined || escapeMark === quote ? ABSENT : escapeMark.charCodeAt(0);
    this.#escapes =
      quote === 'none'
        ? new RegExp(`${oneOf(this.#escape)}(${oneOf(this.#escape, this.#delimiter, CR, LF)})`, 'g')
        : new RegExp(`${oneOf(this.#escape, this.#quote)}(${oneOf(this.#escape, this.#quote)})`, 'g');
    this.#maxFields = maxFields;
  }

  protected abstract nameOf(field: number): string | undefined;

  text(field: number): string {
    const text = this.window.bytes.toString('utf8', this.starts[field], this.ends[field]);
    return this.quoting[field] === Quoting.Escaped ? text.replace(this.#escapes, '$1') : text;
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
    const quote = this.#quote;
    const escapesBareText = quote === ABSENT && this.#escape !== ABSENT;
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
      if (at < length && bytes[at] === quote) {
        const opening = at;
        at = this.#scanQuoted(opening);
        if (at < 0) return this.#failQuote(opening, at === -1);
      } else if (escapesBareText) at = this.#scanEscaped(start);
      else {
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

  /** Scans a field of a dialect without quotes, where an escape protects a delimiter or a line end. */
  #scanEscaped(start: number): number {
    const { bytes } = this.window;
    const endsField = (at: number) => bytes[at] === this.#delimiter || bytes[at] === LF || bytes[at] === CR;
    let quoting = Quoting.None;
    let at = start;
    for (; at < bytes.length && !endsField(at); at++) {
      if (bytes[at] !== this.#escape || !(endsField(at + 1) || bytes[at + 1] === this.#escape)) continue;
      quoting = Quoting.Escaped;
      if (this.endsLine(++at)) this.#quotedLineEnds++;
    }
    this.#add(start, at, quoting);
    return at;
  }

  /** Returns where the field ends, -1 if the window ends inside the quotes, or -2 if text follows the closing quote. */
  #scanQuoted(opening: number): number {
    const { bytes } = this.window;
    const { length } = bytes;
    const quote = this.#quote;
    const escapeMark = this.#escape;
    let quoting = Quoting.Plain;
    for (let at = opening + 1; at < length; at++) {
      const byte = bytes[at]!;
      if (byte <= CR && this.endsLine(at)) this.#quotedLineEnds++;
      if (byte !== quote && byte !== escapeMark) continue;
      let end = at + 1;
      if (end < length && (bytes[end] === quote || (bytes[end] === byte && byte === escapeMark))) {
        quoting = Quoting.Escaped;
        at++;
        continue;
      }
      if (byte !== quote) continue;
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
    const line = /^.*/.exec(bytes.toString('latin1', opening, opening + 4096))![0];
    const hasBackslashes = this.#escape === ABSENT && line.includes(`\\${line[0]}`);
    const message = `${UNCLOSED} ${hasBackslashes ? BACKSLASHES : QUOTES_AS_TEXT}`;
    return this.failLine(opening, new BadRow('malformed', message, this.nameOf(this.count)));
  }
}
