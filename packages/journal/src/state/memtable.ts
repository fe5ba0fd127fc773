import type { TableSpec } from '@arrow-journal/ipc';
import type { JournalEnd } from '../stored/journal-end.ts';
import type { SourceRecord } from '../stored/source.ts';
import type { WalPosition } from '../stored/wal-position.ts';
import type { TimeValue } from '../time/value.ts';
import { type Entry, endOf } from '../wal/entry.ts';

/** An estimate of the memory that the objects of an entry take, besides its bytes. */
const ENTRY_OVERHEAD_BYTES = 192;

export function memoryOf(entry: Entry): number {
  return entry.length + ENTRY_OVERHEAD_BYTES;
}

/**
 * Consecutive appends, all of one schema, that are in the WAL and not yet in a checkpoint. The active memtable takes
 * new appends. Once frozen it is pending, and waits to be checkpointed.
 */
export class Memtable implements JournalEnd {
  readonly start: JournalEnd;
  endOffset: number;
  appends: number;
  spec: TableSpec | undefined;
  watermark: TimeValue | undefined;
  lateRows: number;
  walBytes = 0;
  memoryBytes = 0;
  firstAppendedAt = 0;
  lastAppendedAt = 0;
  /** The last record of each source that appended to this memtable. */
  readonly sources = new Map<string, SourceRecord>();
  /** Undefined if the entries were evicted to save memory. They are then read from the WAL when needed. */
  entries: Entry[] | undefined = [];
  #walEnd: WalPosition;

  constructor({ endOffset, appends, wal, spec, watermark, lateRows }: JournalEnd) {
    this.start = { endOffset, appends, wal, spec, watermark, lateRows };
    this.endOffset = endOffset;
    this.appends = appends;
    this.#walEnd = wal;
    this.spec = spec;
    this.watermark = watermark;
    this.lateRows = lateRows;
  }

  get rows(): number {
    return this.endOffset - this.start.endOffset;
  }

  get isEmpty(): boolean {
    return this.appends === this.start.appends;
  }

  get wal(): WalPosition {
    const last = this.entries?.at(-1);
    return last ? endOf(last) : this.#walEnd;
  }

  add(entry: Entry): void {
    if (this.isEmpty) this.firstAppendedAt = entry.appendedAt;
    this.lastAppendedAt = Math.max(this.lastAppendedAt, entry.appendedAt);
    this.entries!.push(entry);
    this.endOffset += entry.rows;
    this.appends++;
    this.walBytes += entry.length;
    this.memoryBytes += memoryOf(entry);
    this.lateRows += entry.lateRows;
    if (entry.spec) this.spec = entry.spec;
    if (entry.watermark !== undefined) this.watermark = entry.watermark;
    if (entry.source) this.sources.set(entry.source[0], entry.source);
  }

  /** Drops the entries of a frozen memtable from memory. */
  evict(): void {
    this.#walEnd = this.wal;
    this.entries = undefined;
    this.memoryBytes = 0;
  }
}
