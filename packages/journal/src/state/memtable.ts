import type { TableSpec } from '@arrow-journal/ipc';
import type { JournalEnd } from '../stored/journal-end.ts';
import type { SourceRecord } from '../stored/source.ts';
import type { WalPosition } from '../stored/wal-position.ts';
import type { TimeValue } from '../time/value.ts';
import { type Entry, endOf, Word } from '../wal/entry.ts';

/** An estimate of the memory that the objects of an entry take, besides its bytes. */
const ENTRY_OVERHEAD_BYTES = 192;

/** An estimate of the memory of a decoded schema, for each byte of its message. */
const DECODED_SCHEMA_FACTOR = 12;

/** The schema section counts twice, because the entries after it keep a copy. */
export function memoryOf(entry: Entry): number {
  return entry.length + entry.word(Word.schemaBytes) + ENTRY_OVERHEAD_BYTES;
}

/**
 * Consecutive appends that are in the WAL and not yet in a checkpoint. The active memtable takes
 * new appends. Once frozen it is pending, and waits to be checkpointed.
 */
export class Memtable implements JournalEnd {
  start: JournalEnd;
  endOffset: number;
  appends: number;
  /** The latest schema. Earlier ones are kept only as messages, and decoded when their rows are read. */
  spec: TableSpec | undefined;
  schemaChanges = 0;
  readonly lastDrop: number;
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

  constructor({ endOffset, appends, wal, spec, lastDrop, watermark, lateRows }: JournalEnd) {
    this.lastDrop = lastDrop;
    this.start = { endOffset, appends, wal, spec, lastDrop, watermark, lateRows };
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

  /** `newSpec` is set if the entry changes the schema. */
  add(entry: Entry, newSpec: TableSpec | undefined): void {
    if (newSpec) this.#changeSchema(newSpec);
    entry.journalSchema = this.spec?.message;
    if (this.isEmpty) this.firstAppendedAt = entry.appendedAt;
    this.lastAppendedAt = Math.max(this.lastAppendedAt, entry.appendedAt);
    this.entries!.push(entry);
    this.endOffset += entry.rows;
    this.appends++;
    this.walBytes += entry.length;
    this.memoryBytes += memoryOf(entry);
    this.lateRows += entry.lateRows;
    if (entry.watermark !== undefined) this.watermark = entry.watermark;
    if (entry.source) this.sources.set(entry.source[0], entry.source);
  }

  #changeSchema(spec: TableSpec): void {
    const replacedBytes = this.schemaChanges++ > 0 ? this.spec!.message.length : 0;
    this.memoryBytes += DECODED_SCHEMA_FACTOR * (spec.message.length - replacedBytes);
    this.spec = spec;
  }

  /** Drops the entries of a frozen memtable from memory. */
  evict(): void {
    this.#walEnd = this.wal;
    this.entries = undefined;
    this.memoryBytes = 0;
  }
}
