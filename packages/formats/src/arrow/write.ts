import {
  type Batch,
  encodeFilePreamble,
  encodeFileTrailer,
  encodeStream,
  JournalError,
  type Message,
  MessageEncoder,
  type MessageLocation,
  SharedDictionaries,
  type TableSpec,
} from '@arrow-journal/ipc';
import { checkChoice, checkKeys } from '@arrow-journal/journal';
import type { Schema } from 'apache-arrow';
import { emptyBatch } from './batch-cutter.ts';
import { type Batches, conformBatches, specOf } from './conform-batches.ts';

export interface WriteArrowOptions {
  /**
   * `'stream'` (default) can hold any batches. `'file'` has a footer for random access, but only one dictionary for
   * each field: it fails with `TOO_LARGE` at the first batch whose dictionary cannot be combined with the earlier ones.
   */
  form?: 'stream' | 'file' | undefined;
}

/** Encodes batches as Arrow IPC, one chunk for each message. */
export async function* writeArrow(
  schema: Schema,
  batches: Batches,
  options: WriteArrowOptions = {},
): AsyncGenerator<Uint8Array, void, undefined> {
  checkKeys(options, ['form']);
  const encode = checkChoice('form', options.form, ['stream', 'file']) === 'file' ? encodeFile : encodeStream;
  const spec = specOf(schema);
  yield* encode(spec, conformBatches(spec, batches));
}

/** Whether an IPC file can hold any batches of this schema. If false, that depends on the batches' dictionaries. */
export function alwaysFitsArrowFile(schema: Schema): boolean {
  return specOf(schema).dictionaries.every(({ capacity, isOrdered }) => capacity >= 2 ** 31 && !isOrdered);
}

/** Encodes an IPC file. The dictionaries are written last, when they are complete, which the file format allows. */
async function* encodeFile(spec: TableSpec, source: AsyncIterable<Batch>): AsyncGenerator<Uint8Array, void> {
  const encoder = new MessageEncoder(spec);
  const shared = new SharedDictionaries(spec.columns);
  const header = encodeFilePreamble(spec);
  let position = header.length;
  const encodeAndList = (message: Message, locations: MessageLocation[]) => {
    locations.push({ position, metadataBytes: message.metadataBytes, bodyBytes: message.bodyBytes });
    position += message.byteLength;
    return message.toBytes();
  };
  const batches: MessageLocation[] = [];
  const dictionaries: MessageLocation[] = [];
  let last: Batch | undefined;
  yield header;
  for await (const batch of source) {
    last = shared.add(batch);
    if (!last) {
      const cause = 'An Arrow file has one dictionary for each column, and those of these batches do not merge';
      throw new JournalError('TOO_LARGE', `${cause}: too many values, or two orders. Write an Arrow stream instead.`);
    }
    yield encodeAndList(encoder.recordBatch(last), batches);
  }
  shared.finish();
  for (const [id, values] of encoder.dictionariesOf(last ?? emptyBatch(spec)).entries()) {
    yield encodeAndList(encoder.dictionary(id, values), dictionaries);
  }
  yield encodeFileTrailer({ spec, dictionaries, batches, metadata: new Map() });
}
