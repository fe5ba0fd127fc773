import { type BigIntStats, createReadStream } from 'node:fs';
import { open, realpath, stat } from 'node:fs/promises';
import { JournalError } from '@arrow-journal/ipc';
import { throwIfAborted, unlessAborted } from '@arrow-journal/journal';
import { fileError } from '../base/files.ts';
import { CHUNK_BYTES, type Chunks, gunzip, peek } from './chunks.ts';
import { isZstd, unzstd } from './zstd.ts';

/** A path, or a stream of bytes such as `process.stdin`. */
export type InputSource = string | AsyncIterable<Uint8Array>;

/** A regular file as it was when it was found. Bytes added later are not read. */
export interface InputFile {
  /** The absolute path, with symbolic links resolved. */
  readonly path: string;
  readonly stats: BigIntStats;
}

/** One pass over an input. */
export interface Content {
  /** The first bytes of `chunks`: enough to recognise a format by. */
  readonly firstBytes: Buffer;
  /** The bytes of the input, decompressed if it is gzip or zstd. */
  readonly chunks: Chunks;
  readonly isCompressed: boolean;
  /** How many bytes of the input have been read, counted before decompression. */
  readonly bytesRead: number;
  close(): Promise<void>;
}

export const STREAM_NAME = '<stream>';

export function isInputSource(value: unknown): value is InputSource {
  return typeof value === 'string' || typeof Object(value)[Symbol.asyncIterator] === 'function';
}

async function* fileChunks({ path, stats }: InputFile): AsyncGenerator<Buffer> {
  const handle = await open(path);
  let left = Number(stats.size);
  const readAhead = () => {
    const length = Math.min(left, CHUNK_BYTES);
    // Under Yarn's Plug'n'Play, a read without a length reads nothing.
    const reading = left > 0 ? handle.read(Buffer.allocUnsafeSlow(length), 0, length) : undefined;
    // Avoid an unhandled rejection. The error is thrown later, if this read is awaited.
    reading?.catch(() => {});
    return reading;
  };
  try {
    for (let reading = readAhead(); reading; ) {
      const { buffer, bytesRead } = await reading;
      if (bytesRead === 0) throw new Error('it became shorter while it was read');
      left -= bytesRead;
      reading = readAhead();
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await handle.close();
  }
}

/** Standard input may be a socket, which cannot be opened by its path. */
function streamOf(source: InputSource): AsyncIterable<Uint8Array> {
  if (typeof source !== 'string') return source;
  return source === '/dev/stdin' ? process.stdin : createReadStream(source);
}

async function* streamChunks(stream: AsyncIterable<Uint8Array>, signal?: AbortSignal): AsyncGenerator<Buffer> {
  const iterator = stream[Symbol.asyncIterator]();
  try {
    for (;;) {
      const { done, value } = await unlessAborted(iterator.next(), signal);
      if (done) return;
      if (typeof value !== 'string' && !(value instanceof Uint8Array)) {
        throw new JournalError('INVALID_INPUT', 'The input stream must yield bytes, as Uint8Array or Buffer.');
      }
      // Copy the chunk, because the stream may reuse its buffer.
      yield Buffer.from(value);
    }
  } finally {
    iterator.return?.().catch(() => {});
  }
}

/** A file, which can be read many times, or a stream, which can be read only once. */
export class Input {
  readonly name: string;
  readonly file: InputFile | undefined;
  readonly #source: InputSource;

  private constructor(source: InputSource, file?: InputFile) {
    this.name = typeof source === 'string' ? source : STREAM_NAME;
    this.file = file;
    this.#source = source;
  }

  /**
   * A path counts as a stream unless it leads to a regular file that is not deleted. A named pipe is a stream, for
   * example.
   */
  static async find(source: InputSource): Promise<Input> {
    if (typeof source !== 'string') return new Input(source);
    try {
      const stats = await stat(source, { bigint: true });
      if (stats.isDirectory()) throw Object.assign(new Error('EISDIR'), { code: 'EISDIR' });
      return new Input(source, stats.isFile() && stats.nlink > 0 ? { path: await realpath(source), stats } : undefined);
    } catch (error) {
      throw fileError(`read ${source}`, error);
    }
  }

  async hasGrown(): Promise<boolean> {
    if (!this.file) return false;
    const now = await stat(this.file.path, { bigint: true }).catch(() => undefined);
    return now !== undefined && now.size > this.file.stats.size;
  }

  async open(signal: AbortSignal | undefined): Promise<Content> {
    const { name, file } = this;
    const stream = file ? undefined : streamOf(this.#source);
    const raw = stream ? streamChunks(stream, signal) : fileChunks(file!);
    let bytesRead = 0;
    async function* counted(): Chunks {
      try {
        for await (const chunk of raw) {
          if (file) throwIfAborted(signal);
          bytesRead += chunk.length;
          yield chunk;
        }
      } catch (error) {
        throw fileError(`read ${name}`, error);
      }
    }
    async function close(): Promise<void> {
      // A Node stream that waits for data ends only when it is destroyed.
      (stream as { destroy?: () => void } | undefined)?.destroy?.();
      const closing = raw.return(undefined).catch(() => {});
      if (file) await closing;
    }
    try {
      const isEnough = (bytes: Buffer) => bytes.length >= 8 || (bytes.length >= 2 && bytes.includes('\n'));
      const [start, stored] = await peek(counted(), isEnough);
      const decompress = start[0] === 0x1f && start[1] === 0x8b ? gunzip : isZstd(start) ? unzstd : undefined;
      const [firstBytes, chunks] = decompress ? await peek(decompress(stored, name), isEnough) : [start, stored];
      return {
        firstBytes,
        chunks,
        isCompressed: decompress !== undefined,
        close,
        get bytesRead() {
          return bytesRead;
        },
      };
    } catch (error) {
      await close();
      throw error;
    }
  }
}
