import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { JournalError, messageOf } from '@arrow-journal/ipc';

/** Bytes in pieces. Whoever takes a piece may keep it. */
export type Chunks = AsyncIterable<Buffer>;

export const CHUNK_BYTES = 2 ** 20;
export const NO_TEXT: Buffer = Buffer.alloc(0);

/** Reads the start of `chunks` until `isEnough` or their end, and returns it with a stream of all of them. */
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
  /** Where the input ends, but for the zeros that may pad it. */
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
    // zlib takes a zero after a member for the end, as a crash may leave one before the members of later appends.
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

/** Joins chunks into larger ones without keeping a slow stream's bytes waiting. */
export class ChunkCoalescer {
  isEnded = false;
  readonly #iterator: AsyncIterator<Buffer>;
  #pending: Promise<IteratorResult<Buffer>> | undefined;

  constructor(chunks: Chunks) {
    this.#iterator = chunks[Symbol.asyncIterator]();
  }

  /**
   * At least `bytes`, or what has come `waitMs` after the first of them, or what came before the end. Bytes that came
   * before a failure are returned, and the next call throws.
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

  /** Does not wait for a read that is under way, which on a pipe may never end. */
  async close(): Promise<void> {
    const closing = this.#iterator.return?.().catch(() => {});
    if (!this.#pending) await closing;
  }
}
