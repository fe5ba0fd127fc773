import { checkBytes, type Message, NO_BYTES, Output, padded, type TableSpec } from '@arrow-journal/ipc';
import { checksumOf } from '../io/checksum.ts';
import type { ManifestRoot } from '../stored/manifest.ts';
import type { SourceRecord } from '../stored/source.ts';
import { storeTime, type TimeValue } from '../time/value.ts';
import { checksumWords } from './checksum.ts';
import { ENDS_GROUP, Entry, HEADER_BYTES, IS_PARTIAL, Kind, MAGIC, Word } from './entry.ts';

export interface Allocator {
  /** The `memory` of the entry is an `Output`. */
  allocate(kind: Kind, length: number): Entry;
}

export interface AppendContent {
  /** The journal's schema after this append. */
  readonly spec: TableSpec | undefined;
  readonly isNewSpec: boolean;
  /** The schema of the messages, if it has only some of the fields of `spec`. */
  readonly partialSpec: TableSpec | undefined;
  readonly messages: readonly Message[];
  readonly rows: number;
  readonly source: SourceRecord | undefined;
  readonly watermark: TimeValue | undefined;
  readonly lateRows: number;
}

/** The header fields that all entries of a group share. */
export interface Stamp {
  readonly salt: number;
  readonly segment: number;
  readonly synced: number;
  readonly appendedAt: number;
}

const ownMemory: Allocator = { allocate: (kind, length) => new Entry(kind, new Output(length), 0, length) };

function encode(
  allocator: Allocator,
  kind: Kind,
  schemaChecksum: number,
  schema: Uint8Array,
  metadata: Uint8Array,
  messages: readonly Message[],
  partialSchema = NO_BYTES,
): Entry {
  const messagesAt = HEADER_BYTES + schema.length + padded(metadata.length);
  let length = messagesAt + partialSchema.length;
  for (const message of messages) length += message.byteLength;
  const entry = allocator.allocate(kind, checkBytes(length));
  const { memory, start } = entry;
  const { bytes, words } = memory;
  entry.messagesAt = messagesAt;
  if (messagesAt > HEADER_BYTES) {
    bytes.fill(0, start + messagesAt - 8, start + messagesAt);
    bytes.set(schema, start + HEADER_BYTES);
    bytes.set(metadata, start + HEADER_BYTES + schema.length);
  }
  entry.partialSchemaBytes = partialSchema.length;
  if (partialSchema.length > 0) bytes.set(partialSchema, start + messagesAt);
  let position = entry.rowsStart;
  for (const message of messages) position = message.writeTo(memory as Output, position);
  const header = start / 4;
  words[header + Word.length] = length;
  words[header + Word.schemaChecksum] = schemaChecksum;
  words[header + Word.schemaBytes] = schema.length;
  words[header + Word.metadataBytes] = metadata.length;
  words[header + Word.metadataChecksum] = checksumOf(metadata);
  words[header + Word.bodyChecksum] = checksumOf(bytes.subarray(start + HEADER_BYTES, position));
  return entry;
}

/**
 * Copies an append into an entry, which is written to the WAL and then serves reads. `stampEntry` completes its header.
 */
export function encodeAppend(allocator: Allocator, content: AppendContent): Entry {
  const { spec, isNewSpec, source, watermark, lateRows } = content;
  const hasMetadata = source !== undefined || watermark !== undefined || lateRows > 0;
  const metadata = hasMetadata
    ? Buffer.from(JSON.stringify({ source, watermark: storeTime(watermark), lateRows: lateRows || undefined }))
    : NO_BYTES;
  const entry = encode(
    allocator,
    Kind.append,
    spec?.checksum ?? 0,
    isNewSpec ? spec!.message : NO_BYTES,
    metadata,
    content.messages,
    content.partialSpec?.message,
  );
  entry.rows = content.rows;
  entry.source = source;
  entry.watermark = watermark;
  entry.lateRows = lateRows;
  return entry;
}

export function encodeMark(kind: typeof Kind.syncMark | typeof Kind.seal): Entry {
  return encode(ownMemory, kind, 0, NO_BYTES, NO_BYTES, []);
}

/** It also repeats the drops that no checkpoint's footer has yet. */
export function encodeSchemaEntry(schema: Uint8Array | undefined, root: ManifestRoot): Entry {
  const { timeColumn, tieBreakers, endOffset } = root;
  const drops = root.drops?.filter(({ offset }) => offset >= endOffset);
  const metadata = JSON.stringify({ ordering: { timeColumn, tieBreakers }, drops: drops?.length ? drops : undefined });
  return encode(ownMemory, Kind.schema, checksumOf(schema ?? NO_BYTES), schema ?? NO_BYTES, Buffer.from(metadata), []);
}

function write64(words: Int32Array, at: number, value: number): void {
  words[at] = value;
  words[at + 1] = Math.floor(value / 2 ** 32);
}

/** Completes the header of an entry whose `position` and `offset` are set. */
export function stampEntry(entry: Entry, stamp: Stamp, ordinal: number, endsGroup: boolean): void {
  const { words } = entry.memory;
  const header = entry.start / 4;
  entry.segment = stamp.segment;
  entry.appendedAt = stamp.appendedAt;
  words[header + Word.tag] =
    (MAGIC << 16) | (endsGroup ? ENDS_GROUP : 0) | (entry.partialSchemaBytes > 0 ? IS_PARTIAL : 0) | entry.kind;
  words[header + Word.segment] = stamp.segment;
  words[header + Word.ordinal] = ordinal;
  words[header + Word.synced] = stamp.synced;
  words[header + Word.rows] = entry.rows;
  write64(words, header + Word.offset, entry.offset);
  write64(words, header + Word.appendedAt, stamp.appendedAt);
  words[header + Word.headerChecksum] = checksumWords(
    words,
    header,
    header + Word.headerChecksum,
    stamp.salt ^ entry.position,
  );
}
