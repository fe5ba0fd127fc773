import { crc32 } from 'node:zlib';
import { JournalError } from '@arrow-journal/ipc';
import { Damage } from '../io/errors.ts';
import { asBuffer } from '../io/files.ts';

/** The version that is written. Every earlier one is read too. */
export const FORMAT_VERSION = 2;
const HEADER_BYTES = 16;

function checksum(bytes: Buffer): number {
  return crc32(bytes.subarray(HEADER_BYTES), crc32(bytes.subarray(0, 12)));
}

export function checkVersion(version: number, path: string): void {
  if (version >= 1 && version <= FORMAT_VERSION) return;
  throw new JournalError(
    'UNSUPPORTED_FORMAT',
    `${path} has format version ${version}, and this release reads versions 1 to ${FORMAT_VERSION}. Upgrade arrow-journal.`,
  );
}

/** Encodes a small file as 8 bytes of magic, the format version, a checksum, and JSON. */
export function encodeEnvelope(magic: string, content: unknown, version = FORMAT_VERSION): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(HEADER_BYTES), Buffer.from(JSON.stringify(content))]);
  bytes.write(magic, 0, 8, 'latin1');
  bytes.writeUInt32LE(version, 8);
  bytes.writeUInt32LE(checksum(bytes), 12);
  return bytes;
}

/** `parse` throws if the JSON has the wrong shape. */
export function decodeEnvelope<T>(
  magic: string,
  stored: Uint8Array,
  path: string,
  parse: (content: unknown, version: number) => T,
): T {
  const bytes = asBuffer(stored);
  if (
    bytes.length < HEADER_BYTES ||
    bytes.toString('latin1', 0, 8) !== magic ||
    bytes.readUInt32LE(12) !== checksum(bytes)
  ) {
    throw new Damage(path, 'its checksum does not match');
  }
  checkVersion(bytes.readUInt32LE(8), path);
  try {
    return parse(JSON.parse(bytes.toString('utf8', HEADER_BYTES)), bytes.readUInt32LE(8));
  } catch (cause) {
    throw new Damage(path, 'its content is not what the format allows', undefined, cause);
  }
}
