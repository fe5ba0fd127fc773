import { BumpAllocator } from '../base/bump-allocator.ts';
import { allocateUnset, padded } from '../base/bytes.ts';
import { checkBytes } from '../base/limits.ts';
import type { BuilderMemory } from '../column/growable-buffer.ts';
import { checkValueCount, checkValueLimits } from './value-limits.ts';

/**
 * When the rows reach this many list items, all their values are counted up front. Below it, encoding them is cheaper.
 */
const CHECK_FROM_ITEMS = 2 ** 22;
/** A larger buffer gets memory of its own. */
const MAX_SHARING_BYTES = 2 ** 13;

/**
 * The memory and counters that the builders of one table share. It refuses input past a limit before it fills the
 * memory.
 */
export class BuildContext implements BuilderMemory {
  /** The sum of the sizes that the growable buffers needed when they last grew. They hold up to twice as much. */
  bytes = 0;
  #items = 0;
  #uncounted: readonly unknown[] | undefined;
  /**
   * An `ArrayBuffer` costs as much as encoding several rows, so the small buffers of a batch share one chunk, sized by
   * what the previous batch needed. A buffer that no longer fits gets memory of its own.
   */
  readonly #allocator = new BumpAllocator(() => this.#expectedBytes);
  #expectedBytes = 0;
  #smallBytes = 0;

  charge(bytes: number): void {
    this.bytes = checkBytes(this.bytes + bytes);
  }

  allocate(bytes: number): Uint8Array {
    if (bytes > MAX_SHARING_BYTES) return allocateUnset(bytes);
    this.#smallBytes += padded(bytes);
    return this.#smallBytes > this.#expectedBytes ? allocateUnset(bytes) : this.#allocator.allocate(bytes);
  }

  beginBatch(rows: readonly unknown[]): void {
    this.#items = 0;
    this.#uncounted = rows;
  }

  endBatch(): void {
    this.#uncounted = undefined;
    this.#allocator.trim();
    this.#expectedBytes = this.#smallBytes + (this.#smallBytes >>> 2);
    this.#smallBytes = 0;
  }

  addItems(items: number): void {
    this.#items = checkValueCount(this.#items + items);
    if (this.#items < CHECK_FROM_ITEMS || !this.#uncounted) return;
    checkValueLimits(this.#uncounted);
    this.#uncounted = undefined;
  }
}
