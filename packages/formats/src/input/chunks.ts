import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { JournalError, messageOf } from '@arrow-journal/ipc';

/** A stream of byte chunks. The consumer may keep a chunk: its memory is not reused. */
export type Chunks = AsyncIterable<Buffer>;

export const CHUNK_BYTES = 2 ** 20;
export const NO_TEXT: Buffer = Buffer.alloc(0);

/**
 * Reads from `chunks` until `isEnough` or the end. Returns the bytes read, and a stream that starts again from the
 * first byte.
 */
export async function peek(
  chunks: Chunks,
  isEnough: (firstBytes: Buffer) => boolean,
): Promise<[firstBytes: Buffer, all: Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let firstBytes = NO_TEXT;
  while (!isEnough(firstBytes)) {
    const next = await iterator.next();
    if (next.done) break;
    firstBytes = firstBytes.length === 0 ? next.value : Buffer.concat([firstBytes, next.value]);
  }
  async function* all(): Chunks {
    try {
      if (firstBytes.length > 0) yield firstBytes;
      for (let next = await iterator.next(); !next.done; next = await iterator.next()) yield next.value;
    } finally {
      await iterator.return?.();
    }
  }
  return [firstBytes, all()];
}

export async function* gunzip(chunks: Chunks, name: string): Chunks {
  /** The position after the last non-zero byte of the input. Trailing zeros are padding. */
  let dataEnd = 0;
  async function* measured(): Chunks {
    let position = 0;
    for await (const chunk of chunks) {
      const last = chunk.findLastIndex((byte) => byte !== 0);
      if (last >= 0) dataEnd = position + last + 1;
      position += chunk.length;
      yield chunk;
    }
  }
  const source = Readable.from(measured(), { highWaterMark: 1 });
  const inflater = createGunzip({ chunkSize: CHUNK_BYTES / 4 });
  source.on('error', (error) => inflater.destroy(error)).pipe(inflater);
  try {
    yield* inflater;
    // zlib stops at a zero byte after a gzip member. A crash can leave zeros before members appended later, so check
    // the rest.
    for await (const _ of source.unpipe(inflater)) if (dataEnd > inflater.bytesWritten) break;
    if (dataEnd > inflater.bytesWritten) throw new Error('data follows its end');
  } catch (cause) {
    if (cause instanceof JournalError) throw cause;
    const message = `${name} is damaged or cut short (gzip: ${messageOf(cause)}). Get a whole copy of it.`;
    throw new JournalError('INVALID_INPUT', message, { cause });
  } finally {
    source.destroy();
  }
}

/** Collects small chunks into larger reads, with a time limit so that the bytes of a slow stream are not held up. */
export class ChunkCoalescer {
  isEnded = false;
  readonly #iterator: AsyncIterator<Buffer>;
  #pending: Promise<IteratorResult<Buffer>> | undefined;

  constructor(chunks: Chunks) {
    this.#iterator = chunks[Symbol.asyncIterator]();
  }

  /**
   * Returns chunks once it has at least `bytes`, or `waitMs` have passed since the first chunk, or the input has ended.
   * If the input fails after some chunks, it returns those, and the next call throws.
   */
  async take(bytes: number, waitMs: number | undefined): Promise<Buffer[]> {
    const taken: Buffer[] = [];
    let timer: NodeJS.Timeout | undefined;
    let deadline: Promise<undefined> | undefined;
    try {
      for (let size = 0; size < bytes && !this.isEnded; ) {
        this.#pending ??= this.#iterator.next();
        const next = await (deadline ? Promise.race([deadline, this.#pending]) : this.#pending);
        if (!next) break;
        this.#pending = undefined;
        this.isEnded = next.done === true;
        if (next.done) break;
        taken.push(next.value);
        size += next.value.length;
        if (waitMs === undefined) continue;
        deadline ??= new Promise((resolve) => {
          timer = setTimeout(() => resolve(undefined), waitMs);
        });
      }
    } catch (error) {
      if (taken.length === 0) throw error;
    } finally {
      clearTimeout(timer);
    }
    return taken;
  }

  /** Closes the source. It does not wait for a pending read, which on a pipe may never finish. */
  async close(): Promise<void> {
    const closing = this.#iterator.return?.().catch(() => {});
    if (!this.#pending) await closing;
  }
}
