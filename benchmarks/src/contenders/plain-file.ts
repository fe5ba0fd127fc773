import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { RecordBatchReader, RecordBatchStreamWriter } from 'apache-arrow';
import { checkCount } from '../data/check.ts';
import { fromBlob, toBlob } from './blobs.ts';
import { type Contender, grouped } from './contender.ts';

const READ_BYTES = 2 ** 20;

async function openGrowingFile(directory: string) {
  const handle = await open(join(directory, 'log'), 'a+');
  return {
    async commit(chunks: Uint8Array[]) {
      const { bytesWritten } = await handle.writev(chunks);
      checkCount(
        'bytes written',
        bytesWritten,
        chunks.reduce((sum, chunk) => sum + chunk.length, 0),
      );
      await handle.datasync();
    },
    async read(position: number, length: number) {
      return (await handle.read(Buffer.allocUnsafeSlow(length), 0, length, position)).buffer;
    },
    size: async () => (await handle.stat()).size,
    close: () => handle.close(),
  };
}

/** The baseline for the disk: it writes pre-encoded bytes once, with no checksum. */
export const raw: Contender = {
  label: 'raw write + sync',
  async open(directory, pool) {
    const batches = pool!.batches();
    // The file is one IPC stream, so each append writes a dictionary and a batch, but no schema.
    const endMarkerBytes = 8;
    const schemaWriter = new RecordBatchStreamWriter().reset(undefined, batches[0]!.schema);
    const head = schemaWriter.finish().toUint8Array(true).subarray(0, -endMarkerBytes);
    const messages = batches.map((batch) => toBlob(batch).subarray(head.length, -endMarkerBytes));
    const cycle = Buffer.concat(messages);
    const file = await openGrowingFile(directory);
    return {
      append: grouped(messages, file.commit),
      async *scan() {
        // Decoding is far slower than writing, so cycles of the pool that have the expected bytes share one decoded
        // copy.
        const decode = (bytes: Uint8Array) => RecordBatchReader.from([head, bytes]).readAll();
        const decodedCycle = decode(cycle);
        for (let position = 0, size = await file.size(); position < size; position += cycle.length) {
          const bytes = await file.read(position, Math.min(cycle.length, size - position));
          yield* bytes.equals(cycle) ? decodedCycle : decode(bytes);
        }
      },
      close: file.close,
    };
  },
};

/** The simplest do-it-yourself log: a file of length-prefixed IPC streams. */
export const handRolled: Contender = {
  label: 'hand-rolled',
  async open(directory, pool) {
    const file = await openGrowingFile(directory);
    const framed = (blob: Uint8Array) => [new Uint8Array(Float64Array.of(blob.length).buffer), blob];
    return {
      append: grouped(pool?.batches() ?? [], (group) => file.commit(group.map(toBlob).flatMap(framed))),
      async *scan() {
        let wanted = READ_BYTES;
        for (let position = 0, size = await file.size(); position < size; ) {
          let rest = await file.read(position, Math.min(wanted, size - position));
          const nextFrameBytes = () => (rest.length < 8 ? 8 : 8 + rest.readDoubleLE(0));
          for (let length = nextFrameBytes(); length <= rest.length; length = nextFrameBytes()) {
            yield* fromBlob(rest.subarray(8, length));
            rest = rest.subarray(length);
            position += length;
          }
          if (position < size && position + nextFrameBytes() > size) throw new Error('The file ends within a batch.');
          wanted = Math.max(READ_BYTES, nextFrameBytes() + 8);
        }
      },
      close: file.close,
    };
  },
};
