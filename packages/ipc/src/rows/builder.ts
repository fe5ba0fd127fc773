import { bitmapBytes, fillBits } from '../base/bits.ts';
import { Column } from '../column/column.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { BadValue } from './bad-value.ts';
import type { BuildContext } from './build-context.ts';
import { Scratch } from './scratch.ts';

export function forbiddenNull(path: string, advice: string): BadValue {
  const explain = () => `the value is null or missing, but the column is not nullable. ${advice}`;
  return new BadValue('SCHEMA_MISMATCH', path, explain);
}

/**
 * Collects the JavaScript values of one field in Arrow buffers. After an append has thrown, nothing but `truncate`
 * may be called. apache-arrow's builders coerce and wrap what does not fit.
 */
export abstract class Builder {
  length = 0;
  readonly spec: ColumnSpec;
  protected readonly context: BuildContext;
  readonly #nullRows: Scratch;
  #nullCount = 0;

  constructor(spec: ColumnSpec, context: BuildContext) {
    this.spec = spec;
    this.context = context;
    this.#nullRows = new Scratch(context);
  }

  /** Adds a value that is not null, or throws a `Misfit`. */
  abstract appendValue(value: unknown): void;

  /** Fills the buffers at row `length`, which is null. */
  protected abstract writeBlank(): void;

  /** Gives `column` copies of the buffers, and finishes the children. */
  protected abstract fill(column: Column): void;

  append(value: unknown): void {
    if (value === null || value === undefined) this.appendNull();
    else this.appendValue(value);
  }

  appendNull(): void {
    if (this.spec.nullable) this.pad();
    else throw forbiddenNull(this.spec.path, 'Fill it in, or allow nulls with the evolveSchema option.');
  }

  /** Adds `length` items of a list. */
  appendAll(items: ArrayLike<unknown>, length: number): void {
    for (let at = 0; at < length; at++) this.append(items[at]);
  }

  /** Adds a null whether or not the field allows one, as under a parent that is null. */
  pad(): void {
    this.writeBlank();
    this.#nullRows.setInt(this.#nullCount++, this.length++);
  }

  /** Forgets the rows from `length` on, and what a failed append left behind. */
  truncate(length: number): void {
    this.length = length;
    while (this.#nullCount > 0 && this.#nullRows.ints[this.#nullCount - 1]! >= length) this.#nullCount--;
  }

  /** The rows so far, in memory of their own. The builder is empty afterwards. */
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

/** For the layouts in which row `n` spans from offset `n` to offset `n + 1`. */
export abstract class OffsetBuilder extends Builder {
  protected readonly offsets: Scratch;

  constructor(spec: ColumnSpec, context: BuildContext) {
    super(spec, context);
    this.offsets = new Scratch(context);
    this.offsets.setInt(0, 0);
  }

  protected writeBlank(): void {
    this.offsets.setInt(this.length + 1, this.offsets.ints[this.length]!);
  }
}
