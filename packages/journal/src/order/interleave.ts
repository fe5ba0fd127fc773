import { type Batch, joinBatches, pruneBatch, sliceBatch, takeBatch } from '@arrow-journal/ipc';
import { compareKeys, type Keyed, type RowOrder } from '../time/order.ts';
import { sortedRows } from './sort.ts';

/** Rows to merge. Of two rows that compare equal, the one in the part of lower rank comes first. */
export interface RankedBatch {
  readonly batch: Batch;
  readonly rank: number;
  readonly isSorted: boolean;
}

/** A part, read in sorted order. */
export class SortedPart {
  /** How many of its rows are merged already. */
  next = 0;
  readonly keyed: Keyed;
  readonly rank: number;
  readonly length: number;
  /** Not set if the part is in order. */
  readonly rows: Int32Array | undefined;

  constructor(order: RowOrder, { batch, rank, isSorted }: RankedBatch) {
    this.keyed = order.key(batch);
    this.rank = rank;
    this.length = batch.rows;
    this.rows = isSorted ? undefined : sortKeyed(order, this.keyed);
  }

  rowAt(index: number): number {
    return this.rows ? this.rows[index]! : index;
  }

  /** The first index from `next` on whose row `isPast` holds for. */
  find(isPast: (row: number) => boolean, end = this.length): number {
    let low = this.next;
    if (low < end && !isPast(this.rowAt(end - 1))) return end;
    for (let high = end; low < high; ) {
      const middle = (low + high) >>> 1;
      if (isPast(this.rowAt(middle))) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

function sortKeyed(order: RowOrder, keyed: Keyed): Int32Array | undefined {
  const { keys, batch } = keyed;
  return order.hasTieBreakers
    ? sortedRows(batch.rows, (left, right) => order.compare(keyed, left, keyed, right))
    : sortedRows(batch.rows, (left, right) => compareKeys(keys, left, keys, right));
}

/** Merges the parts that overlap, a block at a time. Rows that overlap nothing pass through without a copy. */
export class Interleaver {
  /** By rank. */
  parts: SortedPart[] = [];
  readonly #order: RowOrder;
  readonly #blockRows: number;

  constructor(order: RowOrder, blockRows: number) {
    this.#order = order;
    this.#blockRows = blockRows;
  }

  add(part: RankedBatch): SortedPart {
    const sorted = new SortedPart(this.#order, part);
    this.parts.splice(this.parts.findLastIndex(({ rank }) => rank <= part.rank) + 1, 0, sorted);
    return sorted;
  }

  compare(left: SortedPart, leftRow: number, right: SortedPart, rightRow: number): number {
    return this.#order.compare(left.keyed, leftRow, right.keyed, rightRow) || left.rank - right.rank;
  }

  /** Where `cursor` passes the row at `index` of `pivot`. */
  endAt(sorted: SortedPart, pivot: SortedPart, index: number, end?: number): number {
    const pivotRow = pivot.rowAt(index);
    return sorted === pivot ? index + 1 : sorted.find((row) => this.compare(sorted, row, pivot, pivotRow) > 0, end);
  }

  /** Gives out, in order, the rows before each cursor's `endOf`. No row yet to be added may come before them. */
  *drain(endOf: (sorted: SortedPart) => number): Generator<Batch> {
    let active = this.parts.map((sorted) => ({ sorted, end: endOf(sorted) }));
    let stepRows = this.#blockRows * 2;
    for (;;) {
      active = active.filter(({ sorted, end }) => sorted.next < end);
      if (active.length === 0) break;
      const step = this.#cut(active, stepRows);
      const batches = this.#interleave(step);
      // Dictionaries that cannot be joined call for smaller steps; the smallest takes from one part alone.
      if (!batches) stepRows >>>= 2;
      else {
        for (const { sorted, end } of step) sorted.next = end;
        stepRows = Math.min(this.#blockRows * 2, stepRows * 2 + 1);
        yield* batches;
      }
    }
    this.parts = this.parts.filter((sorted) => sorted.next < sorted.length);
  }

  /** Shortens the slices to the rows up to one pivot, so that together they have about `stepRows` at most. */
  #cut(slices: readonly Slice[], stepRows: number): readonly Slice[] {
    const total = slices.reduce((sum, { sorted, end }) => sum + end - sorted.next, 0);
    if (total <= stepRows || slices.length === 1) return slices;
    const quota = Math.max(1, Math.floor(stepRows / slices.length));
    const lastOf = ({ sorted, end }: Slice) => Math.min(end, sorted.next + quota) - 1;
    const candidates = quota === 1 ? slices : slices.filter(({ sorted, end }) => end - sorted.next > quota);
    const pivot = candidates.reduce((best, slice) =>
      this.compare(slice.sorted, slice.sorted.rowAt(lastOf(slice)), best.sorted, best.sorted.rowAt(lastOf(best))) < 0
        ? slice
        : best,
    );
    return slices
      .map(({ sorted, end }) => ({ sorted, end: this.endAt(sorted, pivot.sorted, lastOf(pivot), end) }))
      .filter(({ sorted, end }) => sorted.next < end);
  }

  #interleave(slices: readonly Slice[]): Batch[] | undefined {
    const { spec } = this.#order;
    const batches = slices.map(({ sorted: { keyed, rows, next }, end }) =>
      rows ? takeBatch(spec, keyed.batch, rows.subarray(next, end)) : sliceBatch(spec, keyed.batch, next, end - next),
    );
    const isInOrder = slices.every(({ sorted }, at) => {
      const before = slices[at - 1];
      return (
        !before ||
        this.compare(before.sorted, before.sorted.rowAt(before.end - 1), sorted, sorted.rowAt(sorted.next)) <= 0
      );
    });
    if (isInOrder) return batches;
    const [joined, ...rest] = joinBatches(
      spec,
      batches.map((batch) => pruneBatch(spec, batch)),
    );
    if (rest.length > 0) return undefined;
    const rows = sortKeyed(this.#order, this.#order.key(joined!));
    return [rows ? takeBatch(spec, joined!, rows) : joined!];
  }
}

/** The rows of a cursor from its `next` up to `end`. */
interface Slice {
  readonly sorted: SortedPart;
  readonly end: number;
}

/** Merges streams that are each in order, holding one batch of each. Equal rows go by the order of the streams. */
export async function* interleaveStreams(
  streams: readonly AsyncIterator<Batch>[],
  order: RowOrder,
  blockRows: number,
): AsyncGenerator<Batch> {
  const interleaver = new Interleaver(order, blockRows);
  const currents = new Map<number, SortedPart | undefined>(streams.map((_, rank) => [rank, undefined]));
  try {
    for (;;) {
      for (const [rank, current] of currents) {
        if (current && current.next < current.length) continue;
        const { done, value } = await streams[rank]!.next();
        if (done) currents.delete(rank);
        else currents.set(rank, interleaver.add({ batch: value, rank, isSorted: true }));
      }
      if (currents.size === 0) return;
      // Whatever a stream has yet to give comes after the last row that it has given.
      const first = interleaver.parts.reduce((best, sorted) =>
        interleaver.compare(sorted, sorted.length - 1, best, best.length - 1) < 0 ? sorted : best,
      );
      yield* interleaver.drain((sorted) => interleaver.endAt(sorted, first, first.length - 1));
    }
  } finally {
    await Promise.allSettled(streams.map((stream) => stream.return?.()));
  }
}
