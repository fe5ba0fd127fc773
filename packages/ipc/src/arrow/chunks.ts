import type { Column } from '../column/column.ts';
import { emptyColumn } from '../column/nulls.ts';
import { takeColumn } from '../column/take.ts';
import { pruneColumn } from '../dictionary/prune.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { joinChunks } from '../transform/join.ts';
import { type ArrayData, tooShort } from './array-data.ts';

type ReadColumn = (spec: ColumnSpec, data: ArrayData, start: number, length: number) => Column;

/** Wanted rows at most this far apart are read as one span, together with the rows between them. */
const MAX_GAP_ROWS = 64;

function lastAtOrBefore(ascending: readonly number[], value: number): number {
  let low = 0;
  for (let high = ascending.length - 1; low < high; ) {
    const middle = (low + high + 1) >>> 1;
    if (ascending[middle]! <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The unvalidated values of one field in any number of chunks, such as a dictionary and its deltas. */
export class Chunks {
  readonly data: readonly ArrayData[];
  length = 0;
  readonly #spec: ColumnSpec;
  readonly #read: ReadColumn;
  /** The first row of each chunk. It is extended when `rows` needs it. */
  #starts: number[] | undefined;
  readonly #checked: Column[] | undefined;
  #whole: Column | undefined;
  #chunksInWhole = 0;

  /**
   * Set `lasting` if the values serve many batches and cannot change meanwhile. Each chunk is then validated only once.
   */
  constructor(spec: ColumnSpec, read: ReadColumn, data: readonly ArrayData[], lasting = false) {
    this.data = data;
    this.#spec = spec;
    this.#read = read;
    this.#checked = lasting ? [] : undefined;
    for (const chunk of data) this.length += chunk.length;
  }

  /** Appends a chunk. This changes the array that was passed to the constructor, so the caller must own that array. */
  add(chunk: ArrayData): void {
    (this.data as ArrayData[]).push(chunk);
    this.length += chunk.length;
  }

  all(): Column {
    if (this.data.length === 1) return this.#chunk(0);
    if (this.#chunksInWhole < this.data.length) {
      const parts = this.#whole ? [this.#whole] : [];
      for (let at = this.#chunksInWhole; at < this.data.length; at++) parts.push(this.#chunk(at));
      this.#whole = joinChunks(this.#spec, parts);
      this.#chunksInWhole = this.data.length;
    }
    return this.#whole ?? emptyColumn(this.#spec);
  }

  /** Returns the given rows. The time taken depends on their number, not on the length or number of the chunks. */
  rows(ascending: Int32Array): Column {
    if (ascending.length === 0) return emptyColumn(this.#spec);
    if (!(ascending.at(-1)! < this.length)) throw tooShort(this.#spec);
    const maxGap = this.#checked ? this.length : MAX_GAP_ROWS;
    const starts = this.#findStarts();
    const parts: Column[] = [];
    for (let next = 0; next < ascending.length; ) {
      const from = next++;
      const at = lastAtOrBefore(starts, ascending[from]!);
      const end = starts[at + 1] ?? this.length;
      while (ascending[next]! < end && ascending[next]! - ascending[next - 1]! <= maxGap) next++;
      parts.push(this.#take(at, starts[at]!, ascending.subarray(from, next)));
    }
    return joinChunks(this.#spec, parts);
  }

  #take(at: number, start: number, ascending: Int32Array): Column {
    const spec = this.#spec;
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

  #findStarts(): number[] {
    this.#starts ??= [0];
    const starts = this.#starts;
    for (let at = starts.length; at < this.data.length; at++) starts.push(starts[at - 1]! + this.data[at - 1]!.length);
    return starts;
  }
}
