import { BadRow } from './problem.ts';

export enum Token {
  Null,
  Boolean,
  Number,
  /** The byte range of a string excludes its quotes. */
  String,
  EscapedString,
  Array,
  Object,
}

/** `parse` returns one of these in place of a position when it fails. */
export const INCOMPLETE = -1;
export const MALFORMED = -2;

/** This leaves a margin below the limit on the nesting of a schema. */
const MAX_DEPTH = 60;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const ESCAPE = /^\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/;
/** The literal words, indexed by their first byte. NaN and Infinity are not valid JSON, but Python writes them. */
const WORDS: ([string, Token] | undefined)[] = [];
for (const word of ['true', 'false']) WORDS[word.charCodeAt(0)] = [word, Token.Boolean];
for (const word of ['NaN', 'Infinity']) WORDS[word.charCodeAt(0)] = [word, Token.Number];
WORDS[0x6e] = ['null', Token.Null];

/**
 * Validates one JSON value and splits it into a flat list of tokens that point into its bytes. `JSON.parse` is
 * unsuitable, because it converts every number to a double. Token 0 is the whole value. An object's token is followed
 * by those of its keys and values in turn.
 */
export class JsonTokens {
  bytes: Buffer = Buffer.alloc(0);
  /** How many line ends the value spans. */
  lineEnds = 0;
  /** Why the last value was `MALFORMED`. */
  syntaxError = '';
  /** Four numbers for each token: its kind, its start, its end, and the index of the first token after its contents. */
  #tokens = new Int32Array(1024);
  #count = 0;
  #limit = 0;

  kind(token: number): Token {
    return this.#tokens[token * 4]!;
  }

  start(token: number): number {
    return this.#tokens[token * 4 + 1]!;
  }

  end(token: number): number {
    return this.#tokens[token * 4 + 2]!;
  }

  after(token: number): number {
    return this.#tokens[token * 4 + 3]!;
  }

  /** The text of a string, or any other value as it was written. */
  text(token: number): string {
    const written = this.bytes.toString('utf8', this.start(token), this.end(token));
    return this.kind(token) === Token.EscapedString ? JSON.parse(`"${written}"`) : written;
  }

  /** Returns `text` as UTF-8. `path` names the column in the error for a lone surrogate. */
  unescaped(token: number, path: string): Buffer {
    const text = this.text(token);
    if (/\p{Surrogate}/u.test(text)) throw new BadRow('malformed', 'The text has half of a surrogate pair.', path);
    return Buffer.from(text);
  }

  /** Parses the value at `start`. Returns where it ends, or `INCOMPLETE` or `MALFORMED`. */
  parse(bytes: Buffer, start: number, limit: number): number {
    this.bytes = bytes;
    this.lineEnds = 0;
    this.#count = 0;
    this.#limit = limit;
    return this.#value(start, 0);
  }

  #add(kind: Token, start: number, end: number): number {
    const slot = this.#count * 4;
    if (slot === this.#tokens.length) this.#grow();
    const tokens = this.#tokens;
    tokens[slot] = kind;
    tokens[slot + 1] = start;
    tokens[slot + 2] = end;
    tokens[slot + 3] = ++this.#count;
    return end;
  }

  #grow(): void {
    const larger = new Int32Array(this.#tokens.length * 2);
    larger.set(this.#tokens);
    this.#tokens = larger;
  }

  #expected(what: string, at: number): number {
    if (at >= this.#limit) return INCOMPLETE;
    this.syntaxError = `expected ${what}`;
    return MALFORMED;
  }

  #skipSpace(start: number): number {
    return this.#byte(start) > 0x20 ? start : this.#skipSomeSpace(start);
  }

