import { crc32 } from 'node:zlib';
import { decodeFileFooter, encodeFileTrailer, type MessageLocation, type TableSpec } from '@arrow-journal/ipc';
import type { OffsetRange } from '../base/offset-range.ts';
import { arrayOf, count, flag, objectOf, optional, text } from '../base/parsers.ts';
import { hex } from '../io/directory.ts';
import { Damage } from '../io/errors.ts';
import { asBuffer } from '../io/files.ts';
import type { Drop } from '../stored/drops.ts';
import { dropList } from '../stored/drops.ts';
import { checkVersion, FORMAT_VERSION } from '../stored/envelope.ts';
import { type FileInfo, fileInfoParsers, journalId } from '../stored/manifest.ts';
import { type SourceRecord, sourceRecord } from '../stored/source.ts';
import { type WalPosition, walPosition } from '../stored/wal-position.ts';
import type { Ordering } from '../time/order.ts';
import { type StoredTime, storedTime } from '../time/value.ts';

/** The checksums of one IPC message. */
export interface Checksums {
  readonly metadata: number;
  readonly columnBytes: readonly number[];
  /** For each column, the checksum of the body up to its end. Any range of columns can then be checked in one pass. */
  readonly columns: readonly number[];
}

export interface BlockInfo extends Checksums {
  readonly rows: number;
  readonly min: StoredTime | undefined;
  readonly max: StoredTime | undefined;
  readonly isSorted: boolean;
  /** The watermark after its last row. */
  readonly watermark: StoredTime | undefined;
}

/** The index in a checkpoint's footer. It suffices to check every byte of the file, and to rebuild a lost manifest. */
export interface Index extends FileInfo, Ordering {
  readonly version: number;
  readonly id: string;
  /** This checkpoint and the earlier ones hold every entry before this WAL position. */
  readonly wal: WalPosition;
  readonly lateRows: number;
  /** The drops that took place at one of its offsets. */
  readonly drops?: readonly Drop[] | undefined;
  readonly headChecksum: number;
  readonly dictionaries: readonly Checksums[];
  readonly blocks: readonly BlockInfo[];
}

export interface Footer {
  readonly spec: TableSpec;
  readonly index: Index;
  readonly dictionaries: readonly MessageLocation[];
  readonly batches: readonly MessageLocation[];
  /** A JSON array: the last record of each source that appended rows to this checkpoint. */
  readonly sources: string;
}

const INDEX_KEY = 'arrow-journal:index';
const SOURCES_KEY = 'arrow-journal:sources';
const CHECKSUM_KEY = 'arrow-journal:checksum';
const CHECKSUM_PREFIX = 'crc32=';

const checksumParsers = { metadata: count, columnBytes: arrayOf(count), columns: arrayOf(count) };
const index = objectOf<Index>({
  ...fileInfoParsers,
  version: count,
  id: journalId,
  timeColumn: optional(text),
  tieBreakers: arrayOf(text),
  wal: walPosition,
  lateRows: count,
  drops: optional(dropList),
  headChecksum: count,
  dictionaries: arrayOf(objectOf<Checksums>(checksumParsers)),
  blocks: arrayOf(
    objectOf<BlockInfo>({
      ...checksumParsers,
      rows: count,
      min: optional(storedTime),
      max: optional(storedTime),
      isSorted: flag,
      watermark: optional(storedTime),
    }),
  ),
});

/** The trailer's checksum is stored inside it, as eight digits after the first `crc32=`, and skips those digits. */
function checksumOf(trailer: Buffer): { checksum: number; digitsAt: number } {
  const digitsAt = trailer.indexOf(CHECKSUM_PREFIX) + CHECKSUM_PREFIX.length;
  return { checksum: crc32(trailer.subarray(digitsAt + 8), crc32(trailer.subarray(0, digitsAt))), digitsAt };
}

export function encodeTrailer(
  footer: Omit<Footer, 'index'>,
  info: Omit<Index, 'version'>,
): { trailer: Buffer; checksum: number } {
  // A flatbuffer is built back to front, so the last value here comes before any user text that might contain `crc32=`.
  const metadata = new Map([
    [INDEX_KEY, JSON.stringify({ version: FORMAT_VERSION, ...info })],
    [SOURCES_KEY, footer.sources],
    [CHECKSUM_KEY, CHECKSUM_PREFIX + hex(0)],
  ]);
  const trailer = encodeFileTrailer({ ...footer, metadata });
  const { checksum, digitsAt } = checksumOf(trailer);
  trailer.write(hex(checksum), digitsAt, 'latin1');
  return { trailer, checksum };
}

/** `stored` is everything after the last block. `expected` is the checksum in the file's name. */
export function decodeTrailer(stored: Uint8Array, expected: number, path: string, offsets: OffsetRange): Footer {
  const trailer = asBuffer(stored);
  const { checksum, digitsAt } = checksumOf(trailer);
  if (checksum !== expected || trailer.toString('latin1', digitsAt, digitsAt + 8) !== hex(checksum)) {
    throw new Damage(path, 'the checksum of its footer does not match', offsets);
  }
  let footer: Footer;
  try {
    const { spec, dictionaries, batches, metadata } = decodeFileFooter(trailer);
    const sources = text(metadata.get(SOURCES_KEY));
    footer = { spec, dictionaries, batches, sources, index: index(JSON.parse(text(metadata.get(INDEX_KEY)))) };
    const { blocks, start, end } = footer.index;
    const rows = blocks.reduce((sum, block) => sum + block.rows, 0);
    if (rows !== end - start || blocks.length !== batches.length) throw new Error('Its blocks do not add up.');
  } catch (cause) {
    throw new Damage(path, 'its footer is not what the format allows', offsets, cause);
  }
  checkVersion(footer.index.version, path);
  return footer;
}

export function sourcesOf(footer: Footer): SourceRecord[] {
  return arrayOf(sourceRecord)(JSON.parse(footer.sources));
}
