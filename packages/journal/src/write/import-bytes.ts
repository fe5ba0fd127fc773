import { types } from 'node:util';
import { ArrowOutput, bytesOf, type IpcStep, isWholeIpc, readIpcChunks, readIpcFile } from '@arrow-journal/ipc';
import { attempt } from '../io/errors.ts';
import type { FileSystem } from '../io/file-system.ts';
import { readRange, writeAll } from '../io/files.ts';

export function asBytes(item: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(item)) return bytesOf(item);
  return types.isAnyArrayBuffer(item) ? new Uint8Array(item) : undefined;
}

async function* readSpooled(fs: FileSystem, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<IpcStep, void> {
  const spooling = <T>(work: () => Promise<T>) => attempt('copy an Arrow file to the temporary directory', work);
  const file = await spooling(() => fs.openTemporary());
  try {
    let size = 0;
    for await (const chunk of chunks) size = await spooling(() => writeAll(file, [chunk], size));
    yield* readIpcFile({ size, read: (position, length) => spooling(() => readRange(file, position, length)) });
  } finally {
    await file.close();
  }
}

/** Yields the batches. A stream without any gives an empty table, which can set the journal's schema. */
async function* toArrow(steps: AsyncIterable<IpcStep>): AsyncGenerator<unknown, void> {
  let output: ArrowOutput | undefined;
  let empty: unknown;
  for await (const { spec, batch } of steps) {
    if (batch) {
      empty = undefined;
      yield output!.recordBatch(batch);
      continue;
    }
    if (empty) yield empty;
    output = new ArrowOutput(spec);
    empty = { schema: output.schema, batches: [] };
  }
  if (empty) yield empty;
}

/**
 * Replaces each run of byte chunks that are cut anywhere by the batches that they hold. Every other item is passed on,
 * and so is a buffer that holds a whole IPC stream or file.
 */
export async function* decodeChunks(items: AsyncGenerator<unknown>, fs: FileSystem): AsyncGenerator<unknown, void> {
  try {
    let next = await items.next();
    async function* run(): AsyncGenerator<Uint8Array, void> {
      for (let bytes = asBytes(next.value); bytes; bytes = asBytes(next.value)) {
        yield bytes;
        next = await items.next();
      }
    }
    for (let isContinued = false; !next.done; isContinued = true) {
      const bytes = asBytes(next.value);
      if (!bytes || isWholeIpc(bytes)) {
        yield next.value;
        next = await items.next();
        continue;
      }
      yield* toArrow(readIpcChunks(run(), { isContinued, spool: (chunks) => readSpooled(fs, chunks) }));
    }
  } finally {
    await items.return(undefined);
  }
}
