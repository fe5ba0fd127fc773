import { JournalError } from '@arrow-journal/ipc';
import type { StructBuilder } from '../build/nested-builders.ts';
import { observeMembers } from '../infer/observe.ts';
import type { Profile } from '../infer/profile.ts';
import { MAX_ROW_BYTES, Records } from '../scan/records.ts';
import { INCOMPLETE, JsonTokens, Token } from '../values/json-tokens.ts';
import { BadRow } from '../values/problem.ts';

const OPEN_BRACE = 0x7b;
const notAnObject = () => new BadRow('malformed', 'A row must be a JSON object, such as {"a": 1}.');

abstract class JsonRecords extends Records {
  protected readonly tokens = new JsonTokens();

  observe(profile: Profile): void {
    observeMembers(profile, this.tokens, 0, this.startLine);
  }

  build(rows: StructBuilder): void {
    if (rows.children.length === 0 && this.tokens.after(0) === 1) throw new BadRow('malformed', 'The row has no keys.');
    rows.appendJson(this.tokens, 0);
  }

  /** Skips white space, and the byte-order marks that are left when files are concatenated. */
  protected skipSpace(): void {
    const { bytes } = this.window;
    for (; this.at < bytes.length; this.at++) {
      const byte = bytes[this.at];
      if (byte === 0x0a || byte === 0x0d) this.line += Number(this.endsLine(this.at));
      else if (byte === 0xef && bytes[this.at + 1] === 0xbb && bytes[this.at + 2] === 0xbf) this.at += 2;
      else if (byte !== 0x20 && byte !== 0x09) return;
    }
  }

  /** Parses the value at `at` as the current row, and returns the result of `JsonTokens.parse`. */
  protected parseRow(): number {
    const { bytes } = this.window;
    this.start = this.at;
    this.startLine = this.line;
    const end = this.tokens.parse(bytes, this.at, bytes.length);
    if (end < 0) return end;
    this.at = this.end = end;
    this.line += this.tokens.lineEnds;
    return end;
  }

  protected describeSyntaxError(result: number): string {
    return `The row is not valid JSON: ${result === INCOMPLETE ? 'it is cut short' : this.tokens.syntaxError}.`;
  }
}

/** A sequence of JSON objects. Usually each is on one line, but `jq` spreads them over several. */
export class JsonLinesRecords extends JsonRecords {
  fork(): JsonLinesRecords {
    return Object.assign(new JsonLinesRecords(this.window), { at: this.at, line: this.line });
  }

  protected scan(): boolean {
    const { bytes, isLast } = this.window;
    this.skipSpace();
    if (this.at === bytes.length) return false;
    this.markRewind();
    if (bytes[this.at] !== OPEN_BRACE) {
      this.start = this.at;
      this.startLine = this.line;
      return this.failLine(this.at, notAnObject());
    }
    const result = this.parseRow();
    if (result >= 0) return true;
    if (result === INCOMPLETE && !isLast && bytes.length - this.start <= MAX_ROW_BYTES) return false;
    this.isUnfinished = result === INCOMPLETE && isLast;
    return this.failLine(this.start, new BadRow('malformed', this.describeSyntaxError(result)));
  }
}

type Gap = 'outside' | 'beforeRow' | 'afterRow';

/** The state that follows each punctuation mark between rows. One array may follow another. */
const STEPS: Record<Gap, Record<string, Gap>> = {
  outside: { '[': 'beforeRow' },
  beforeRow: { ']': 'outside' },
  afterRow: { ',': 'beforeRow', ']': 'outside' },
};

/**
 * The elements of a top-level array. Between scans, `at` is always at the start of the text or directly after an
 * element.
 */
export class JsonArrayRecords extends JsonRecords {
  fork(): JsonArrayRecords {
    return Object.assign(new JsonArrayRecords(this.window), { at: this.at, line: this.line });
  }

  protected scan(): boolean {
    const { bytes, base, isLast } = this.window;
    this.markRewind();
    let gap: Gap = base + this.at === 0 ? 'outside' : 'afterRow';
    for (this.skipSpace(); this.at < bytes.length; this.skipSpace()) {
      const next: Gap | undefined = STEPS[gap][String.fromCharCode(bytes[this.at]!)];
      if (!next) break;
      gap = next;
      this.at++;
    }
    if (this.at < bytes.length && gap !== 'beforeRow') this.#stop('The array is not valid JSON: expected "," or "]".');
    const result = this.at < bytes.length ? this.parseRow() : INCOMPLETE;
    // A number at the very end of the window may continue in the next read.
    if (result >= 0 && (result < bytes.length || this.tokens.kind(0) !== Token.Number)) {
      if (this.tokens.kind(0) !== Token.Object) this.syntaxError = notAnObject();
      return true;
    }
    if (result < INCOMPLETE) this.#stop(this.describeSyntaxError(result));
    if (isLast && gap !== 'outside') this.#stop('The array is cut short: it has no closing "]".');
    this.rewind();
    return false;
  }

  /** Ends the read. After a syntax error in an array, the start of the next row cannot be found. */
  #stop(message: string): never {
    const { line } = this;
    this.rewind();
    throw new JournalError('INVALID_INPUT', `Line ${line}: ${message} Mend the file and run again.`);
  }
}
