import type { TableSpec } from '@arrow-journal/ipc';
import type { JournalEnd } from '../stored/journal-end.ts';
import type { SourceRecord } from '../stored/source.ts';
import type { WalPosition } from '../stored/wal-position.ts';
import type { TimeValue } from '../time/value.ts';
import { type Entry, endOf } from '../wal/entry.ts';

/** Roughly what the objects around an entry's bytes take. */
const ENTRY_OVERHEAD_BYTES = 192;

export function memoryOf(entry: Entry): number {
  return entry.length + ENTRY_OVERHEAD_BYTES;
}

/**
 * Consecutive appends that are in the WAL and in no checkpoint yet; all their rows have one schema. The active run
 * grows. Once sealed it is pending, and becomes one checkpoint.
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
  /** The last record of each source that appended in this run. */
  readonly sources = new Map<string, SourceRecord>();
  /** Not set if the run was left in the WAL to bound memory; it is then read back when needed. */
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

  /** Lets go of the entries of a sealed run. */
  evict(): void {
    this.#walEnd = this.wal;
    this.entries = undefined;
    this.memoryBytes = 0;
  }
}
