import { createRequire } from 'node:module';
import { crc32 } from 'node:zlib';

type Crc32 = (bytes: Uint8Array, seed: number) => number;

/** For less data than this, the call costs as much as the checksum, so the addon is not worth loading. */
const ADDON_FROM_BYTES = 2 ** 10;
let addon: Crc32 | undefined;

/** The addon is five times as fast as zlib. On a platform without its binary, zlib computes the same values. */
function loadAddon(): Crc32 {
  try {
    return (createRequire(import.meta.url)('@node-rs/crc32') as { crc32: Crc32 }).crc32;
  } catch {
    return crc32;
  }
}

/** The CRC-32 of zlib. `zlib.crc32` itself ignores its seed when given an empty buffer with no memory behind it. */
export function checksumOf(bytes: Uint8Array, seed = 0): number {
  if (bytes.length < ADDON_FROM_BYTES) return bytes.length === 0 ? seed : crc32(bytes, seed);
  addon ??= loadAddon();
  return addon(bytes, seed);
}
