import { Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { InputReader, isSchemaLike, JournalError, TableSpec } from '@arrow-journal/ipc';
import {
  checkBoolean,
  checkChoice,
  checkKeys,
  checkSignal,
  inOwnArrow,
  invalidOption,
  throwIfAborted,
} from '@arrow-journal/journal';
import type { RecordBatch, Schema } from 'apache-arrow';
import { type Batches, conformBatches } from './arrow/conform-batches.ts';
import { writeArrow } from './arrow/write.ts';
import { checkDelimiter, FORMATS, type Format, flag } from './base/options.ts';
import { type CsvStyle, writeCsv, writeJson } from './output/write-text.ts';
import { type WriteParquetOptions, writeParquet } from './parquet/write.ts';

export interface OutputOptions {
  format?: Format | undefined;
  /** Default: the schema of the first batch. If it is given, an output without rows still has its columns. */
  schema?: Schema | undefined;
  gzip?: boolean | undefined;
  /** For CSV. Default: a comma, or a tab for TSV. */
  delimiter?: string | undefined;
  /** For CSV: puts an apostrophe before text that a spreadsheet would run as a formula. */
  escapeFormulas?: boolean | undefined;
  /** For CSV: escapes formulas, and starts with a byte-order mark, without which Excel garbles accents. */
  excel?: boolean | undefined;
  /** For Parquet. Default `'zstd'`. */
  compression?: WriteParquetOptions['compression'];
  signal?: AbortSignal | undefined;
}

export interface EncodeOptions extends OutputOptions {
  format: Format;
}

/** Properties of the output's destination. They are not public: only this package and the CLI set them. */
export interface Destination {
  /** If true, control characters in CSV are escaped. */
  readonly terminal?: boolean | undefined;
  readonly onHazard?: CsvStyle['onHazard'];
  /** Decides from the schema whether to write Arrow as an IPC file. Default: an IPC stream. */
  readonly isArrowFile?: ((schema: Schema) => boolean) | undefined;
}

const OUTPUT_OPTIONS = ['format', 'schema', 'gzip', 'delimiter', 'escapeFormulas', 'excel', 'compression', 'signal'];

export function checkOutputOptions(options: OutputOptions): void {
  checkKeys(options, OUTPUT_OPTIONS);
  checkChoice('format', options.format, FORMATS);
  checkBoolean('gzip', options.gzip);
  checkDelimiter(options.delimiter);
  checkBoolean('escapeFormulas', options.escapeFormulas);
  checkBoolean('excel', options.excel);
  checkSignal(options.signal);
  if (options.schema !== undefined && !isSchemaLike(options.schema)) {
    throw invalidOption('The option "schema" must be an Arrow Schema.');
  }
}

function encodeAs(
  schema: Schema,
  batches: Batches,
  options: EncodeOptions,
  to: Destination,
): AsyncIterable<Uint8Array> {
  const { format, compression, excel = false } = options;
  if (format === 'arrow') return writeArrow(schema, batches, { form: to.isArrowFile?.(schema) ? 'file' : 'stream' });
  if (format === 'parquet') return writeParquet(schema, batches, { compression });
  const spec = new TableSpec(schema.fields, schema.metadata);
  if (format === 'json' || format === 'jsonl') return writeJson(spec, conformBatches(spec, batches), format === 'json');
  const delimiter = checkDelimiter(options.delimiter) ?? (format === 'tsv' ? '\t' : ',');
  return writeCsv(spec, conformBatches(spec, batches), {
    delimiter,
    escapeFormulas: excel || options.escapeFormulas === true,
    hasByteOrderMark: excel,
    terminal: to.terminal ?? false,
    onHazard: to.onHazard,
  });
}

async function* encodePlain(batches: Batches, options: EncodeOptions, to: Destination): AsyncGenerator<Uint8Array> {
  const source = (async function* () {
    for await (const batch of batches) {
      throwIfAborted(options.signal);
      yield batch;
    }
  })();
  try {
    if (options.schema) return yield* encodeAs(options.schema, source, options, to);
    const { value: first } = await source.next();
    const spec = first ? new InputReader().read(first)[0]!.spec : new TableSpec([]);
    async function* all(): AsyncGenerator<RecordBatch> {
      if (first) yield first;
      yield* source;
    }
    yield* encodeAs(spec.toSchema(), all(), options, to);
  } finally {
    await source.return();
  }
}

/** Like `encodeBatches`, but adapted to a `Destination`. */
export async function* encodeFor(
  batches: Batches,
  options: EncodeOptions,
  to: Destination,
): AsyncGenerator<Uint8Array, void, undefined> {
  checkOutputOptions(options);
  if (!options.format) throw invalidOption(`Choose a format with ${flag('format')}: ${FORMATS.join(', ')}.`);
  if (!(Symbol.iterator in Object(batches) || Symbol.asyncIterator in Object(batches)) || 'numRows' in batches) {
    throw new JournalError('INVALID_INPUT', 'The batches must be an iterable of RecordBatch, such as table.batches.');
  }
  throwIfAborted(options.signal);
  const chunks = encodePlain(inOwnArrow(batches), options, to);
  if (!options.gzip) return yield* chunks;
  const source = Readable.from(chunks, { highWaterMark: 1 });
  const deflater = createGzip({ chunkSize: 2 ** 16 });
  try {
    yield* source.on('error', (error) => deflater.destroy(error)).pipe(deflater);
  } finally {
    source.destroy();
  }
}

/** Encodes batches as Arrow (a stream), Parquet, CSV, TSV, JSON Lines or a JSON array. */
export function encodeBatches(batches: Batches, options: EncodeOptions): AsyncGenerator<Uint8Array, void, undefined> {
  return encodeFor(batches, options, {});
}
