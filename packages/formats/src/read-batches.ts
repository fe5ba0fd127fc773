import {
  ArrowOutput,
  addColumns,
  conformer,
  InputReader,
  isSchemaLike,
  JournalError,
  TableSpec,
} from '@arrow-journal/ipc';
import { checkKeys, invalidOption, throwIfAborted } from '@arrow-journal/journal';
import type { RecordBatch, Schema } from 'apache-arrow';
import { located } from './base/files.ts';
import { checkInputOptions, INPUT_OPTIONS, type InputOptions, type InputSettings } from './base/options.ts';
import { type Content, Input, type InputSource, isInputSource } from './input/input.ts';
import { readColumnar } from './input/read-columnar.ts';
import { recognise } from './input/recognise.ts';
import { readText } from './text/read-text.ts';

export interface ReadBatchesOptions extends InputOptions {
  /** The batches get these columns, followed by any others that the input has. Text is parsed into their types. */
  schema?: Schema | undefined;
}

async function* batchesOf(
  input: Input,
  content: Content,
  settings: InputSettings,
  schema: TableSpec | undefined,
): AsyncGenerator<RecordBatch, void> {
  const format = recognise(input.name, content.firstBytes, settings.format);
  const parts =
    format === 'text'
      ? readText(input, content, settings, { fields: schema?.columns ?? [] })
      : readColumnar(input, content, format, settings);
  let empty: RecordBatch | undefined;
  let hasRows = false;
  for await (const { batch } of parts) {
    if (input.file) throwIfAborted(settings.signal);
    hasRows ||= batch.numRows > 0;
    if (batch.numRows > 0) yield batch;
    else empty = batch;
  }
  if (!hasRows && empty?.numCols) yield empty;
}

async function* conformed(batches: AsyncIterable<RecordBatch>, schema: TableSpec): AsyncGenerator<RecordBatch, void> {
  const reader = new InputReader();
  let last: { from: TableSpec; conform: ReturnType<typeof conformer>; output: ArrowOutput } | undefined;
  for await (const given of batches) {
    const { spec, batches: parts } = reader.read(given)[0]!;
    if (last?.from !== spec) {
      const to = addColumns(schema, spec);
      last = { from: spec, conform: conformer(spec, to), output: new ArrowOutput(to) };
    }
    for (const part of parts.flatMap(last.conform)) yield last.output.recordBatch(part);
  }
}

/**
 * Reads Arrow, Parquet, CSV or JSON, compressed or not, from a path or a stream of bytes. An input with columns and no
 * rows gives one empty batch.
 */
export async function* readBatches(
  source: InputSource,
  options: ReadBatchesOptions = {},
): AsyncGenerator<RecordBatch, void, undefined> {
  checkKeys(options, [...INPUT_OPTIONS, 'schema']);
  const settings = checkInputOptions(options);
  const { schema } = options;
  if (schema !== undefined && !isSchemaLike(schema))
    throw invalidOption('The option "schema" must be an Arrow Schema.');
  if (!isInputSource(source)) throw new JournalError('INVALID_INPUT', 'The input must be a path or a stream of bytes.');
  throwIfAborted(settings.signal);
  const spec = schema && new TableSpec(schema.fields, schema.metadata);
  const input = await Input.find(source);
  const content = await input.open(settings.signal);
  try {
    const batches = batchesOf(input, content, settings, spec);
    yield* spec ? conformed(batches, spec) : batches;
  } catch (error) {
    throw located(input.name, error);
  } finally {
    await content.close();
  }
}
