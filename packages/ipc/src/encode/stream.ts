import type { Batch, Column } from '../column/column.ts';
import { looksEqual } from '../dictionary/shared.ts';
import { END_OF_STREAM } from '../framing/frame.ts';
import type { TableSpec } from '../schema/spec.ts';
import { MessageEncoder } from './message.ts';

/**
 * Encodes an Arrow IPC stream, one chunk for each message. A changed dictionary is sent again in full, never as a
 * delta.
 */
export async function* encodeStream(
  spec: TableSpec,
  batches: AsyncIterable<Batch> | Iterable<Batch>,
): AsyncGenerator<Uint8Array, void, undefined> {
  const encoder = new MessageEncoder(spec);
  let sent: Column[] | undefined;
  for await (const batch of batches) {
    if (!sent) yield spec.message.slice();
    const dictionaries = encoder.dictionariesOf(batch);
    for (const [id, values] of dictionaries.entries()) {
      if (!sent || !looksEqual(sent[id]!, values)) yield encoder.dictionary(id, values).toBytes();
    }
    sent = dictionaries;
    yield encoder.recordBatch(batch).toBytes();
  }
  if (!sent) yield spec.message.slice();
  yield END_OF_STREAM.slice();
}
