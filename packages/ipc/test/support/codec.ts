import {
  ArrowOutput,
  checkNullability,
  conformer,
  encodeStream,
  InputReader,
  JournalError,
  TableSpec,
} from '../../src/index.ts';
import { plainRows } from './plain.ts';

export function specOf(schema) {
  return new TableSpec(schema.fields, schema.metadata);
}

/** Takes input as an append does: checked, converted to `schema` or else to its own, and free of forbidden nulls. */
export function take(data, schema?) {
  const parts = new InputReader().read(data);
  const spec = schema ? specOf(schema) : parts[0]!.spec;
  const batches = parts.flatMap((part) => part.batches.flatMap(conformer(part.spec, spec)));
  for (const batch of batches) checkNullability(spec, batch);
  return { spec, batches };
}

export function rowsOf({ spec, batches }) {
  const output = new ArrowOutput(spec);
  return plainRows(batches.map((batch) => output.recordBatch(batch)));
}

export async function streamOf({ spec, batches }): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of encodeStream(spec, batches)) chunks.push(chunk);
  return new Uint8Array(Buffer.concat(chunks));
}

/** The code and message of the `JournalError` that `action` throws, as `CODE: message`. */
export function refusal(action: () => unknown): string {
  try {
    action();
  } catch (error) {
    if (error instanceof JournalError) return `${error.code}: ${error.message}`;
    throw error;
  }
  return 'accepted';
}

/** The values of the first column of `data`, taken as an append does. */
export function valuesOf(data, schema?) {
  return rowsOf(take(data, schema)).map(([value]) => value);
}
