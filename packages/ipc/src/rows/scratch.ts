import { NO_BYTES, NO_OFFSETS } from '../base/bytes.ts';
import { checkBytes, MAX_APPEND_BYTES } from '../base/limits.ts';
import type { BuildContext } from './build-context.ts';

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
  readonly #context: BuildContext;

  constructor(context: BuildContext) {
    this.#context = context;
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
    const copy = this.#context.allocate(length);
    copy.set(new Uint8Array(this.view.buffer, 0, length));
    return copy;
  }

  copyInts(length: number): Int32Array {
    const { buffer, byteOffset } = this.copyBytes(length * 4);
    return new Int32Array(buffer, byteOffset, length);
  }

  #grow(bytes: number): void {
    this.#context.bytes = checkBytes(this.#context.bytes + bytes - this.#charged);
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
