import { bitmapBytes, Column, type ColumnSpec } from '@arrow-journal/ipc';
import { type JsonTokens, Token } from '../values/json-tokens.ts';
import { BadRow } from '../values/problem.ts';

/** Collects the values of one column from text. A method that throws `BadRow` must be followed by `truncate`. */
export abstract class Builder {
  readonly spec: ColumnSpec;
  length = 0;
  #nullRows: number[] = [];

  constructor(spec: ColumnSpec) {
    this.spec = spec;
  }

  /** Adds the value that some UTF-8 spells. */
  abstract appendText(bytes: Buffer, start: number, end: number): void;
  /** Makes room for a null at row `length`. */
  protected abstract skip(): void;
  /** Hands the buffers over to `column`, and starts new ones. */
  protected abstract fill(column: Column): void;

  appendJson(tokens: JsonTokens, token: number): void {
    const kind = tokens.kind(token);
    if (kind === Token.Null) this.appendNull();
    else if (kind !== Token.EscapedString) this.appendText(tokens.bytes, tokens.start(token), tokens.end(token));
    else {
      const bytes = tokens.unescaped(token, this.spec.path);
      this.appendText(bytes, 0, bytes.length);
    }
  }

  appendNull(): void {
    const { nullable, path } = this.spec;
    if (!nullable) throw new BadRow('mismatch', 'The value is missing, and the column is not nullable.', path);
    this.pad();
  }

  /** Adds a null that is allowed in any case, as under a null parent. */
  pad(): void {
    this.skip();
    this.#nullRows.push(this.length++);
  }

  /** Drops the rows from `length` on. */
  truncate(length: number): void {
    this.length = length;
    while ((this.#nullRows.at(-1) ?? -1) >= length) this.#nullRows.pop();
  }

  /** The rows so far. The builder is then empty. */
  finish(): Column {
    const column = new Column(this.length);
    if (this.#nullRows.length > 0) {
      const validity = new Uint8Array(bitmapBytes(this.length)).fill(0xff);
      for (const row of this.#nullRows) validity[row >>> 3]! &= ~(1 << (row & 7));
      column.setValidity(validity);
    }
    this.fill(column);
    this.length = 0;
    this.#nullRows = [];
    return column;
  }
}

/** A copy of `bytes` with room for at least `size`. */
export function grown(bytes: Uint8Array, size: number): Uint8Array {
  const larger = new Uint8Array(Math.max(size, bytes.length * 2));
  larger.set(bytes);
  return larger;
}

/** Where the rows of a text or list column end. */
export class Offsets {
  #ends = new Int32Array(16);

  /** Where `row` starts, which is where the row before it ends. */
  startOf(row: number): number {
    return this.#ends[row]!;
  }

  setEnd(row: number, end: number): void {
    if (row + 1 === this.#ends.length) {
      const larger = new Int32Array(this.#ends.length * 2);
      larger.set(this.#ends);
      this.#ends = larger;
    }
    this.#ends[row + 1] = end;
  }

  copy(rows: number): Int32Array {
    return this.#ends.slice(0, rows + 1);
  }
}
