import type { Column } from '../column/column.ts';
import { joinChunks } from '../column/join.ts';
import { nullColumn } from '../column/nulls.ts';
import { takeColumn } from '../column/take.ts';
import { pruneColumn } from '../dictionary/prune.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { type ArrayData, tooShort } from './array-data.ts';

type ReadColumn = (spec: ColumnSpec, data: ArrayData, start: number, length: number) => Column;

/** Rows this close are read as one span, with those between them. */
const MAX_GAP_ROWS = 64;

/** Unchecked values in any number of pieces, as a dictionary and its deltas are. */
export class Chunks {
  readonly data: ArrayData[] = [];
  length = 0;
  readonly #spec: ColumnSpec;
  readonly #read: ReadColumn;
  readonly #starts: number[] = [];
  readonly #checked: Column[] | undefined;
  #whole: Column | undefined;
  #chunksInWhole = 0;

  /** Values that are `lasting` serve many batches and cannot change meanwhile, so each chunk is checked once. */
  constructor(spec: ColumnSpec, read: ReadColumn, data: readonly ArrayData[], lasting = false) {
    this.#spec = spec;
    this.#read = read;
    this.#checked = lasting ? [] : undefined;
    for (const chunk of data) this.add(chunk);
  }

  add(chunk: ArrayData): void {
    if (chunk.length === 0) return;
    this.data.push(chunk);
    this.#starts.push(this.length);
    this.length += chunk.length;
  }

  all(): Column {
    if (this.#chunksInWhole < this.data.length) {
      const parts = this.#whole ? [this.#whole] : [];
      for (let at = this.#chunksInWhole; at < this.data.length; at++) parts.push(this.#chunk(at));
      this.#whole = joinChunks(this.#spec, parts);
      this.#chunksInWhole = this.data.length;
    }
    return this.#whole ?? nullColumn(this.#spec, 0);
  }

  /** The given rows, in time that follows their number rather than the length or number of the chunks. */
  rows(ascending: Int32Array): Column {
    if (ascending.length === 0) return nullColumn(this.#spec, 0);
    if (!(ascending.at(-1)! < this.length)) throw tooShort(this.#spec);
    const maxGap = this.#checked ? this.length : MAX_GAP_ROWS;
    const parts: Column[] = [];
    for (let next = 0; next < ascending.length; ) {
      const from = next++;
      const at = this.#chunkOf(ascending[from]!);
      const end = this.#starts[at + 1] ?? this.length;
      while (ascending[next]! < end && ascending[next]! - ascending[next - 1]! <= maxGap) next++;
      parts.push(this.#take(at, ascending.subarray(from, next)));
    }
    return joinChunks(this.#spec, parts);
  }

  #take(at: number, ascending: Int32Array): Column {
    const spec = this.#spec;
    const start = this.#starts[at]!;
    const first = this.#checked ? start : ascending[0]!;
    const span = this.#checked
      ? this.#chunk(at)
      : this.#read(spec, this.data[at]!, first - start, ascending.at(-1)! - first + 1);
    if (span.length === ascending.length) return span;
    const rows = ascending.map((row) => row - first);
    return pruneColumn(spec, takeColumn(spec, span, rows));
  }

  #chunk(at: number): Column {
    const data = this.data[at]!;
    const column = this.#checked?.[at] ?? this.#read(this.#spec, data, 0, data.length);
    if (this.#checked) this.#checked[at] = column;
    return column;
  }

  #chunkOf(row: number): number {
    let low = 0;
    for (let high = this.#starts.length - 1; low < high; ) {
      const middle = (low + high + 1) >>> 1;
      if (this.#starts[middle]! <= row) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
