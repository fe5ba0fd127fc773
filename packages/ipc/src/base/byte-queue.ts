import { allocateUnset } from './bytes.ts';

/** Reads exact numbers of bytes from chunks of any size. It never waits for more bytes than were requested. */
export class ByteQueue {
  /** How many bytes were taken. */
  position = 0;
  readonly #source: AsyncIterator<Uint8Array>;
  readonly #chunks: Uint8Array[] = [];
  #buffered = 0;

  constructor(source: AsyncIterable<Uint8Array>) {
    this.#source = source[Symbol.asyncIterator]();
  }

  /** Returns a copy of the next `length` bytes without consuming them. It is shorter at the end of the input. */
  async peek(length: number): Promise<Uint8Array> {
    while (this.#buffered < length) {
      // Copy the last chunk, because the source may reuse its memory for the next.
      if (this.#chunks.length > 0) this.#chunks.push(new Uint8Array(this.#chunks.pop()!));
      const { done, value } = await this.#source.next();
      if (done) break;
      this.#chunks.push(value);
      this.#buffered += value.length;
    }
    const bytes = allocateUnset(Math.min(length, this.#buffered));
    for (let at = 0, filled = 0; filled < bytes.length; at++) {
      const part = this.#chunks[at]!.subarray(0, bytes.length - filled);
      bytes.set(part, filled);
      filled += part.length;
    }
    return bytes;
  }

  async take(length: number): Promise<Uint8Array> {
    const bytes = await this.peek(length);
    let left = bytes.length;
    let used = 0;
    while (used < this.#chunks.length && this.#chunks[used]!.length <= left) left -= this.#chunks[used++]!.length;
    this.#chunks.splice(0, used);
    if (left > 0) this.#chunks[0] = this.#chunks[0]!.subarray(left);
    this.#buffered -= bytes.length;
    this.position += bytes.length;
    return bytes;
  }

  async isAtEnd(): Promise<boolean> {
    return (await this.peek(1)).length === 0;
  }

  async skipZeros(): Promise<void> {
    while ((await this.peek(1))[0] === 0) {
      const chunk = this.#chunks.find(({ length }) => length > 0)!;
      const zeros = chunk.findIndex((byte) => byte !== 0);
      await this.take(zeros < 0 ? chunk.length : zeros);
    }
  }

  async *rest(): AsyncGenerator<Uint8Array> {
    for (let bytes = await this.take(2 ** 20); bytes.length > 0; bytes = await this.take(2 ** 20)) yield bytes;
  }

  async close(): Promise<void> {
    await this.#source.return?.();
  }
}