  #skipSomeSpace(start: number): number {
    const { bytes } = this;
    let at = start;
    for (; at < this.#limit; at++) {
      const byte = bytes[at]!;
      if (byte > 0x20) break;
      if (byte === 0x0d || (byte === 0x0a && bytes[at - 1] !== 0x0d)) this.lineEnds++;
      else if (byte !== 0x20 && byte !== 0x09 && byte !== 0x0a) break;
    }
    return at;
  }

  /** The byte at `at`, or 0 past the limit. */
  #byte(at: number): number {
    return at < this.#limit ? this.bytes[at]! : 0;
  }

  #value(at: number, depth: number): number {
    const byte = this.#byte(at);
    if (byte === QUOTE) return this.#string(at + 1);
    if (byte >= 0x30 && byte <= 0x39) return this.#number(at, at);
    if (byte === 0x7b || byte === 0x5b) return this.#container(at, depth + 1);
    if (byte !== 0x2d) return this.#word(at, at);
    return this.#byte(at + 1) === 0x49 ? this.#word(at, at + 1) : this.#number(at, at + 1);
  }

  #word(start: number, first: number): number {
    const literal = WORDS[this.#byte(first)];
    if (!literal) return this.#expected('a value', first);
    const word = literal[0];
    for (let at = 1; at < word.length; at++) {
      if (this.#byte(first + at) !== word.charCodeAt(at)) return this.#expected('a value', first + at);
    }
    return this.#add(literal[1], start, first + word.length);
  }

  /** Skips one digit or more. */
  #digits(start: number): number {
    const { bytes } = this;
    const limit = this.#limit;
    let at = start;
    while (at < limit && bytes[at]! >= 0x30 && bytes[at]! <= 0x39) at++;
    return at > start ? at : this.#expected('a digit', at);
  }

  #number(start: number, first: number): number {
    let at = this.#byte(first) === 0x30 ? first + 1 : this.#digits(first);
    if (at > 0 && this.#byte(at) === 0x2e) at = this.#digits(at + 1);
    if (at > 0 && (this.#byte(at) | 0x20) === 0x65) {
      const sign = this.#byte(at + 1);
      at = this.#digits(sign === 0x2b || sign === 0x2d ? at + 2 : at + 1);
    }
    return at < 0 ? at : this.#add(Token.Number, start, at);
  }

  #string(start: number): number {
    const { bytes } = this;
    const limit = this.#limit;
    let kind = Token.String;
    for (let at = start; at < limit; at++) {
      const byte = bytes[at]!;
      if (byte > 0x22 && byte !== 0x5c) continue;
      if (byte === QUOTE) return this.#add(kind, start, at) + 1;
      if (byte < 0x20) return this.#expected('a closing quote', at);
      if (byte !== BACKSLASH) continue;
      kind = Token.EscapedString;
      const next = this.#byte(at + 1);
      if (next !== QUOTE && next !== BACKSLASH && next !== 0x6e) {
        const escaped = bytes.toString('latin1', at, Math.min(limit, at + 6));
        if (!ESCAPE.test(escaped)) return this.#expected('an escape', /[\r\n"]/.test(escaped) ? at : at + 5);
      }
      at++;
    }
    return INCOMPLETE;
  }

  #container(start: number, depth: number): number {
    if (depth > MAX_DEPTH) return this.#expected(`at most ${MAX_DEPTH} levels of nesting`, start);
    const isObject = this.bytes[start] === 0x7b;
    const closer = isObject ? 0x7d : 0x5d;
    const slot = this.#count * 4;
    this.#add(isObject ? Token.Object : Token.Array, start, start);
    let at = this.#skipSpace(start + 1);
    for (let isFirst = true; this.#byte(at) !== closer; isFirst = false) {
      if (!isFirst) {
        if (this.#byte(at) !== 0x2c) return this.#expected(isObject ? '"," or "}"' : '"," or "]"', at);
        at = this.#skipSpace(at + 1);
      }
      if (isObject) {
        at = this.#byte(at) === QUOTE ? this.#string(at + 1) : this.#expected('a key in double quotes', at);
        if (at < 0) return at;
        at = this.#skipSpace(at);
        if (this.#byte(at) !== 0x3a) return this.#expected('":"', at);
        at = this.#skipSpace(at + 1);
      }
      at = this.#value(at, depth);
      if (at < 0) return at;
      at = this.#skipSpace(at);
    }
    this.#tokens[slot + 2] = at + 1;
    this.#tokens[slot + 3] = this.#count;
    return at + 1;
  }
}
