import { type FileHandle, mkdtemp, open, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  allocateUnset,
  BodyReader,
  checkBytes,
  decodeFileFooter,
  decoderFor,
  FILE_END_BYTES,
  ForeignDecoder,
  footerBytes,
  hasFileMagic,
  JournalError,
  type MessageLocation,
  messagesOfFile,
  prefixBytes,
  readListedMessage,
  readMessage,
  truncated,
  withCodecs,
} from '@arrow-journal/ipc';
import { MessageHeader } from 'apache-arrow/fb/message-header';
import { BatchCutter, type FileBatch, type ReadOptions } from './batch-cutter.ts';
import { ByteQueue } from './byte-queue.ts';
import { nameFile } from './name-file.ts';

/** The rows of a file with more batches are not counted in advance, because that takes one read for each batch. */
const MAX_COUNTED_BATCHES = 4096;
/**
 * The limit is far above the metadata of any real message, and below the first four bytes of a text file read as a
 * length.
 */
const MAX_METADATA_BYTES = 2 ** 26;

/**
 * Reads Arrow IPC from a path or a stream of bytes. The input is an IPC file, or one or more concatenated IPC streams.
 */
export async function* readArrow(
  input: string | AsyncIterable<Uint8Array>,
  options: ReadOptions = {},
): AsyncGenerator<FileBatch, void, undefined> {
  const cutter = new BatchCutter(options);
  if (typeof input !== 'string') return yield* readBytes(input, cutter);
  try {
    yield* readPath(input, cutter);
  } catch (error) {
    throw nameFile(input, error);
  }
}

async function* readPath(path: string, cutter: BatchCutter): AsyncGenerator<FileBatch, void> {
  const file = await open(path);
  try {
    const status = await file.stat();
    if (status.isFile() && hasFileMagic(await readAt(file, 0, Math.min(8, status.size)), 0)) {
      yield* readFile(file, status.size, cutter);
    } else yield* readBytes(file.createReadStream({ autoClose: false, highWaterMark: 2 ** 20 }), cutter);
  } finally {
    await file.close();
  }
}

async function* readBytes(source: AsyncIterable<Uint8Array>, cutter: BatchCutter): AsyncGenerator<FileBatch, void> {
  const queue = new ByteQueue(source);
  try {
    const firstBytes = await queue.peek(8);
    if (firstBytes.length === 0) throw new JournalError('INVALID_INPUT', 'The input is empty: it has no Arrow schema.');
    yield* hasFileMagic(firstBytes, 0) ? readSpooled(queue, cutter) : readStreams(queue, cutter);
  } finally {
    await queue.close();
  }
}

/**
 * An IPC file cannot be read without its footer, so one that comes through a pipe is first copied to a temporary file.
 */
async function* readSpooled(queue: ByteQueue, cutter: BatchCutter): AsyncGenerator<FileBatch, void> {
  const directory = await mkdtemp(join(tmpdir(), 'arrow-journal-'));
  try {
    const path = join(directory, 'input.arrow');
    await writeFile(path, queue.rest());
    yield* readPath(path, cutter);
  } finally {
    await rm(directory, { recursive: true, force: true });
  }
}

/** Takes the bytes of the next message, including its body, or those of the end-of-stream mark. */
async function takeMessage(queue: ByteQueue): Promise<Uint8Array> {
  const prefixLength = prefixBytes(await queue.peek(4), 0);
  const prefix = await queue.peek(prefixLength);
  if (prefix.length < prefixLength) throw truncated('inside the length of a message');
  const metadataBytes = new DataView(prefix.buffer).getUint32(prefixLength - 4, true);
  if (metadataBytes > MAX_METADATA_BYTES) {
    throw new JournalError('INVALID_INPUT', `The bytes from position ${queue.position} on are not Arrow IPC.`);
  }
  const message = readMessage(await queue.peek(prefixLength + metadataBytes), 0);
  const length = message ? checkBytes(message.bodyStart + message.bodyBytes) : prefixLength;
  const bytes = await queue.take(length);
  if (bytes.length < length) throw truncated('inside the body of a message');
  return bytes;
}

async function* readStreams(queue: ByteQueue, cutter: BatchCutter): AsyncGenerator<FileBatch, void> {
  while ((await queue.peek(1)).length > 0) {
    const first = await takeMessage(queue);
    const decoder = decoderFor(readMessage(first, 0), first, 0);
    cutter.use(decoder.spec);
    for (;;) {
      if ((await queue.peek(1)).length === 0) throw truncated('without an end-of-stream mark');
      const bytes = await takeMessage(queue);
      const message = readMessage(bytes, 0);
      if (!message) break;
      if (message.type === MessageHeader.RecordBatch && cutter.skips(new BodyReader(message).rows)) continue;
      const batch = await withCodecs(() => decoder.decode(message, bytes, message.bodyStart));
      if (batch) yield* cutter.cut(batch, queue.position);
    }
  }
  yield* cutter.finish(queue.position);
}

async function readAt(file: FileHandle, position: number, length: number): Promise<Uint8Array> {
  const bytes = allocateUnset(checkBytes(length));
  for (let filled = 0; filled < length; ) {
    const { bytesRead } = await file.read(bytes, filled, length - filled, position + filled);
    if (bytesRead === 0) throw truncated('before the end that its footer gives');
    filled += bytesRead;
  }
  return bytes;
}

async function countRows(file: FileHandle, batches: readonly MessageLocation[]): Promise<Map<MessageLocation, number>> {
  const counts = new Map<MessageLocation, number>();
  for (const location of batches) {
    const metadata = await readAt(file, location.position, location.metadataBytes);
    counts.set(location, new BodyReader(readListedMessage(metadata, 0, location)).rows);
  }
  return counts;
}

async function* readFile(file: FileHandle, size: number, cutter: BatchCutter): AsyncGenerator<FileBatch, void> {
  const readTail = (length: number) => readAt(file, Math.max(0, size - length), Math.min(size, length));
  const tail = await readTail(footerBytes(await readTail(FILE_END_BYTES)));
  const footer = decodeFileFooter(tail);
  const locations = messagesOfFile(footer, size - tail.length);
  const counts = footer.batches.length <= MAX_COUNTED_BATCHES ? await countRows(file, footer.batches) : undefined;
  const decoder = new ForeignDecoder(footer.spec, footer.dictionaryIds);
  cutter.totalRows = counts && [...counts.values()].reduce((sum, rows) => sum + rows, 0);
  cutter.use(footer.spec);
  for (const location of locations) {
    if (counts?.has(location) && cutter.skips(counts.get(location)!)) continue;
    const bytes = await readAt(file, location.position, location.metadataBytes + location.bodyBytes);
    const message = readListedMessage(bytes, 0, location);
    const batch = await withCodecs(() => decoder.decode(message, bytes, message.bodyStart));
    if (batch) yield* cutter.cut(batch, location === locations.at(-1) ? size : location.position + bytes.length);
  }
  yield* cutter.finish(size);
}
