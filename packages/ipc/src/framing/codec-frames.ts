// Finds the decompressed size of a frame without decompressing it, because neither decoder limits its own output. Each
// function throws if the frame is truncated.

/** The highest possible compression ratio: a zstd block of 128 KiB takes at least 4 bytes. */
const ZSTD_MAX_RATIO = 2 ** 15;

interface Lz4Block {
  readonly bytes: Buffer;
  readonly isCompressed: boolean;
}

function* lz4Blocks(frame: Buffer): Generator<Lz4Block> {
  if (frame.readUInt32LE(0) !== 0x184d2204) throw new Error('it is not an LZ4 frame');
  const flags = frame.readUInt8(4);
  let position = 7 + (flags & 8 ? 8 : 0) + (flags & 1 ? 4 : 0);
  for (let header = frame.readUInt32LE(position); header !== 0; header = frame.readUInt32LE(position)) {
    const end = position + 4 + (header & 0x7fffffff);
    yield { bytes: frame.subarray(position + 4, end), isCompressed: header >>> 31 === 0 };
    position = end + (flags & 16 ? 4 : 0);
  }
}

/** The decompressed size of a block: the sum of its literals and matches. */
function lz4BlockSize(block: Buffer): number {
  let position = 0;
  const readLength = (nibble: number) => {
    let length = nibble;
    for (let more = nibble === 15; more; more = block[position++] === 255) length += block.readUInt8(position);
    return length;
  };
  let size = 0;
  while (position < block.length) {
    const token = block[position++]!;
    const literals = readLength(token >> 4);
    position += literals + 2;
    size += literals + (position <= block.length ? readLength(token & 15) + 4 : 0);
  }
  return size;
}

/** Whether an LZ4 frame decompresses to at most `size` bytes plus one block. */
export function lz4Fits(frame: Buffer, size: number): boolean {
  const blockBytes = 2 ** (8 + 2 * ((frame.readUInt8(5) >> 4) & 7));
  const total = (sizeOf: (block: Buffer) => number) => {
    let sum = 0;
    for (const { bytes, isCompressed } of lz4Blocks(frame)) sum += isCompressed ? sizeOf(bytes) : bytes.length;
    return sum;
  };
  // Most writers fill every block except the last, so the block headers usually suffice and no block has to be scanned.
  return total((block) => Math.min(blockBytes, block.length * 255)) <= size + blockBytes || total(lz4BlockSize) <= size;
}

/**
 * Whether a zstd frame could decompress to `size` bytes. The decoder allocates the size that the frame declares, or
 * `size` if it declares none.
 */
export function zstdFits(frame: Buffer, size: number): boolean {
  if (frame.readUInt32LE(0) !== 0xfd2fb528) throw new Error('it is not a zstd frame');
  return (zstdDeclaredSize(frame) ?? size) === size && size <= frame.length * ZSTD_MAX_RATIO;
}

function zstdDeclaredSize(frame: Buffer): number | undefined {
  const descriptor = frame.readUInt8(4);
  const isSingleSegment = (descriptor & 32) !== 0;
  const position = 5 + (isSingleSegment ? 0 : 1) + [0, 1, 2, 4][descriptor & 3]!;
  if (descriptor >> 6 === 3) return Number(frame.readBigUInt64LE(position));
  if (descriptor >> 6 === 2) return frame.readUInt32LE(position);
  if (descriptor >> 6 === 1) return frame.readUInt16LE(position) + 256;
  return isSingleSegment ? frame.readUInt8(position) : undefined;
}
