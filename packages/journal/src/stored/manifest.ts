import { crc32 } from 'node:zlib';
import type { OffsetRange } from '../base/offset-range.ts';
import type { Compression } from '../base/options.ts';
import { arrayOf, count, flag, matching, objectOf, oneOf, optional, text } from '../base/parsers.ts';
import { CHECKPOINT_NAME } from '../io/directory.ts';
import { Damage } from '../io/errors.ts';
import { asBuffer } from '../io/files.ts';
import type { Ordering } from '../time/order.ts';
import { type StoredTime, storedTime } from '../time/value.ts';
import type { Drop } from './drops.ts';
import { dropList } from './drops.ts';
import { decodeEnvelope, encodeEnvelope } from './envelope.ts';
import { type SourceRecord, sourceRecord } from './source.ts';
import { type WalPosition, walPosition } from './wal-position.ts';

/** The fields of a checkpoint that both its footer and the manifest record. */
export interface FileInfo {
  readonly start: number;
  readonly end: number;
  /** The checksum of its schema. */
  readonly schema: number;
  readonly min: StoredTime | undefined;
  readonly max: StoredTime | undefined;
  readonly firstAppendedAt: number;
  readonly lastAppendedAt: number;
  readonly compression: Compression;
  /** The bytes of its rows and dictionaries, uncompressed. */
  readonly dataBytes: number;
  /** True if the file ended because its dictionaries were full. Compacting it would gain nothing. */
  readonly isFull: boolean;
}

export interface FileRecord extends FileInfo {
  readonly name: string;
  readonly bytes: number;
  /** The size of its trailer: everything after the last block. */
  readonly tailBytes: number;
  readonly isLocal: boolean;
  readonly isArchived: boolean;
  /** The unit of `min` and `max`, in nanoseconds. Without it, they have the unit of the manifest's schema. */
  readonly timeUnit?: number | undefined;
  /** The number of the last drop before it was written. It holds no values that this or an earlier drop removed. */
  readonly lastDrop?: number | undefined;
}

/**
 * A change to the manifest. Each file replaces those that it overlaps, and each source replaces the record with its id.
 */
export interface Edit {
  readonly files: readonly FileRecord[];
  readonly sources: readonly SourceRecord[];
}

export interface ArchiveLink {
  readonly url: string;
  /** The token of the last remote manifest that this journal knows it wrote. */
  readonly committed: string | undefined;
  /** The token of a remote manifest that this journal began to write. The write may or may not have succeeded. */
  readonly intended: string | undefined;
  /** The last `keepLocalBytes` that the journal was given. */
  readonly keepLocalBytes?: number | undefined;
}

/** The content of the MANIFEST file, which every commit rewrites. Its size does not grow with history. */
export interface ManifestRoot extends Ordering {
  /** The format version of the file that it was read from. */
  readonly version: number;
  readonly id: string;
  /** The number of commits. At 0 the journal is still being created, and has no WAL yet. */
  readonly generation: number;
  /** An IPC schema message in base64. */
  readonly schema: string | undefined;
  readonly startOffset: number;
  /** This field and the next four describe the end of the last checkpoint. */
  readonly endOffset: number;
  readonly appends: number;
  readonly wal: WalPosition;
  readonly watermark: StoredTime | undefined;
  readonly lateRows: number;
  /** The end offset at the last `resetWatermark`. The watermarks of blocks that end at or before it no longer hold. */
  readonly watermarkResetAt?: number | undefined;
  /** The number of the last drop, and the drops that still affect some rows. */
  readonly lastDrop?: number | undefined;
  readonly drops?: readonly Drop[] | undefined;
  /** No file of the WAL holds a row before this offset, not even as stale bytes. */
  readonly walPurgedTo?: number | undefined;
  /** Where the log ended when the journal was last closed. */
  readonly closedAt: { readonly wal: WalPosition; readonly endOffset: number; readonly appends: number } | undefined;
  /** Offsets whose rows `repair` could not save. */
  readonly lost: readonly OffsetRange[];
  readonly archive: ArchiveLink | undefined;
  /**
   * The limits of the last `retention` option. A writer without that option drops nothing, but keeps files as small.
   */
  readonly retention?: { readonly maxBytes: number | undefined; readonly maxAgeMs: number | undefined } | undefined;
  /**
   * The file that holds the older edits: its number, how many of its bytes are valid, and how many records they hold.
   */
  readonly catalog: { readonly number: number; readonly bytes: number; readonly records: number };
  /** The edits after those in the catalog. */
  readonly recent: readonly Edit[];
}

const MAGIC = 'ARROWJNL';
export const journalId = matching(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/);

export const fileInfoParsers = {
  start: count,
  end: count,
  schema: count,
  min: optional(storedTime),
  max: optional(storedTime),
  firstAppendedAt: count,
  lastAppendedAt: count,
  compression: oneOf('none', 'lz4', 'zstd'),
  dataBytes: count,
  isFull: flag,
};

const fileRecord = objectOf<FileRecord>({
  ...fileInfoParsers,
  name: matching(CHECKPOINT_NAME),
  bytes: count,
  tailBytes: count,
  isLocal: flag,
  isArchived: flag,
  timeUnit: optional(count),
  lastDrop: optional(count),
});

const edit = objectOf<Edit>({ files: arrayOf(fileRecord), sources: arrayOf(sourceRecord) });

