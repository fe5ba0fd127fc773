import { bitmapBytes, setBit } from '../base/bits.ts';
import { NO_BYTES, NO_OFFSETS, padded } from '../base/bytes.ts';
import { MAX_APPEND_BYTES } from '../base/limits.ts';

/** The memory policy of a set of column builders. */
export interface BuilderMemory {
  /** Called before a buffer grows, with how many more bytes it needs. It may throw to enforce a limit. */
  charge(bytes: number): void;
  /** Returns memory for a buffer of a finished column, aligned to 8 bytes. It need not be cleared. */
  allocate(bytes: number): Uint8Array;
}

/** Sets no limit, and gives each finished buffer an `ArrayBuffer` of its own. */
export const UNSHARED_MEMORY: BuilderMemory = {
  charge() {},
  allocate: (bytes) => new Uint8Array(Buffer.allocUnsafeSlow(bytes).buffer),
};

const EMPTY = Buffer.alloc(0);
const EMPTY_VIEW = new DataView(EMPTY.buffer, 0, 0);
const EMPTY_LONGS = new BigInt64Array(0);

/**
 * A buffer that a column builder fills and reuses for each batch. It is never cleared. Growing replaces its four views,
 * so read them after `reserve`.
 */
export class GrowableBuffer {
  bytes: Buffer = EMPTY;
  view: DataView = EMPTY_VIEW;
  ints: Int32Array = NO_OFFSETS;
  longs: BigInt64Array = EMPTY_LONGS;
  #capacity = 0;
  #charged = 0;
  readonly #memory: BuilderMemory;

  constructor(memory = UNSHARED_MEMORY) {
    this.#memory = memory;
  }

  /** Makes the buffer at least `bytes` long. */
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

  setZeros(start: number, length: number): void {
    const end = start + length;
    this.reserve(end);
    const { bytes } = this;
    for (let at = start; at < end; at++) bytes[at] = 0;
  }

  copyBytes(length: number): Uint8Array {
    if (length === 0) return NO_BYTES;
    const copy = this.#memory.allocate(length);
    copy.set(new Uint8Array(this.view.buffer, 0, length));
    return copy;
  }

  copyInts(length: number): Int32Array {
    const { buffer, byteOffset } = this.copyBytes(length * 4);
    return new Int32Array(buffer, byteOffset, length);
  }

  /** Packs the first `length` bytes, each 0 or 1, into a bitmap. */
  copyAsBits(length: number): Uint8Array {
    const { bytes } = this;
    const bitmap = new Uint8Array(bitmapBytes(length));
    for (let at = 0; at < length; at++) if (bytes[at] === 1) setBit(bitmap, at);
    return bitmap;
  }

  #grow(bytes: number): void {
    this.#memory.charge(bytes - this.#charged);
    this.#charged = bytes;
    // A buffer that is within the limit of an append does not double past it.
    this.#capacity = padded(
      Math.max(128, bytes <= MAX_APPEND_BYTES ? Math.min(MAX_APPEND_BYTES, bytes * 2) : bytes * 2),
    );
    const larger = Buffer.allocUnsafeSlow(this.#capacity);
    larger.set(this.bytes);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
    this.ints = new Int32Array(larger.buffer);
    this.longs = new BigInt64Array(larger.buffer);
  }
}

/** The offsets of a text, binary or list column: row `n` spans from offset `n` to offset `n + 1`. */
export class OffsetBuffer {
  readonly #buffer: GrowableBuffer;

  constructor(memory = UNSHARED_MEMORY) {
    this.#buffer = new GrowableBuffer(memory);
    this.#buffer.setInt(0, 0);
  }

  /** Where `row` starts, which is where the row before it ends. */
  startOf(row: number): number {
    return this.#buffer.ints[row]!;
  }

  setEnd(row: number, end: number): void {
    this.#buffer.setInt(row + 1, end);
  }

  setEmpty(row: number): void {
    this.setEnd(row, this.startOf(row));
  }

  copy(rows: number): Int32Array {
    return this.#buffer.copyInts(rows + 1);
  }
}
