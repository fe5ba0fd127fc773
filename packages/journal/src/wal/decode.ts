import {
  type Batch,
  decodeMessages,
  MAX_APPEND_BYTES,
  type Memory,
  padded,
  type TableSpec,
  viewAs,
} from '@arrow-journal/ipc';
import { arrayOf, count, objectOf, optional, text } from '../base/parsers.ts';
import { checksumOf } from '../io/checksum.ts';
import { asBuffer } from '../io/files.ts';
import type { Drop } from '../stored/drops.ts';
import { dropList } from '../stored/drops.ts';
import { type SourceRecord, sourceRecord } from '../stored/source.ts';
import type { WalPosition } from '../stored/wal-position.ts';
import type { Ordering } from '../time/order.ts';
import { loadTime, type StoredTime, storedTime } from '../time/value.ts';
import { checksumWords } from './checksum.ts';
import { Entry, HEADER_BYTES, IS_PARTIAL, Kind, MAGIC, Word } from './entry.ts';

/** Some bytes of a segment, and the WAL position at which they start. */
export class SegmentSlice implements Memory, WalPosition {
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  readonly segment: number;
  readonly position: number;
  readonly salt: number;

  constructor(bytes: Uint8Array, { segment, position }: WalPosition, salt: number) {
    this.bytes = bytes;
    this.words = viewAs(Int32Array, bytes);
    this.segment = segment;
    this.position = position;
    this.salt = salt;
  }
}

interface EntryMetadata {
  source: SourceRecord | undefined;
  watermark: StoredTime | undefined;
  lateRows: number | undefined;
  ordering: Ordering | undefined;
  drops: readonly Drop[] | undefined;
}

const entryMetadata = objectOf<EntryMetadata>({
  source: optional(sourceRecord),
  watermark: optional(storedTime),
  lateRows: optional(count),
  ordering: optional(objectOf<Ordering>({ timeColumn: optional(text), tieBreakers: arrayOf(text) })),
  drops: optional(dropList),
});

/** Decodes the entry header at `start`. Returns undefined unless it is intact and was written at this very position. */
export function decodeHeader(slice: SegmentSlice, start: number): Entry | undefined {
  const { words } = slice;
  const header = start / 4;
  const position = slice.position + start;
  if (start + HEADER_BYTES > slice.bytes.length || words[header + Word.segment]! >>> 0 !== slice.segment)
    return undefined;
  const checksum = checksumWords(words, header, header + Word.headerChecksum, slice.salt ^ position);
  if (checksum !== words[header + Word.headerChecksum] || words[header]! >>> 16 !== MAGIC) return undefined;
  const kind = words[header]! & 0xff;
  const length = words[header + Word.length]!;
  const messagesAt =
    HEADER_BYTES + (words[header + Word.schemaBytes]! >>> 0) + padded(words[header + Word.metadataBytes]! >>> 0);
  if (
    kind < Kind.append ||
    kind > Kind.schema ||
    length % 8 !== 0 ||
    length < messagesAt ||
    length > MAX_APPEND_BYTES
  ) {
    return undefined;
  }
  const entry = new Entry(kind as Kind, slice, start, length);
  entry.messagesAt = messagesAt;
  entry.segment = slice.segment;
  entry.position = position;
  entry.rows = entry.word(Word.rows);
  entry.offset = entry.word(Word.offset) + entry.word(Word.offset + 1) * 2 ** 32;
  entry.appendedAt = entry.word(Word.appendedAt) + entry.word(Word.appendedAt + 1) * 2 ** 32;
  // A manifest or footer could not record larger values.
  return Number.isSafeInteger(entry.offset + entry.rows) && Number.isSafeInteger(entry.appendedAt) ? entry : undefined;
}

/** Decodes an entry's metadata. It has its own checksum, so it can be read even if the rows are damaged. */
export function decodeMetadata(entry: Entry): EntryMetadata | undefined {
  const start = entry.start + HEADER_BYTES + entry.word(Word.schemaBytes);
  const bytes = asBuffer(entry.memory.bytes.subarray(start, start + entry.word(Word.metadataBytes)));
  try {
    return checksumOf(bytes) === entry.word(Word.metadataChecksum)
      ? entryMetadata(JSON.parse(bytes.toString()))
      : undefined;
  } catch {
    return undefined;
  }
}

/** Fills in an entry from its body. Returns false if the body is damaged or not completely in memory. */
export function decodeBody(entry: Entry): boolean {
  if (entry.length === HEADER_BYTES) return true;
  const body = entry.memory.bytes.subarray(entry.start + HEADER_BYTES, entry.start + entry.length);
  if (body.length !== entry.length - HEADER_BYTES || checksumOf(body) !== entry.word(Word.bodyChecksum)) return false;
  if (entry.word(Word.metadataBytes) > 0) {
    const metadata = decodeMetadata(entry);
    if (!metadata) return false;
    entry.source = metadata.source;
    entry.watermark = loadTime(metadata.watermark);
    entry.lateRows = metadata.lateRows ?? 0;
  }
  if (!(entry.word(Word.tag) & IS_PARTIAL)) return true;
  // A message starts with a continuation mark and the length of the rest.
  const bytes = 8 + entry.word(entry.messagesAt / 4 + 1);
  if (bytes % 8 !== 0 || entry.messagesAt + bytes > entry.length) return false;
  entry.partialSchemaBytes = bytes;
  return true;
}

/** Decodes the rows of an entry. They share its memory, which is reused once the entry is checkpointed. */
export function decodeRows(entry: Entry, spec: TableSpec): Batch[] {
  const batches = decodeMessages(spec, entry.memory.bytes, entry.rowsStart, entry.start + entry.length);
  let rows = 0;
  for (const batch of batches) rows += batch.rows;
  if (rows !== entry.rows) throw new RangeError(`An entry holds ${rows} rows and states ${entry.rows}.`);
  return batches;
}

/** Yields every intact header in a slice, whatever lies between them. */
export function* findHeaders(slice: SegmentSlice): Generator<Entry> {
  const pattern = Buffer.alloc(6);
  pattern.writeUInt16LE(MAGIC);
  pattern.writeUInt32LE(slice.segment, 2);
  const bytes = asBuffer(slice.bytes);
  for (let found = bytes.indexOf(pattern); found >= 0; found = bytes.indexOf(pattern, found + 1)) {
    const entry = found % 8 === 2 ? decodeHeader(slice, found - 2) : undefined;
    if (entry) yield entry;
  }
}
