import type { Memory } from '@arrow-journal/ipc';
import type { SourceRecord } from '../stored/source.ts';
import type { WalPosition } from '../stored/wal-position.ts';
import type { TimeValue } from '../time/value.ts';

export const Kind = {
  /** One call of `append`. */
  append: 1,
  /** Only a header, which confirms that the entries before it were synced. */
  syncMark: 2,
  /** Ends a segment. The next segment already exists durably. */
  seal: 3,
  /** Repeats the schema and the ordering, for `repair`. */
  schema: 4,
} as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

export const HEADER_BYTES = 64;
export const MAGIC = 0xe5a7;
/** Flags in the first word of the header. */
export const ENDS_GROUP = 0x100;
export const IS_PARTIAL = 0x200;

/** The 32-bit words of an entry's header. docs/internals/format.md explains each. */
export const Word = {
  tag: 0,
  segment: 1,
  ordinal: 2,
  synced: 3,
  length: 4,
  metadataChecksum: 5,
  offset: 6,
  appendedAt: 8,
  rows: 10,
  schemaChecksum: 11,
  schemaBytes: 12,
  metadataBytes: 13,
  bodyChecksum: 14,
  headerChecksum: 15,
} as const;

/** A WAL entry in memory: a header, followed by an optional schema, optional metadata and IPC messages. */
export class Entry {
  readonly kind: Kind;
  memory: Memory;
  /** The position of its header in `memory`. */
  start: number;
  readonly length: number;
  /** The distance from its header to its IPC messages. */
  messagesAt = HEADER_BYTES;
  rows = 0;
  /** The size of the schema message that its rows start with, if they have only some of the journal's fields. */
  partialSchemaBytes = 0;
  /** The journal's schema as of this entry, as a message. The memtable sets it. */
  journalSchema: Uint8Array | undefined = undefined;
  /** Set if it advances the watermark. */
  watermark: TimeValue | undefined = undefined;
  source: SourceRecord | undefined = undefined;
  lateRows = 0;
  // The remaining fields are set when the entry is written or read.
  segment = 0;
  position = 0;
  offset = 0;
  appendedAt = 0;

  constructor(kind: Kind, memory: Memory, start: number, length: number) {
    this.kind = kind;
    this.memory = memory;
    this.start = start;
    this.length = length;
  }

  /** Its schema section, if it has one. An append has one if it changes the journal's schema. */
  get schema(): Uint8Array | undefined {
    const length = this.word(Word.schemaBytes);
    return length > 0 ? this.#bytesAt(HEADER_BYTES, length) : undefined;
  }

  /** The schema of its rows, as a message. */
  get rowSchema(): Uint8Array | undefined {
    return this.partialSchemaBytes > 0 ? this.#bytesAt(this.messagesAt, this.partialSchemaBytes) : this.journalSchema;
  }

  /** The position in `memory` of its dictionaries and record batches. */
  get rowsStart(): number {
    return this.start + this.messagesAt + this.partialSchemaBytes;
  }

  #bytesAt(distance: number, length: number): Uint8Array {
    return this.memory.bytes.subarray(this.start + distance, this.start + distance + length);
  }

  /** A word of the header, unsigned. */
  word(word: number): number {
    return this.memory.words[this.start / 4 + word]! >>> 0;
  }
}

export function endOf(entry: Entry): WalPosition {
  return { segment: entry.segment, position: entry.position + entry.length };
}

/** Returns the bytes of consecutive entries. Entries that are adjacent in memory become one chunk. */
export function bytesOfEntries(entries: readonly Entry[]): Uint8Array[] {
  const chunks: Uint8Array[] = [];
  for (let at = 0; at < entries.length; ) {
    const { memory, start } = entries[at]!;
    let end = start;
    while (at < entries.length && entries[at]!.memory === memory && entries[at]!.start === end)
      end += entries[at++]!.length;
    chunks.push(memory.bytes.subarray(start, end));
  }
  return chunks;
}
