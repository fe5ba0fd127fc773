import { crc32 } from 'node:zlib';
import { asBuffer } from '../io/files.ts';
import { FORMAT_VERSION } from '../stored/envelope.ts';

export const SEGMENT_HEADER_BYTES = 32;
const MAGIC = 'AJWL';

/** The seed of entry header checksums. It keeps another journal's bytes from being mistaken for an entry. */
export function saltOf(journalId: string): number {
  return crc32(journalId) | 0;
}

export function encodeSegmentHeader(journalId: string, segment: number): Buffer {
  const header = Buffer.alloc(SEGMENT_HEADER_BYTES);
  header.write(MAGIC, 'latin1');
  header.writeUInt32LE(FORMAT_VERSION, 4);
  header.write(journalId.replaceAll('-', ''), 8, 'hex');
  header.writeUInt32LE(segment, 24);
  header.writeUInt32LE(crc32(header.subarray(0, 28)), 28);
  return header;
}

/** Returns undefined if the header is damaged. */
export function decodeSegmentHeader(
  bytes: Uint8Array,
): { journalId: string; segment: number; version: number } | undefined {
  const header = asBuffer(bytes);
  if (header.length < SEGMENT_HEADER_BYTES || header.toString('latin1', 0, 4) !== MAGIC) return undefined;
  if (header.readUInt32LE(28) !== crc32(header.subarray(0, 28))) return undefined;
  const journalId = header.toString('hex', 8, 24).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  return { journalId, segment: header.readUInt32LE(24), version: header.readUInt32LE(4) };
}
