import { isUtf8 } from 'node:buffer';
import { checksumOf } from '@arrow-journal/journal';
import { CHUNK_BYTES, ChunkCoalescer, type Chunks, NO_TEXT } from '../input/chunks.ts';

/**
 * How long a stream's first rows wait for more rows to infer types from, and how long later rows wait to fill a batch.
 */
const SAMPLE_WAIT_MS = 400;
const BATCH_WAIT_MS = 100;
const SAMPLE_BYTES = 8 * CHUNK_BYTES;

/**
 * The part of a text that is in memory. An index counts bytes from the start of the window, and a position from the
 * start of the text.
 */
export class TextWindow {
  /** The bytes in the window. The next `advance` overwrites them. */
  bytes = NO_TEXT;
  /** A view of the same memory, to read several bytes at once. */
  words: DataView = new DataView(new ArrayBuffer(0));
  /** The position of index 0. */
  base = 0;
  /** The byte before index 0, which may be the first half of a line end. */
  byteBefore = 0;
  /** True if the window holds invalid UTF-8, so that each row has to be checked. */
  hasInvalidUtf8 = false;
  readonly #coalescer: ChunkCoalescer;
  readonly #isStream: boolean;
  #store = NO_TEXT;
  #checksum = 0;
  #checksumEnd = 0;

  constructor(text: Chunks, isStream: boolean) {
    this.#coalescer = new ChunkCoalescer(text);
    this.#isStream = isStream;
  }

  /** Whether the text ends where `bytes` end. */
  get isLast(): boolean {
    return this.#coalescer.isEnded;
  }

  /** The CRC-32 of all text before `index`. `index` must not be less than in an earlier call. */
  checksumTo(index: number): number {
    this.#checksum = checksumOf(this.bytes.subarray(this.#checksumEnd, index), this.#checksum);
    this.#checksumEnd = index;
    return this.#checksum;
  }

  /** Drops the bytes before `index` and reads more. */
  async advance(index: number): Promise<void> {
    const kept = this.bytes.subarray(index);
    const isSample = this.#isStream && this.base + index === 0;
    const waitMs = isSample ? SAMPLE_WAIT_MS : this.#isStream ? BATCH_WAIT_MS : undefined;
    // A long row is scanned again after each read, so the read size grows with the row to avoid quadratic time.
    const added = await this.#coalescer.take(Math.max(kept.length, isSample ? SAMPLE_BYTES : CHUNK_BYTES - 4), waitMs);
    this.checksumTo(index);
    this.#checksumEnd = 0;
    this.byteBefore = this.bytes[index - 1] ?? this.byteBefore;
    this.base += index;
    this.#refill([kept, ...added]);
    let whole = this.bytes.length;
    while (!this.isLast && whole > 0 && this.bytes[whole - 1]! > 127) whole--;
    this.hasInvalidUtf8 = !isUtf8(this.bytes.subarray(0, whole));
  }

  #refill(parts: readonly Buffer[]): void {
    const size = parts.reduce((sum, part) => sum + part.length, 0);
    if (size > this.#store.length) this.#store = Buffer.allocUnsafeSlow(size + (size >>> 2));
    let filled = 0;
    for (const part of parts) filled += part.copy(this.#store, filled);
    this.bytes = this.#store.subarray(0, size);
    this.words = new DataView(this.#store.buffer, this.#store.byteOffset, size);
  }

  close(): Promise<void> {
    return this.#coalescer.close();
  }
}
