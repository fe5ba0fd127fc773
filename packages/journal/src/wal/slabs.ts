import { Output } from '@arrow-journal/ipc';
import type { Allocator } from './encode.ts';
import { Entry, type Kind } from './entry.ts';

const FIRST_SLAB_BYTES = 2 ** 16;
const LARGEST_SLAB_BYTES = 2 ** 23;

class Slab extends Output {
  used = 0;
  liveEntries = 0;
}

/**
 * Allocates the memory that entries occupy until they are checkpointed. Slabs are reused, because fresh memory costs a
 * page fault every 4 KiB, which is slower than copying into it.
 */
export class SlabAllocator implements Allocator {
  readonly #slabBytes: number;
  readonly #free: Slab[] = [];
  #current: Slab | undefined;
  #nextBytes = FIRST_SLAB_BYTES;

  constructor(maxBufferedBytes: number) {
    this.#slabBytes = Math.min(LARGEST_SLAB_BYTES, Math.max(FIRST_SLAB_BYTES, Math.floor(maxBufferedBytes / 64) * 8));
  }

  allocate(kind: Kind, length: number): Entry {
    const slab = length > this.#slabBytes / 2 ? new Slab(length) : this.#slabWithRoom(length);
    const entry = new Entry(kind, slab, slab.used, length);
    slab.used += length;
    slab.liveEntries++;
    return entry;
  }

  /** The entry must not be read afterwards. Entries that this allocator did not allocate are ignored. */
  release({ memory: slab }: Entry): void {
    if (!(slab instanceof Slab) || --slab.liveEntries > 0) return;
    slab.used = 0;
    if (slab !== this.#current && slab.bytes.length === this.#slabBytes) this.#free.push(slab);
  }

  /** Gives unused slabs back to the system. */
  trim(): void {
    this.#free.length = 0;
  }

  #slabWithRoom(length: number): Slab {
    if (this.#current && this.#current.used + length <= this.#current.bytes.length) return this.#current;
    const size = Math.min(this.#slabBytes, Math.max(this.#nextBytes, length * 2));
    this.#nextBytes = size * 4;
    this.#current = this.#free.pop() ?? new Slab(size);
    return this.#current;
  }
}
