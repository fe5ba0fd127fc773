import { BumpAllocator } from '../base/bump-allocator.ts';
import { allocateUnset, padded } from '../base/bytes.ts';
import { checkBytes } from '../base/limits.ts';
import type { BuilderMemory } from '../column/growable-buffer.ts';
import { checkValueCount } from './value-limits.ts';

/**
 * When a batch reaches this many list items or bytes, all its rows are measured before building goes on. Below that,
 * encoding them is cheaper.
 */
const CHECK_FROM_ITEMS = 2 ** 22;
const CHECK_FROM_BYTES = 2 ** 25;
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
  #measure: (() => void) | undefined;
  /**
   * An `ArrayBuffer` costs as much as encoding several rows, so the small buffers of a batch share one chunk, sized by
   * what the previous batch needed. A buffer that no longer fits gets memory of its own.
   */
  readonly #allocator = new BumpAllocator(() => this.#expectedBytes);
  #expectedBytes = 0;
  #smallBytes = 0;

  charge(bytes: number): void {
    if (this.bytes + bytes >= CHECK_FROM_BYTES) this.#measureOnce();
    this.bytes = checkBytes(this.bytes + bytes);
  }

  allocate(bytes: number): Uint8Array {
    if (bytes > MAX_SHARING_BYTES) return allocateUnset(bytes);
    this.#smallBytes += padded(bytes);
    return this.#smallBytes > this.#expectedBytes ? allocateUnset(bytes) : this.#allocator.allocate(bytes);
  }

  /** `measure` throws if the rows are past a limit. It is called at most once, if the batch turns out to be large. */
  beginBatch(measure?: () => void): void {
    this.#items = 0;
    this.#measure = measure;
  }

  endBatch(): void {
    this.#measure = undefined;
    this.#allocator.trim();
    this.#expectedBytes = this.#smallBytes + (this.#smallBytes >>> 2);
    this.#smallBytes = 0;
  }

  addItems(items: number): void {
    this.#items = checkValueCount(this.#items + items);
    if (this.#items >= CHECK_FROM_ITEMS) this.#measureOnce();
  }

  #measureOnce(): void {
    const measure = this.#measure;
    this.#measure = undefined;
    measure?.();
  }
}
