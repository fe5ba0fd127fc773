import { bytesOf, NO_BYTES } from './column/column.ts';
import { JournalError, malformed, messageOf } from './error.ts';
import { checkBytes } from './limits.ts';

/** In the order of Arrow's `CompressionType`. */
export const CODEC_NAMES = ['lz4', 'zstd'] as const;
export type CodecName = (typeof CODEC_NAMES)[number];

interface Codec {
  compress(bytes: Uint8Array): Uint8Array | Promise<Uint8Array>;
  decompress(frame: Buffer, size: number): Uint8Array;
}

/** Decoding is synchronous and loading is not: load the codec, then decode again. */
export class CodecNotLoaded extends Error {
  readonly codec: CodecName;

  constructor(codec: CodecName) {
    super(`The ${codec} codec is not loaded.`);
    this.codec = codec;
  }
}

/** The most that an LZ4 frame can expand to, from its block headers. The decoder has no limit of its own. */
function lz4Bound(frame: Buffer): number {
  const flags = frame.readUInt8(4);
  const blockBytes = 2 ** (8 + 2 * ((frame.readUInt8(5) >> 4) & 7));
  let position = 7 + (flags & 8 ? 8 : 0) + (flags & 1 ? 4 : 0);
  let bound = 0;
  for (let header = frame.readUInt32LE(position); header !== 0; header = frame.readUInt32LE(position)) {
    const stored = header & 0x7fffffff;
    bound += header >>> 31 ? stored : Math.min(blockBytes, stored * 255);
    position += 4 + stored + (flags & 16 ? 4 : 0);
  }
  return bound;
}

/** The size that a zstd frame declares, if it does. The decoder allocates that much unchecked. */
function zstdSize(frame: Buffer): number | undefined {
  if (frame.readUInt32LE(0) !== 0xfd2fb528) throw new Error('it is not a zstd frame');
  const descriptor = frame.readUInt8(4);
  const isSingleSegment = (descriptor & 32) !== 0;
  const position = 5 + (isSingleSegment ? 0 : 1) + [0, 1, 2, 4][descriptor & 3]!;
  if (descriptor >> 6 === 3) return Number(frame.readBigUInt64LE(position));
  if (descriptor >> 6 === 2) return frame.readUInt32LE(position);
  if (descriptor >> 6 === 1) return frame.readUInt16LE(position) + 256;
  return isSingleSegment ? frame.readUInt8(position) : undefined;
}

const LZ4_LARGEST_BLOCK_BYTES = 2 ** 22;

const LOADERS: Record<CodecName, () => Promise<Codec>> = {
  async lz4() {
    const { compressFrame, decompressFrameSync } = await import('lz4-napi');
    return {
      compress: (bytes) => compressFrame(bytes),
      decompress(frame, size) {
        checkBytes(lz4Bound(frame) - LZ4_LARGEST_BLOCK_BYTES);
        return size === 0 ? NO_BYTES : decompressFrameSync(frame);
      },
    };
  },
  async zstd() {
    const { init, compress, decompress } = await import('@bokuweb/zstd-wasm');
    await init();
    return {
      compress: (bytes) => compress(bytes, 1),
      decompress(frame, size) {
        if ((zstdSize(frame) ?? size) > size) throw new Error('its frame is larger than it states');
        return decompress(frame, { defaultHeapSize: size });
      },
    };
  },
};

const loading: Partial<Record<CodecName, Promise<Codec>>> = {};
const loaded: Partial<Record<CodecName, Codec>> = {};

export async function loadCodec(name: CodecName): Promise<void> {
  try {
    loading[name] ??= LOADERS[name]();
    loaded[name] = await loading[name];
  } catch (cause) {
    delete loading[name];
    throw new JournalError('IO_FAILED', `Cannot load the ${name} codec: ${messageOf(cause)}`, { cause });
  }
}

/** Runs `decode`, again after loading any codec that it turns out to need. */
export async function withCodecs<T>(decode: () => T): Promise<T> {
  for (;;) {
    try {
      return decode();
    } catch (error) {
      if (!(error instanceof CodecNotLoaded)) throw error;
      await loadCodec(error.codec);
    }
  }
}

/** A buffer of a compressed IPC body: its length before compression (apache-arrow writes the one after), and a frame. */
export async function compressBuffer(name: CodecName, buffer: ArrayBufferView): Promise<Uint8Array> {
  if (buffer.byteLength === 0) return NO_BYTES;
  if (!loaded[name]) await loadCodec(name);
  const prefix = Buffer.alloc(8);
  prefix.writeBigInt64LE(BigInt(buffer.byteLength));
  return Buffer.concat([prefix, await loaded[name]!.compress(bytesOf(buffer))]);
}

/** The size that a buffer of a compressed body states for itself. */
export function statedSize(stored: Uint8Array): number {
  if (stored.length === 0) return 0;
  if (stored.length < 8) throw malformed('a compressed buffer lacks its length');
  const size = Number(new DataView(stored.buffer, stored.byteOffset, 8).getBigInt64(0, true));
  if (size < -1) throw malformed('a compressed buffer has a negative length');
  return size;
}

export function decompressBuffer(name: CodecName, stored: Uint8Array): Uint8Array {
  const size = checkBytes(statedSize(stored));
  if (stored.length === 0) return NO_BYTES;
  if (size === -1) return stored.subarray(8);
  const codec = loaded[name];
  if (!codec) throw new CodecNotLoaded(name);
  let bytes: Uint8Array;
  try {
    bytes = codec.decompress(Buffer.from(stored.buffer, stored.byteOffset + 8, stored.length - 8), size);
  } catch (error) {
    if (error instanceof JournalError) throw error;
    throw malformed(`a buffer does not decompress as ${name} (${messageOf(error)})`);
  }
  if (bytes.length !== size) {
    throw malformed(
      `a compressed buffer states ${size} bytes and holds ${bytes.length}, as apache-arrow 21 writes them`,
    );
  }
  return bytes.byteOffset % 8 === 0 ? bytesOf(bytes) : new Uint8Array(bytes);
}