const root = objectOf<Omit<ManifestRoot, 'version'>>({
  id: journalId,
  generation: count,
  timeColumn: optional(text),
  tieBreakers: arrayOf(text),
  schema: optional(text),
  startOffset: count,
  endOffset: count,
  appends: count,
  wal: walPosition,
  watermark: optional(storedTime),
  lateRows: count,
  watermarkResetAt: optional(count),
  lastDrop: optional(count),
  drops: optional(dropList),
  walPurgedTo: optional(count),
  closedAt: optional(objectOf({ wal: walPosition, endOffset: count, appends: count })),
  lost: arrayOf(objectOf({ from: count, to: count })),
  archive: optional(
    objectOf<ArchiveLink>({
      url: text,
      committed: optional(text),
      intended: optional(text),
      keepLocalBytes: optional(count),
    }),
  ),
  retention: optional(objectOf({ maxBytes: optional(count), maxAgeMs: optional(count) })),
  catalog: objectOf({ number: count, bytes: count, records: count }),
  recent: arrayOf(edit),
});

/** It is always written in the current format version. */
export function encodeRoot(value: ManifestRoot): Buffer {
  return encodeEnvelope(MAGIC, { ...value, version: undefined });
}

export function decodeRoot(bytes: Uint8Array, path: string): ManifestRoot {
  return decodeEnvelope(MAGIC, bytes, path, (content, version) => ({ ...root(content), version }));
}

/** Keeps each frame quick to encode and decode. */
const FRAME_BYTES = 2 ** 18;
const FRAME_HEADER_BYTES = 8;

/** About the size of a file's record in a catalog. */
export const FILE_RECORD_BYTES = 300;

/**
 * About the size of a source's record in a catalog. Escaping can at most double it, unless the id has control
 * characters.
 */
export function sourceRecordBytes([id, , , state = '']: SourceRecord): number {
  return Buffer.byteLength(id) + Buffer.byteLength(state) + 20;
}

export function editBytes({ files, sources }: Edit): number {
  return sources.reduce((sum, source) => sum + sourceRecordBytes(source), files.length * FILE_RECORD_BYTES);
}

function frame(content: Edit): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(8), Buffer.from(JSON.stringify(content))]);
  bytes.writeUInt32LE(bytes.length - 8);
  bytes.writeUInt32LE(crc32(bytes.subarray(8)), 4);
  return bytes;
}

function* inChunks<T>(items: Iterable<T>, bytesOf: (item: T) => number): Generator<T[]> {
  let chunk: T[] = [];
  let bytes = 0;
  for (const item of items) {
    chunk.push(item);
    bytes += bytesOf(item);
    if (bytes < FRAME_BYTES) continue;
    yield chunk;
    chunk = [];
    bytes = 0;
  }
  if (chunk.length > 0) yield chunk;
}

/** Encodes catalog frames. Each is a length, a checksum, and an edit as JSON. */
export function* encodeFrames(files: Iterable<FileRecord>, sources: Iterable<SourceRecord>): Generator<Buffer> {
  for (const chunk of inChunks(files, () => FILE_RECORD_BYTES)) yield frame({ files: chunk, sources: [] });
  for (const chunk of inChunks(sources, sourceRecordBytes)) yield frame({ files: [], sources: chunk });
}

/** Returns the edit in the frame at `position` and the end of that frame, or undefined if it is damaged. */
function decodeFrame(bytes: Buffer, position: number): { edit: Edit; end: number } | undefined {
  try {
    const end = position + 8 + bytes.readUInt32LE(position);
    const json = bytes.subarray(position + 8, end);
    const isIntact = end <= bytes.length && crc32(json) === bytes.readUInt32LE(position + 4);
    return isIntact ? { edit: edit(JSON.parse(json.toString())), end } : undefined;
  } catch {
    return undefined;
  }
}

/** Returns where the whole frames in `stored` end, and the size of the frame after them as far as it is known. */
export function measureFrames(stored: Uint8Array): { end: number; nextBytes: number } {
  const bytes = asBuffer(stored);
  for (let end = 0; ; ) {
    const nextBytes = FRAME_HEADER_BYTES + (end + 4 <= bytes.length ? bytes.readUInt32LE(end) : 0);
    if (end + nextBytes > bytes.length) return { end, nextBytes };
    end += nextBytes;
  }
}

export function badFrame(path: string, position: number): Damage {
  return new Damage(path, `the frame at byte ${position} cannot be read`);
}

/** `start` is the position of `stored` in the file, for errors. */
export function* decodeFrames(stored: Uint8Array, path: string, start = 0): Generator<Edit> {
  const bytes = asBuffer(stored);
  for (let position = 0; position < bytes.length; ) {
    const decoded = decodeFrame(bytes, position);
    if (!decoded) throw badFrame(path, start + position);
    yield decoded.edit;
    position = decoded.end;
  }
}

/** Yields the intact frames of a damaged catalog, found by searching for the start of their JSON. */
export function* salvageFrames(stored: Uint8Array): Generator<Edit> {
  const bytes = asBuffer(stored);
  const opening = '{"files":';
  for (let found = bytes.indexOf(opening, 8); found >= 0; found = bytes.indexOf(opening, found + 1)) {
    const decoded = decodeFrame(bytes, found - 8);
    if (decoded) yield decoded.edit;
  }
}
