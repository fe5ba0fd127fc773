import { allocateUnset, NO_BYTES, NO_OFFSETS } from '../column/column.ts';
import { checkBytes, MAX_APPEND_BYTES } from '../limits.ts';
import { checkCensus, checkValueCount } from './census.ts';

/** Up to this many list items, encoding them is the quicker way to learn that they are not too many. */
const CENSUS_FROM_ITEMS = 2 ** 22;

/** What the builders of one table use between them, so that input past a limit is refused before it fills the memory. */
export class Budget {
  /** The most that each buffer was asked to hold, summed. The buffers are up to twice as large. */
  bytes = 0;
  #items = 0;
  #uncounted: readonly unknown[] | undefined;

  /** Call with the rows before encoding them, and without afterwards. */
  watch(rows?: readonly unknown[]): void {
    this.#items = 0;
    this.#uncounted = rows;
  }

  addItems(items: number): void {
    this.#items = checkValueCount(this.#items + items);
    if (this.#items < CENSUS_FROM_ITEMS || !this.#uncounted) return;
    checkCensus(this.#uncounted);
    this.#uncounted = undefined;
  }
}

const EMPTY = Buffer.alloc(0);
const EMPTY_VIEW = new DataView(EMPTY.buffer, 0, 0);
const EMPTY_LONGS = new BigInt64Array(0);

/** A growable buffer that is used again for each batch. It is not cleared, and its views change when it grows. */
export class Scratch {
  bytes: Buffer = EMPTY;
  view: DataView = EMPTY_VIEW;
  ints: Int32Array = NO_OFFSETS;
  longs: BigInt64Array = EMPTY_LONGS;
  #capacity = 0;
  #charged = 0;
  readonly #budget: Budget;

  constructor(budget: Budget) {
    this.#budget = budget;
  }

  reserve(bytes: number): void {
    if (bytes > this.#capacity) this.#grow(bytes);
  }

  setInt(index: number, value: number): void {
    this.reserve(index * 4 + 4);
    this.ints[index] = value;
  }

  setByte(index: number, value: number): void {
    this.reserve(index + 1);
    this.bytes[index] = value;
  }

  copyBytes(length: number): Uint8Array {
    if (length === 0) return NO_BYTES;
    const copy = allocateUnset(length);
    copy.set(new Uint8Array(this.view.buffer, 0, length));
    return copy;
  }

  copyInts(length: number): Int32Array {
    return this.ints.slice(0, length);
  }

  #grow(bytes: number): void {
    this.#budget.bytes = checkBytes(this.#budget.bytes + bytes - this.#charged);
    this.#charged = bytes;
    this.#capacity = Math.min(MAX_APPEND_BYTES, Math.max(128, Math.ceil(bytes / 4) * 8));
    const larger = Buffer.allocUnsafeSlow(this.#capacity);
    larger.set(this.bytes);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
    this.ints = new Int32Array(larger.buffer);
    this.longs = new BigInt64Array(larger.buffer);
  }
}
