import { ByteQueue, JournalError } from '@arrow-journal/ipc';
import { CHUNK_BYTES, type Chunks } from './chunks.ts';

const FRAME_MAGIC = 0xfd2fb528;
const MAX_BLOCK_BYTES = 2 ** 17;
/** The decoder's limit on the history that a frame may refer to. It is also the limit of the zstd command. */
const MAX_WINDOW_BYTES = 2 ** 27;
const REPEATED_BYTE = 1;

const isSkippable = (magic: number) => magic >>> 4 === 0x184d2a5;
const numberOf = (littleEndian: Uint8Array) => littleEndian.reduceRight((sum, byte) => sum * 256 + byte, 0);

export function isZstd(firstBytes: Buffer): boolean {
  const magic = numberOf(firstBytes.subarray(0, 4));
  return magic === FRAME_MAGIC || isSkippable(magic);
}

function damaged(name: string, cause: string): JournalError {
  return new JournalError('INVALID_INPUT', `${name} is damaged or cut short (zstd: ${cause}). Get a whole copy of it.`);
}

/** Splits zstd frames (RFC 8878) into their headers, blocks and checksums. Skippable frames are left out. */
async function* partsOf(queue: ByteQueue, name: string): AsyncGenerator<Uint8Array> {
  async function read(method: 'peek' | 'take', length: number): Promise<Uint8Array> {
    const bytes = await queue[method](length);
    if (bytes.length < length) throw damaged(name, 'it ends within a frame');
    return bytes;
  }
  while ((await queue.peek(1)).length > 0) {
    const start = await read('peek', 8);
    const magic = numberOf(start.subarray(0, 4));
    if (isSkippable(magic)) {
      let left = 8 + numberOf(start.subarray(4));
      while (left > 0) left -= (await read('take', Math.min(left, CHUNK_BYTES))).length;
      continue;
    }
    if (magic !== FRAME_MAGIC) throw damaged(name, 'data follows its end');
    const flags = start[4]!;
    const isOneSegment = (flags & 0x20) !== 0;
    const sizeAt = (isOneSegment ? 5 : 6) + [0, 1, 2, 4][flags & 3]!;
    const header = await read('take', sizeAt + [Number(isOneSegment), 2, 4, 8][flags >> 6]!);
    const window = isOneSegment ? numberOf(header.subarray(sizeAt)) : 2 ** (10 + (start[5]! >> 3));
    if (window > MAX_WINDOW_BYTES || (flags & 3) !== 0) {
      const need = (flags & 3) !== 0 ? 'a dictionary' : 'a window of over 128 MiB';
      throw new JournalError('UNSUPPORTED_FORMAT', `${name} was compressed with ${need}. Pipe it in through zstd -dc.`);
    }
    yield header;
    for (let isLast = false; !isLast; ) {
      const block = numberOf(await read('peek', 3));
      if (block >>> 3 > MAX_BLOCK_BYTES) throw damaged(name, 'a block is too large');
      isLast = (block & 1) === 1;
      yield await read('take', 3 + (((block >>> 1) & 3) === REPEATED_BYTE ? 1 : block >>> 3));
    }
    if ((flags & 4) !== 0) yield await read('take', 4);
  }
}

/**
 * Decompresses zstd one block at a time, and verifies its checksums.
 *
 * The decoder pulls its input synchronously, and ignores errors: it offers the bad input again for ever. So it is given
 * one part for each step, which it always uses up. If the next step does not ask for more, the part was bad.
 */
export async function* unzstd(chunks: Chunks, name: string): Chunks {
  const { ZSTDDecoder } = await import('zstddec/stream');
  const decoder = new ZSTDDecoder();
  await decoder.init();
  let offered: Uint8Array | undefined;
  const steps = decoder.decodeStreaming({
    *[Symbol.iterator]() {
      for (let part = offered; part; part = offered) {
        offered = undefined;
        yield part;
      }
    },
  });
  /** Lets the decoder free its memory. Returns whether it was at the end of a frame. */
  function finish(): boolean {
    offered = undefined;
    try {
      return steps.next().done === true;
    } catch {
      return false;
    }
  }
  const queue = new ByteQueue(chunks);
  try {
    for await (offered of partsOf(queue, name)) {
      const { value } = steps.next();
      if (offered || !value) throw damaged(name, 'a block or a checksum is wrong');
      if (value.length > 0) yield Buffer.from(value.buffer, value.byteOffset, value.length);
    }
    if (!finish()) throw damaged(name, 'a block or a checksum is wrong');
  } finally {
    finish();
    await queue.close();
  }
}
