import { allocateUnset } from '../column/column.ts';
import { padded } from '../encode/frame.ts';

const MAX_SHARING_BYTES = 2 ** 13;

/**
 * The memory of finished batches. An `ArrayBuffer` costs as much as encoding several rows, so the small buffers of one
 * batch share one, sized by what the batch before it needed.
 */
export class Arena {
  #shared: ArrayBuffer | undefined;
  #used = 0;
  #expected = 0;

  /** A copy of the first `length` bytes of `source`, aligned to 8 bytes. */
  copy(source: ArrayBufferLike, length: number): Uint8Array {
    const copy = this.#allocate(length);
    copy.set(new Uint8Array(source, 0, length));
    return copy;
  }

  /** Leaves the memory handed out so far to the batch that was made from it. */
  release(): void {
    this.#shared = undefined;
    this.#expected = this.#used + (this.#used >>> 2);
    this.#used = 0;
  }

  #allocate(length: number): Uint8Array {
    if (length > MAX_SHARING_BYTES) return allocateUnset(length);
    const start = this.#used;
    this.#used += padded(length);
    if (this.#used > this.#expected) return allocateUnset(length);
    this.#shared ??= new ArrayBuffer(this.#expected);
    return new Uint8Array(this.#shared, start, length);
  }
}
