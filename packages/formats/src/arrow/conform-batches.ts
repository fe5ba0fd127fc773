import { type Batch, conformer, InputReader, isSchemaLike, JournalError, TableSpec } from '@arrow-journal/ipc';
import type { RecordBatch, Schema } from 'apache-arrow';

export type Batches = AsyncIterable<RecordBatch> | Iterable<RecordBatch>;

export function specOf(schema: Schema): TableSpec {
  if (!isSchemaLike(schema)) throw new JournalError('INVALID_INPUT', 'The first argument must be an Arrow Schema.');
  return new TableSpec(schema.fields, schema.metadata);
}

/** Validates the batches that a writer was given, and converts them to the columns and types of `spec`. */
export async function* conformBatches(spec: TableSpec, batches: Batches): AsyncGenerator<Batch, void> {
  const reader = new InputReader();
  let last: { from: TableSpec; conform: (batch: Batch) => Batch[] } | undefined;
  for await (const given of batches) {
    for (const part of reader.read(given)) {
      if (last?.from !== part.spec) last = { from: part.spec, conform: conformer(part.spec, spec) };
      yield* part.batches.flatMap(last.conform);
    }
  }
}
