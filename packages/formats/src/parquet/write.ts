import {
  type Batch,
  batchBytes,
  concatBatches,
  END_OF_STREAM,
  findForbiddenNulls,
  JournalError,
  MessageEncoder,
  Output,
  type TableSpec,
} from '@arrow-journal/ipc';
import { checkChoice, checkInteger, checkKeys } from '@arrow-journal/journal';
import type { Schema } from 'apache-arrow';
import { emptyBatch } from '../arrow/batch-cutter.ts';
import { type Batches, conformBatches, specOf } from '../arrow/conform-batches.ts';
import { decodedSlices } from './decoded-slices.ts';
import { finishFile } from './file-end.ts';
import type { WriteJob } from './jobs.ts';
import type { Retyped } from './retype.ts';
import { GIVEN_SCHEMA_KEY, isStoredAsGiven, storedTypes } from './stored-types.ts';
import { LibraryFailure, ParquetThread } from './thread.ts';

export interface WriteParquetOptions {
  /** Default `'zstd'`. */
  compression?: 'zstd' | 'snappy' | 'none' | undefined;
  /** The most rows in a row group. Default 524,288; a group also ends at 32 MiB, as encoded. */
  rowGroupRows?: number | undefined;
}

const CODECS = { zstd: 'ZSTD', snappy: 'SNAPPY', none: 'UNCOMPRESSED' } as const;
const ROW_GROUP_BYTES = 32 * 2 ** 20;
/** Smaller batches are joined, since each message to the thread has a fixed cost. */
const MESSAGE_BYTES = 2 ** 18;
const MESSAGE_BATCHES = 1024;

/** Encodes batches as a Parquet file, a row group at a time. A type that does not fit is refused before any byte. */
export async function* writeParquet(
  schema: Schema,
  batches: Batches,
  options: WriteParquetOptions = {},
): AsyncGenerator<Uint8Array, void, undefined> {
  const spec = specOf(schema);
  yield* encodeParquet(spec, conformBatches(spec, batches), options);
}

/** Like `writeParquet`, for batches that are already validated. `statisticsOnlyFor` cannot name a nested column. */
export async function* encodeParquet(
  spec: TableSpec,
  batches: AsyncIterable<Batch> | Iterable<Batch>,
  options: WriteParquetOptions & { statisticsOnlyFor?: readonly string[] | undefined } = {},
): AsyncGenerator<Uint8Array, void, undefined> {
  checkKeys(options, ['compression', 'rowGroupRows', 'statisticsOnlyFor']);
  const stored = storedTypes(spec);
  const metadata = new Map(spec.metadata);
  if (!isStoredAsGiven(stored.spec, spec)) {
    metadata.set(GIVEN_SCHEMA_KEY, Buffer.from(spec.message).toString('base64'));
  }
  const job: WriteJob = {
    kind: 'write',
    compression: CODECS[checkChoice('compression', options.compression, ['zstd', 'snappy', 'none']) ?? 'zstd'],
    rowGroupRows: Math.min(2 ** 30, checkInteger('rowGroupRows', options.rowGroupRows, 1) ?? 2 ** 19),
    rowGroupBytes: ROW_GROUP_BYTES,
    statisticsOnlyFor: options.statisticsOnlyFor,
    metadata,
  };
  const streams = encodeStreams(spec, stored, batches);
  const thread = new ParquetThread(job);
  let position = 0;
  // What follows the last rows is held back, because it has the footer.
  let tail: Uint8Array[] | undefined;
  try {
    for (let message = await thread.receive(); message.kind !== 'done'; message = await thread.receive()) {
      if (message.kind !== 'bytes') {
        const { value: stream } = await streams.next();
        if (!stream) tail = [];
        thread.reply(stream ?? null);
      } else if (tail) tail.push(message.bytes);
      else {
        position += message.bytes.length;
        yield message.bytes;
      }
    }
  } catch (cause) {
    if (!(cause instanceof LibraryFailure)) throw cause;
    throw new JournalError('INVALID_INPUT', `Cannot encode the rows as Parquet: ${cause.message}.`, { cause });
  } finally {
    await Promise.all([thread.close(), streams.return()]);
  }
  yield* finishFile(Buffer.concat(tail!), position, stored.spec);
}

/**
 * Yields IPC streams of one batch each. It always yields at least one, because the writer takes the schema from them.
 */
async function* encodeStreams(
  given: TableSpec,
  { spec, convert }: Retyped,
  batches: AsyncIterable<Batch> | Iterable<Batch>,
): AsyncGenerator<Uint8Array, void> {
  const encoder = new MessageEncoder(spec);
  let waiting: Batch[] = [];
  let waitingBytes = 0;
  for await (const batch of batches) {
    for (const slice of decodedSlices(given, batch)) {
      const converted = convert(slice);
      waitingBytes += batchBytes(converted);
      const isEnough = waitingBytes >= MESSAGE_BYTES || waiting.length >= MESSAGE_BATCHES;
      // Copy a batch that has to wait, because the caller may reuse its buffers for the next.
      waiting.push(isEnough ? converted : concatBatches(spec, [converted]));
      if (!isEnough) continue;
      yield encodeJoined(encoder, waiting);
      waiting = [];
      waitingBytes = 0;
    }
  }
  yield encodeJoined(encoder, [...waiting, emptyBatch(spec)]);
}

function encodeJoined(encoder: MessageEncoder, batches: readonly Batch[]): Uint8Array {
  const { spec } = encoder;
  const batch = batches.length === 1 ? batches[0]! : concatBatches(spec, batches);
  const offender = findForbiddenNulls(spec, batch)?.[0];
  if (offender) {
    const cause = `Column "${offender.path}" holds a null, but the schema says that it is not nullable.`;
    throw new JournalError('SCHEMA_MISMATCH', `${cause} Give a schema that allows nulls there.`);
  }
  const message = encoder.recordBatch(batch);
  const output = new Output(spec.message.length + message.byteLength + END_OF_STREAM.length);
  output.bytes.set(spec.message);
  output.bytes.set(END_OF_STREAM, message.writeTo(output, spec.message.length));
  return output.bytes;
}
