import { type Batch, joinBatches, pruneBatch, sliceBatch, takeBatch } from '@arrow-journal/ipc';
import { compareKeys, type Keyed, type RowOrder } from '../time/order.ts';
import { sortedRows } from './sort.ts';

/** Rows to interleave. If two rows compare equal, the one whose batch has the lower rank comes first. */
export interface RankedBatch {
  readonly batch: Batch;
  readonly rank: number;
  readonly isSorted: boolean;
}

/** A batch, read in sorted order. */
export class SortedPart {
  /** How many of its rows have been output. */
  next = 0;
  readonly keyed: Keyed;
  readonly rank: number;
  readonly length: number;
  /** The row numbers in sorted order. Undefined if the batch is already sorted. */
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

  /** Returns the first index from `next` on for whose row `isPast` is true. */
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

/** Interleaves sorted batches into one order, a block at a time. Rows that overlap no other batch are not copied. */
export class Interleaver {
  /** Sorted by rank. */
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

  /** Returns the index in `sorted` of the first row that comes after row `index` of `pivot`. */
  endAt(sorted: SortedPart, pivot: SortedPart, index: number, end?: number): number {
    const pivotRow = pivot.rowAt(index);
    return sorted === pivot ? index + 1 : sorted.find((row) => this.compare(sorted, row, pivot, pivotRow) > 0, end);
  }

  /** Yields, in order, the rows of each part up to its `endOf`. No row that is added later may sort before them. */
  *drain(endOf: (sorted: SortedPart) => number): Generator<Batch> {
    let active = this.parts.map((sorted) => ({ sorted, end: endOf(sorted) }));
    let stepRows = this.#blockRows * 2;
    for (;;) {
      active = active.filter(({ sorted, end }) => sorted.next < end);
      if (active.length === 0) break;
      const step = this.#cut(active, stepRows);
      const batches = this.#interleave(step);
      // If the dictionaries are too large to join, take smaller steps. The smallest step reads only one part.
      if (!batches) stepRows >>>= 2;
      else {
        for (const { sorted, end } of step) sorted.next = end;
        stepRows = Math.min(this.#blockRows * 2, stepRows * 2 + 1);
        yield* batches;
      }
    }
    this.parts = this.parts.filter((sorted) => sorted.next < sorted.length);
  }

  /** Shortens the slices to the rows up to one pivot row, so that they have at most about `stepRows` in total. */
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

/** The rows of a part from its `next` up to `end`. */
interface Slice {
  readonly sorted: SortedPart;
  readonly end: number;
}

/** Interleaves sorted streams, holding one batch of each. Equal rows come in the order of the streams. */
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
      // Every later row of a stream sorts after its current batch, so rows up to the earliest last row are safe to
      // output.
      const first = interleaver.parts.reduce((best, sorted) =>
        interleaver.compare(sorted, sorted.length - 1, best, best.length - 1) < 0 ? sorted : best,
      );
      yield* interleaver.drain((sorted) => interleaver.endAt(sorted, first, first.length - 1));
    }
  } finally {
    await Promise.allSettled(streams.map((stream) => stream.return?.()));
  }
}
