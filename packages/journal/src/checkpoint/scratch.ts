import { allocateUnset, padded } from '@arrow-journal/ipc';

const FIRST_CHUNK_BYTES = 2 ** 16;
const LARGEST_CHUNK_BYTES = 2 ** 22;

/** Memory for the blocks of one checkpoint, used again by the next. Fresh memory costs more than the copy into it. */
export class Scratch {
  readonly #chunks: Uint8Array[] = [];
  #current = 0;
  #used = 0;

  readonly allocate = (bytes: number): Uint8Array => {
    while (this.#used + bytes > this.#chunkFor(bytes).length) {
      this.#current++;
      this.#used = 0;
    }
    const start = this.#used;
    this.#used += padded(bytes);
    return this.#chunks[this.#current]!.subarray(start, start + bytes);
  };

  /** Nothing may use what was allocated before. */
  reuse(): void {
    this.#current = this.#used = 0;
  }

  /** Gives the memory back to the system once nothing uses it. */
  trim(): void {
    this.#chunks.length = 0;
    this.reuse();
  }

  #chunkFor(bytes: number): Uint8Array {
    const size = Math.min(LARGEST_CHUNK_BYTES, FIRST_CHUNK_BYTES * 4 ** this.#current);
    this.#chunks[this.#current] ??= allocateUnset(Math.max(size, padded(bytes)));
    return this.#chunks[this.#current]!;
  }
}
