import { type Batch, type TableSpec, viewAs } from '@arrow-journal/ipc';
import { findColumn, TimeAxis } from './axis.ts';
import { isUnsigned, numbersOf } from './numbers.ts';
import { type TieBreaker, tieBreakerFor } from './tie-breaker.ts';
import type { TimeRange } from './value.ts';

/** The columns that order a journal's rows. They are fixed for its life. */
export interface Ordering {
  readonly timeColumn: string | undefined;
  readonly tieBreakers: readonly string[];
}

/** A batch with precomputed sort keys. */
export interface Keyed {
  readonly batch: Batch;
  /** For each row, the low and high word of a signed 64-bit integer that sorts as its time does. */
  readonly keys: Int32Array;
  readonly ties: readonly unknown[];
}

export interface BlockTimes extends TimeRange {
  readonly isSorted: boolean;
}

export function compareKeys(left: Int32Array, leftRow: number, right: Int32Array, rightRow: number): number {
  const high = left[leftRow * 2 + 1]! - right[rightRow * 2 + 1]!;
  return high !== 0 ? high : (left[leftRow * 2]! >>> 0) - (right[rightRow * 2]! >>> 0);
}

/** The order of rows of one schema: by time, then by tie-breakers. Equal rows are ordered by offset. */
export class RowOrder {
  readonly spec: TableSpec;
  readonly axis: TimeAxis;
  readonly #ties: readonly { columnIndex: number; tieBreaker: TieBreaker }[];

  /** Returns undefined if there is no time column or no schema yet. Throws if the schema lacks the columns. */
  static of(spec: TableSpec | undefined, { timeColumn, tieBreakers }: Ordering): RowOrder | undefined {
    return spec && timeColumn !== undefined ? new RowOrder(spec, timeColumn, tieBreakers) : undefined;
  }

  private constructor(spec: TableSpec, timeColumn: string, tieBreakers: readonly string[]) {
    this.spec = spec;
    this.axis = new TimeAxis(spec, timeColumn);
    this.#ties = tieBreakers.map((name) => {
      const columnIndex = findColumn(spec, name, 'tie-breaker');
      return { columnIndex, tieBreaker: tieBreakerFor(spec.columns[columnIndex]!) };
    });
  }

  get hasTieBreakers(): boolean {
    return this.#ties.length > 0;
  }

  key(batch: Batch): Keyed {
    const ties = this.#ties.map(({ columnIndex, tieBreaker }) => tieBreaker.prepare(batch.columns[columnIndex]!));
    return { batch, keys: this.#timeKeys(batch), ties };
  }

  compare(left: Keyed, leftRow: number, right: Keyed, rightRow: number): number {
    let difference = compareKeys(left.keys, leftRow, right.keys, rightRow);
    for (let at = 0; difference === 0 && at < this.#ties.length; at++) {
      difference = this.#ties[at]!.tieBreaker.compare(left.ties[at], leftRow, right.ties[at], rightRow);
    }
    return difference;
  }

  /** `batch` must have at least one row. */
  summarize(batch: Batch): BlockTimes {
    const keyed = this.key(batch);
    let sorted = 1;
    while (sorted < batch.rows && this.compare(keyed, sorted - 1, keyed, sorted) <= 0) sorted++;
    const { keys } = keyed;
    let first = 0;
    let last = sorted - 1;
    for (let row = sorted; row < batch.rows; row++) {
      if (compareKeys(keys, row, keys, last) > 0) last = row;
      else if (compareKeys(keys, row, keys, first) < 0) first = row;
    }
    return {
      min: this.axis.valueAt(batch, first),
      max: this.axis.valueAt(batch, last),
      isSorted: sorted === batch.rows,
    };
  }

  #timeKeys(batch: Batch): Int32Array {
    const { column: spec, columnIndex, isFloat } = this.axis;
    const column = batch.columns[columnIndex]!;
    if (spec.width === 8 && !isFloat) {
      const words = viewAs(Int32Array, column.values);
      return isUnsigned(spec) ? words.map((word, at) => (at & 1 ? word ^ 0x80000000 : word)) : words;
    }
    const values = numbersOf(spec, column) as ArrayLike<number>;
    const doubles = new Float64Array(batch.rows);
    const words = new Int32Array(doubles.buffer);
    for (let row = 0; row < batch.rows; row++) {
      // Adding 0 turns -0 into 0. The bits of a negative double sort backwards.
      doubles[row] = values[row]! + 0;
      if (words[row * 2 + 1]! >= 0) continue;
      words[row * 2]! ^= -1;
      words[row * 2 + 1]! ^= 0x7fffffff;
    }
    return words;
  }
}
