import { bitmapBytes, fillBits } from '../base/bits.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { Column } from './column.ts';
import { GrowableBuffer, UNSHARED_MEMORY } from './growable-buffer.ts';

/**
 * The row count and validity of a column that is being built. Subclasses convert the values, from JavaScript or from
 * text, and keep them in `GrowableBuffer`s. After an append has thrown, the next call must be `truncate`.
 */
export abstract class ColumnBuilder {
  length = 0;
  readonly spec: ColumnSpec;
  /** The null rows, in ascending order. Unlike a bitmap, this list needs no write for a non-null row. */
  readonly #nullRows: GrowableBuffer;
  #nullCount = 0;

  constructor(spec: ColumnSpec, memory = UNSHARED_MEMORY) {
    this.spec = spec;
    this.#nullRows = new GrowableBuffer(memory);
  }

  /** Writes a placeholder at row `length`, which is null, to the value buffers and the children. */
  protected abstract writeBlank(): void;

  /** Gives `column` copies of the value buffers, and finishes the children. */
  protected abstract fill(column: Column): void;

  /** Adds a null even if the field is not nullable, as the child of a null parent needs. */
  pad(): void {
    this.writeBlank();
    this.#nullRows.setInt(this.#nullCount++, this.length++);
  }

  /** Drops the rows from `length` on, and anything that a failed append left behind. */
  truncate(length: number): void {
    this.length = length;
    while (this.#nullCount > 0 && this.#nullRows.ints[this.#nullCount - 1]! >= length) this.#nullCount--;
  }

  /** Returns a copy of the rows added so far, and empties the builder. */
  finish(): Column {
    const column = new Column(this.length);
    if (this.#nullCount > 0) {
      const validity = new Uint8Array(bitmapBytes(this.length));
      const rows = this.#nullRows.ints;
      fillBits(validity, 0, this.length);
      for (let at = 0; at < this.#nullCount; at++) validity[rows[at]! >>> 3]! ^= 1 << (rows[at]! & 7);
      column.validity = validity;
      column.nullCount = this.#nullCount;
    }
    this.fill(column);
    this.length = 0;
    this.#nullCount = 0;
    return column;
  }
}
