import { crc32 } from 'node:zlib';

/** The CRC-32 of earlier bytes and `bytes` together. Given an empty buffer, Node's may forget the earlier ones. */
export function extendChecksum(checksum: number, bytes: Uint8Array): number {
  return bytes.length === 0 ? checksum : crc32(bytes, checksum);
}
