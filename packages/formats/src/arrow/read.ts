import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hasFileMagic, type IpcStep, readIpcChunks, readIpcFile } from '@arrow-journal/ipc';
import { writeAndClose } from '../base/write-chunks.ts';
import { BatchCutter, type FileBatch, type ReadOptions } from './batch-cutter.ts';
import { nameFile } from './name-file.ts';
import { readAt } from './read-at.ts';

/** Returns the size of the input. */
type Steps = AsyncGenerator<IpcStep, number>;

interface Reading {
  skips(rows: number): boolean;
  readonly allowUnterminated: boolean | undefined;
}

/**
 * Reads Arrow IPC from a path or a stream of bytes. The input is an IPC file, or one or more concatenated IPC streams.
 */
export async function* readArrow(
  input: string | AsyncIterable<Uint8Array>,
  options: ReadOptions = {},
): AsyncGenerator<FileBatch, void, undefined> {
  const cutter = new BatchCutter(options);
  const reading = { skips: (rows: number) => cutter.skips(rows), allowUnterminated: options.allowUnterminated };
  let size = 0;
  async function* steps(): AsyncGenerator<IpcStep, void> {
    size = yield* typeof input === 'string' ? readPath(input, reading) : readChunks(input, reading);
  }
  try {
    for await (const { spec, batch, position, totalRows } of steps()) {
      cutter.use(spec);
      cutter.totalRows = totalRows;
      if (batch) yield* cutter.cut(batch, position);
    }
    yield* cutter.finish(size);
  } catch (error) {
    throw typeof input === 'string' ? nameFile(input, error) : error;
  }
}

async function* readPath(path: string, reading: Reading): Steps {
  const file = await open(path);
  try {
    const status = await file.stat();
    const { size } = status;
    if (!status.isFile() || !hasFileMagic(await readAt(file, 0, Math.min(8, size)), 0)) {
      return yield* readChunks(file.createReadStream({ autoClose: false, highWaterMark: 2 ** 20 }), reading);
    }
    yield* readIpcFile({ size, read: (position, length) => readAt(file, position, length) }, reading.skips);
    return size;
  } finally {
    await file.close();
  }
}

function readChunks(chunks: AsyncIterable<Uint8Array>, reading: Reading): Steps {
  return readIpcChunks(chunks, { ...reading, spool: (rest) => readSpooled(rest, reading) });
}

async function* readSpooled(chunks: AsyncIterable<Uint8Array>, reading: Reading): Steps {
  const directory = await mkdtemp(join(tmpdir(), 'arrow-journal-'));
  try {
    const path = join(directory, 'input.arrow');
    await writeAndClose(await open(path, 'w'), chunks);
    return yield* readPath(path, reading);
  } finally {
    await rm(directory, { recursive: true, force: true });
  }
}
