import type { TableSpec } from '@arrow-journal/ipc';
import { type Batch, joinBatches, pruneBatch, sliceBatch } from '@arrow-journal/ipc';
import { firstPast } from '../base/first-past.ts';
import { LruCache } from '../base/lru-cache.ts';
import type { OffsetRange } from '../base/offset-range.ts';
import { sliceIntoBlocks } from '../checkpoint/plan.ts';
import type { Projection } from '../checkpoint/projection.ts';
import type { Directory } from '../io/directory.ts';
import type { EntryDecoder } from '../state/entry-rows.ts';
import type { Memtable } from '../state/memtable.ts';
import type { TimeValue } from '../time/value.ts';
import type { Entry } from '../wal/entry.ts';

/** Bounds the time that joining one span of small entries takes. */
const MAX_ENTRIES_PER_SPAN = 512;
/** Each change of schema within a span costs a null column for every field that the rows lack. */
const MAX_SCHEMAS_PER_SPAN = 32;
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
  readonly #decoder: EntryDecoder;

  constructor(directory: Directory, memtable: Memtable, entries: readonly Entry[], decoder: EntryDecoder) {
    this.#decoder = decoder;
    this.#directory = directory;
    this.#memtable = memtable;
    this.#entries = entries;
  }

  /** Returns the end, the size and the schemas of about one block of rows that starts at `from`. */
  measure({ from, to: limit }: OffsetRange): { to: number; bytes: number; specs: TableSpec[] } {
    const { blockBytes, blockRows } = this.#directory.sizes;
    const first = this.#indexOf(from);
    const large = this.#entries[first]!;
    const specs = [this.#specOf(large)];
    if (this.#isLarge(large)) {
      const rows = Math.min(blockRows, Math.ceil((large.rows * blockBytes) / large.length));
      return {
        to: Math.min(from + rows, large.offset + large.rows, limit),
        bytes: (large.length * rows) / large.rows,
        specs,
      };
    }
    let to = from;
    let bytes = 0;
    for (const entry of this.#entries.slice(first, first + MAX_ENTRIES_PER_SPAN)) {
      if (to >= limit || bytes >= blockBytes || to - from >= blockRows || this.#isLarge(entry)) break;
      if (entry.rows > 0 && this.#specOf(entry) !== specs.at(-1)) {
        if (specs.length === MAX_SCHEMAS_PER_SPAN) break;
        specs.push(this.#specOf(entry));
      }
      to = entry.offset + entry.rows;
      bytes += entry.length;
    }
    return { to: Math.min(to, limit), bytes, specs };
  }

  /**
   * Copies a range of the memtable into blocks of the `wanted` schema. With `isShared`, the joined rows are cached for
   * other readers.
   */
  copy(range: OffsetRange, wanted: TableSpec, project: (stored: TableSpec) => Projection, isShared: boolean): Batch[] {
    const entries = this.#entriesOf(range).filter((entry) => entry.rows > 0);
    const blocks: Batch[] = [];
    let schemas = 0;
    for (let start = 0, end = 0; start < entries.length; start = end, schemas++) {
      const stored = this.#specOf(entries[start]!);
      do end++;
      while (end < entries.length && this.#specOf(entries[end]!) === stored);
      const projection = project(stored);
      const { spec } = projection;
      const join = () => this.#join(entries.slice(start, end), range, stored, projection);
      const isWorthSharing = isShared && spec === this.#memtable.spec && end - start === entries.length && end > 1;
      for (const batch of isWorthSharing ? joinBatches(spec, this.#shared(range, join)) : join())
        for (const block of sliceIntoBlocks(spec, batch, this.#directory.sizes))
          blocks.push(...projection.conform(block));
    }
    return schemas > 1
      ? joinBatches(wanted, blocks).flatMap((batch) => sliceIntoBlocks(wanted, batch, this.#directory.sizes))
      : blocks;
  }

  /** Returns a watermark that is valid at the end of a range. Entries before the range may have set a later one. */
  watermarkAfter(range: OffsetRange): TimeValue | undefined {
    const isWithin = (entry: Entry) => entry.watermark !== undefined && entry.offset + entry.rows <= range.to;
    return this.#entriesOf(range).findLast(isWithin)?.watermark ?? this.#memtable.start.watermark;
  }

  #isLarge({ length, rows }: Entry): boolean {
    return rows > 1 && length > 2 * this.#directory.sizes.blockBytes;
  }

  #specOf(entry: Entry): TableSpec {
    return this.#decoder.specOf(entry, this.#memtable);
  }

  #shared({ from, to }: OffsetRange, join: () => Batch[]): Batch[] {
    if (!sharedJoins.has(this.#memtable)) sharedJoins.set(this.#memtable, new LruCache(4));
    return sharedJoins.get(this.#memtable)!.get(`${from}-${to}`, join);
  }

  #batchesOf(entry: Entry, spec: TableSpec): Batch[] {
    const batches = decodedEntries.get(entry) ?? this.#decoder.rowsOf(entry, spec);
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

  #join(entries: readonly Entry[], { from, to }: OffsetRange, stored: TableSpec, projection: Projection): Batch[] {
    const parts: Batch[] = [];
    for (const entry of entries) {
      let start = entry.offset;
      for (const batch of this.#batchesOf(entry, stored)) {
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
