import { MessageHeader } from 'apache-arrow/fb/message-header';
import { ByteQueue } from '../base/byte-queue.ts';
import { JournalError } from '../base/error.ts';
import { checkBytes, withinBudget } from '../base/limits.ts';
import type { Batch } from '../column/column.ts';
import type { MessageLocation } from '../encode/footer.ts';
import { withCodecs } from '../framing/compression.ts';
import { END_OF_STREAM } from '../framing/frame.ts';
import type { TableSpec } from '../schema/spec.ts';
import { decodeFileFooter, FILE_END_BYTES, footerBytes, hasFileMagic } from './footer.ts';
import { ForeignDecoder } from './foreign.ts';
import { decoderFor, messagesOfFile, readListedMessage } from './input.ts';
import { BodyReader, type MessageMetadata, prefixBytes, readMessage, truncated, unterminated } from './message.ts';
import { startsWithPadding, withoutPadding } from './padding.ts';

// Decodes IPC input of any size, one message at a time. The caller does the I/O.

/** The rows of a file with more batches are not counted in advance, because that takes one read for each batch. */
const MAX_COUNTED_BATCHES = 4096;
/**
 * The limit is far above the metadata of any real message, and below the first four bytes of a text file read as a
 * length.
 */
const MAX_METADATA_BYTES = 2 ** 26;
const PADDING_STEP_BYTES = 2 ** 16;

/** One step through the input. The first step of each stream or file has no batch, and gives its schema. */
export interface IpcStep {
  readonly spec: TableSpec;
  readonly batch?: Batch;
  /** How many bytes of the input have been read. */
  readonly position: number;
  /** The number of rows in a file, if it is known. */
  readonly totalRows?: number | undefined;
}

export interface IpcFile {
  readonly size: number;
  /** Returns exactly `length` bytes, in memory that is not reused. */
  read(position: number, length: number): Promise<Uint8Array>;
}

/** Asked about each batch. If it returns true, the batch is passed over without being decoded. */
type Skips = (rows: number) => boolean;

export interface IpcChunksOptions {
  /** Stores an IPC file, which cannot be read without its footer, and then reads it with `readIpcFile`. */
  spool(chunks: AsyncIterable<Uint8Array>): AsyncIterable<IpcStep>;
  readonly skips?: Skips;
  readonly allowUnterminated?: boolean | undefined;
  /** Set if the chunks continue an input that was complete so far. They may then be empty, or start with padding. */
  readonly isContinued?: boolean;
}

function decode(decoder: ForeignDecoder, message: MessageMetadata, bytes: Uint8Array): Promise<Batch | undefined> {
  return withCodecs(() => withinBudget(() => decoder.decode(message, bytes, message.bodyStart)));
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

async function skipPadding(queue: ByteQueue): Promise<void> {
  if (startsWithPadding(await queue.peek(4), 0)) await queue.skipZeros();
}

async function* readStream(queue: ByteQueue, options: IpcChunksOptions): AsyncGenerator<IpcStep, void> {
  const first = await takeMessage(queue);
  const decoder = decoderFor(readMessage(first, 0), first, 0);
  const { spec } = decoder;
  yield { spec, position: queue.position };
  while (!(await queue.isAtEnd())) {
    const bytes = await takeMessage(queue);
    const message = readMessage(bytes, 0);
    if (!message) return bytes.length === END_OF_STREAM.length ? skipPadding(queue) : undefined;
    if (message.type === MessageHeader.RecordBatch && options.skips?.(new BodyReader(message).rows)) continue;
    const batch = await decode(decoder, message, bytes);
    if (batch) yield { spec, batch, position: queue.position };
  }
  if (!options.allowUnterminated) throw unterminated();
}

/**
 * Reads IPC streams in a row, or an IPC file, from chunks that are cut anywhere. Each batch of a stream is yielded as
 * soon as its bytes have arrived. Returns the number of bytes read.
 */
export async function* readIpcChunks(
  chunks: AsyncIterable<Uint8Array>,
  options: IpcChunksOptions,
): AsyncGenerator<IpcStep, number> {
  const queue = new ByteQueue(chunks);
  try {
    if (options.isContinued) await skipPadding(queue);
    else if (await queue.isAtEnd())
      throw new JournalError('INVALID_INPUT', 'The input is empty: it has no Arrow schema.');
    while (!(await queue.isAtEnd())) {
      yield* hasFileMagic(await queue.peek(8), 0) ? options.spool(queue.rest()) : readStream(queue, options);
    }
    return queue.position;
  } finally {
    await queue.close();
  }
}

async function countRows(file: IpcFile, batches: readonly MessageLocation[]): Promise<Map<MessageLocation, number>> {
  const counts = new Map<MessageLocation, number>();
  for (const location of batches) {
    const metadata = await file.read(location.position, checkBytes(location.metadataBytes));
    counts.set(location, new BodyReader(readListedMessage(metadata, 0, location)).rows);
  }
  return counts;
}

export async function* readIpcFile(file: IpcFile, skips?: Skips): AsyncGenerator<IpcStep, void> {
  let end = file.size;
  const readTail = (length: number) => file.read(Math.max(0, end - length), checkBytes(Math.min(end, length)));
  for (let padding = 1; padding > 0; end -= padding) {
    const last = await readTail(PADDING_STEP_BYTES);
    padding = last.length - withoutPadding(last).length;
  }
  const tail = await readTail(footerBytes(await readTail(FILE_END_BYTES)));
  const footer = decodeFileFooter(tail);
  const { spec } = footer;
  const locations = messagesOfFile(footer, end - tail.length);
  const counts = footer.batches.length <= MAX_COUNTED_BATCHES ? await countRows(file, footer.batches) : undefined;
  const totalRows = counts && [...counts.values()].reduce((sum, rows) => sum + rows, 0);
  const decoder = new ForeignDecoder(spec, footer.wire);
  yield { spec, position: 0, totalRows };
  for (const location of locations) {
    if (counts?.has(location) && skips?.(counts.get(location)!)) continue;
    const bytes = await file.read(location.position, checkBytes(location.metadataBytes + location.bodyBytes));
    const batch = await decode(decoder, readListedMessage(bytes, 0, location), bytes);
    const position = location === locations.at(-1) ? file.size : location.position + bytes.length;
    if (batch) yield { spec, batch, position, totalRows };
  }
}
