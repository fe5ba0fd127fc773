import { bytesOf, NO_BYTES } from '../base/bytes.ts';
import { JournalError, malformed, messageOf } from '../base/error.ts';
import { checkBytes } from '../base/limits.ts';
import { lz4Fits } from './codec-frames.ts';
import { loadZstd } from './zstd.ts';

/** In the order of Arrow's `CompressionType`. */
export const CODEC_NAMES = ['lz4', 'zstd'] as const;
export type CodecName = (typeof CODEC_NAMES)[number];

interface Codec {
  /** Returns undefined if the codec has no memory for so many bytes. */
  compress(bytes: Uint8Array): Uint8Array | undefined | Promise<Uint8Array>;
  /** Returns undefined if the frame cannot decompress to `size` bytes. */
  decompress(frame: Buffer, size: number): Uint8Array | undefined;
}

/** Thrown because decoding is synchronous and loading a codec is not. Load the codec, then decode again. */
export class CodecNotLoaded extends Error {
  readonly codec: CodecName;

  constructor(codec: CodecName) {
    super(`The ${codec} codec is not loaded.`);
    this.codec = codec;
  }
}

const LOADERS: Record<CodecName, () => Promise<Codec>> = {
  async lz4() {
    const { compressFrame, decompressFrameSync } = await import('lz4-napi');
    return {
      compress: (bytes) => compressFrame(bytes),
      decompress: (frame, size) => (lz4Fits(frame, size) ? decompressFrameSync(frame) : undefined),
    };
  },
  zstd: loadZstd,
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

/** Calls `decode`. If it throws `CodecNotLoaded`, loads that codec and calls it again. */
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

/**
 * The compressed form of an empty buffer. Arrow allows it to have no frame, but Polars then fails on view and Bool
 * columns.
 */
const emptyBuffers: Partial<Record<CodecName, Uint8Array>> = {};

/**
 * Compresses one buffer of an IPC body: its uncompressed length, then a frame. apache-arrow wrongly writes the
 * compressed length there. A buffer that is too large for the codec is stored as it is, with the length -1.
 */
export async function compressBuffer(name: CodecName, buffer: ArrayBufferView): Promise<Uint8Array> {
  if (buffer.byteLength === 0 && emptyBuffers[name]) return emptyBuffers[name];
  if (!loaded[name]) await loadCodec(name);
  const bytes = bytesOf(buffer);
  const frame = await loaded[name]!.compress(bytes);
  const prefix = Buffer.alloc(8);
  prefix.writeBigInt64LE(frame ? BigInt(bytes.length) : -1n);
  const stored = Buffer.concat([prefix, frame ?? bytes]);
  if (buffer.byteLength === 0) emptyBuffers[name] = stored;
  return stored;
}

/** The uncompressed length in the prefix of a compressed buffer. It is -1 if the buffer is stored uncompressed. */
export function statedSize(stored: Uint8Array): number {
  if (stored.length === 0) return 0;
  if (stored.length < 8) throw malformed('a compressed buffer lacks its length');
  const size = Number(new DataView(stored.buffer, stored.byteOffset, 8).getBigInt64(0, true));
  if (size < -1) throw malformed('a compressed buffer has a negative length');
  return size;
}

export function decompressBuffer(name: CodecName, stored: Uint8Array): Uint8Array {
  const size = checkBytes(statedSize(stored));
  if (size === 0) return NO_BYTES;
  if (size === -1) return stored.subarray(8);
  const codec = loaded[name];
  if (!codec) throw new CodecNotLoaded(name);
  let bytes: Uint8Array | undefined;
  try {
    bytes = codec.decompress(Buffer.from(stored.buffer, stored.byteOffset + 8, stored.length - 8), size);
  } catch (error) {
    if (error instanceof JournalError) throw error;
    throw malformed(`a buffer does not decompress as ${name} (${messageOf(error)})`);
  }
  if (bytes?.length !== size) {
    const advice = 'apache-arrow 21 writes the wrong length, so leave its compression off';
    throw malformed(`a compressed buffer does not hold the ${size} bytes that it states (${advice})`);
  }
  return bytes.byteOffset % 8 === 0 ? bytesOf(bytes) : new Uint8Array(bytes);
}
