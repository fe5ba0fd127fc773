import { type Batch, joinBatches, pruneBatch, sliceBatch } from '@arrow-journal/ipc';
import { firstPast } from '../base/first-past.ts';
import { LruCache } from '../base/lru-cache.ts';
import type { OffsetRange } from '../base/offset-range.ts';
import { sliceIntoBlocks } from '../checkpoint/plan.ts';
import type { Directory } from '../io/directory.ts';
import type { Memtable } from '../state/memtable.ts';
import { rowsOfEntry } from '../state/plan-checkpoint.ts';
import type { TimeValue } from '../time/value.ts';
import type { Entry } from '../wal/entry.ts';
import type { Projection } from './projection.ts';

/** Bounds the time that joining one span of small entries takes. */
const MAX_ENTRIES_PER_SPAN = 512;
/** Subscribers that keep up all read the same rows, so the last few joined ranges of each memtable are cached. */
const sharedJoins = new WeakMap<Memtable, LruCache<string, Batch[]>>();
/** A large entry is read a block at a time, and decoded once for all of them. */
const decodedEntries = new WeakMap<Entry, Batch[]>();

/**
 * Reads the rows of a memtable. Use it at once, without an `await`, because a checkpoint frees that memory for reuse.
 */
export class MemtableRows {
  readonly #directory: Directory;
  readonly #memtable: Memtable;
  readonly #entries: readonly Entry[];

  constructor(directory: Directory, memtable: Memtable, entries: readonly Entry[]) {
    this.#directory = directory;
    this.#memtable = memtable;
    this.#entries = entries;
  }

  /** Returns the end and the size of about one block of rows that starts at `from`. */
  measure({ from, to: limit }: OffsetRange): { to: number; bytes: number } {
    const { blockBytes, blockRows } = this.#directory.sizes;
    const first = this.#indexOf(from);
    const large = this.#entries[first]!;
    if (this.#isLarge(large)) {
      const rows = Math.min(blockRows, Math.ceil((large.rows * blockBytes) / large.length));
      return { to: Math.min(from + rows, large.offset + large.rows, limit), bytes: (large.length * rows) / large.rows };
    }
    let to = from;
    let bytes = 0;
    for (const entry of this.#entries.slice(first, first + MAX_ENTRIES_PER_SPAN)) {
      if (to >= limit || bytes >= blockBytes || to - from >= blockRows || this.#isLarge(entry)) break;
      to = entry.offset + entry.rows;
      bytes += entry.length;
    }
    return { to: Math.min(to, limit), bytes };
  }

  /** Copies a range of the memtable into blocks. With `isShared`, the joined rows are cached for other readers. */
  copy(range: OffsetRange, projection: Projection, isShared: boolean): Batch[] {
    const { spec } = projection;
    const entries = this.#entriesOf(range);
    const join = () => this.#join(entries, range, projection);
    const isWorthSharing = isShared && spec === this.#memtable.spec && entries.length > 1;
    if (isWorthSharing && !sharedJoins.has(this.#memtable)) sharedJoins.set(this.#memtable, new LruCache(4));
    const joined = isWorthSharing
      ? joinBatches(spec, sharedJoins.get(this.#memtable)!.get(`${range.from}-${range.to}`, join))
      : join();
    return joined.flatMap((batch) => sliceIntoBlocks(spec, batch, this.#directory.sizes)).flatMap(projection.conform);
  }

  /** Returns a watermark that is valid at the end of a range. Entries before the range may have set a later one. */
  watermarkAfter(range: OffsetRange): TimeValue | undefined {
    const isWithin = (entry: Entry) => entry.watermark !== undefined && entry.offset + entry.rows <= range.to;
    return this.#entriesOf(range).findLast(isWithin)?.watermark ?? this.#memtable.start.watermark;
  }

  #isLarge({ length, rows }: Entry): boolean {
    return rows > 1 && length > 2 * this.#directory.sizes.blockBytes;
  }

  #batchesOf(entry: Entry): Batch[] {
    const batches = decodedEntries.get(entry) ?? rowsOfEntry(this.#directory, entry, this.#memtable);
    if (this.#isLarge(entry)) decodedEntries.set(entry, batches);
    return batches;
  }

  #indexOf(offset: number): number {
    return firstPast(this.#entries, (entry) => entry.offset + entry.rows > offset);
  }

  #entriesOf({ from, to }: OffsetRange): Entry[] {
    const end = firstPast(this.#entries, (entry) => entry.offset >= to);
    return this.#entries.slice(this.#indexOf(from), end);
  }

  #join(entries: readonly Entry[], { from, to }: OffsetRange, projection: Projection): Batch[] {
    const parts: Batch[] = [];
    for (const entry of entries) {
      let start = entry.offset;
      for (const batch of this.#batchesOf(entry)) {
        const skipped = Math.max(0, from - start);
        const rows = Math.min(to - start, batch.rows) - skipped;
        const part = rows > 0 && sliceBatch(projection.spec, projection.pick(batch), skipped, rows);
        if (part) parts.push(rows < batch.rows ? pruneBatch(projection.spec, part) : part);
        start += batch.rows;
      }
    }
    return joinBatches(projection.spec, parts);
  }
}
