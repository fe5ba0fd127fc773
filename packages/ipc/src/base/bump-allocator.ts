import { allocateUnset, padded } from './bytes.ts';

/** 64 KiB, then four times as much for each further chunk, up to 4 MiB. */
function growingChunkBytes(index: number): number {
  return Math.min(2 ** 22, 2 ** 16 * 4 ** index);
}

/**
 * Cuts many buffers from a few large chunks, and frees them all at once. This is faster than an `ArrayBuffer` for each,
 * and a chunk that is reused also saves the page faults of fresh memory.
 */
export class BumpAllocator {
  readonly #chunkBytes: (index: number) => number;
  #chunks: ArrayBufferLike[] = [];
  #index = 0;
  /** The first free byte of the chunk at `#index`. */
  #position = 0;

  /** `chunkBytes` gives the size of each new chunk. A chunk is larger if the buffer that it is made for needs more. */
  constructor(chunkBytes = growingChunkBytes) {
    this.#chunkBytes = chunkBytes;
  }

  /** Returns a buffer that is aligned to 8 bytes and not cleared. The function can be passed on without its object. */
  readonly allocate = (bytes: number): Uint8Array => {
    for (; ; this.#index++, this.#position = 0) {
      const chunk = this.#chunks[this.#index] ?? this.#addChunk(bytes);
      const start = this.#position;
      if (start + bytes > chunk.byteLength) continue;
      this.#position += padded(bytes);
      return new Uint8Array(chunk, start, bytes);
    }
  };

  /** Starts again at the first chunk. Buffers allocated so far will be overwritten, so they must no longer be in use. */
  reuse(): void {
    this.#index = this.#position = 0;
  }

  /** Drops the chunks. Buffers allocated so far stay valid, and their memory is freed when they are collected. */
  trim(): void {
    this.#chunks = [];
    this.reuse();
  }

  #addChunk(bytes: number): ArrayBufferLike {
    const size = Math.max(this.#chunkBytes(this.#index), padded(bytes));
    // A small chunk is quicker to make directly, even though it is then cleared.
    const chunk = size < 4096 ? new ArrayBuffer(size) : allocateUnset(size).buffer;
    this.#chunks.push(chunk);
    return chunk;
  }
}
