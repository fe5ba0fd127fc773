import { stat } from 'node:fs/promises';
import { type Batch, type ColumnSpec, decodeIpc, JournalError, TableSpec } from '@arrow-journal/ipc';
import { Type } from 'apache-arrow';
import { BATCH_ROWS, BatchCutter, type FileBatch, type ReadOptions } from '../arrow/batch-cutter.ts';
import { nameFile } from '../arrow/name-file.ts';
import { decodeInt96, findInt96Columns, type Int96Columns } from './int96.ts';
import type { FileOutline, ParquetSource, RowGroupRequest } from './jobs.ts';
import { GIVEN_SCHEMA_KEY, givenTypes, type Restorer } from './stored-types.ts';
import { ParquetThread } from './thread.ts';

const ARROW_SCHEMA_KEY = 'ARROW:schema';
const DAMAGED = 'It is damaged, cut short or not a Parquet file';
/** The target size of a batch in encoded bytes. It may be many times larger once decoded. */
const BATCH_ENCODED_BYTES = 2 * 2 ** 20;

/** Reads a Parquet file. It holds one compressed row group in memory at a time. */
export async function* readParquet(
  path: string,
  options: ReadOptions = {},
): AsyncGenerator<FileBatch, void, undefined> {
  const cutter = new BatchCutter(options);
  try {
    const status = await stat(path);
    if (!status.isFile()) {
      throw new JournalError('INVALID_INPUT', 'Parquet is read from its end, so it must be a regular file.');
    }
    yield* readSource(path, status.size, cutter, await findInt96Columns(path, status.size));
  } catch (error) {
    throw nameFile(path, error);
  }
}

/** Like `readParquet`, for a file that is in memory. `name` is used in error messages. */
export async function* decodeParquet(bytes: Uint8Array, name: string): AsyncGenerator<FileBatch, void, undefined> {
  try {
    yield* readSource(bytes, bytes.length, new BatchCutter({}));
  } catch (error) {
    throw nameFile(name, error);
  }
}

/** parquet-wasm silently drops the months of an interval, unless an Arrow writer made the file. */
function refuseIntervals(columns: readonly ColumnSpec[]): void {
  for (const { type, path, children } of columns) {
    if (type.typeId === Type.Interval) {
      const cause = `Column "${path}" is a Parquet INTERVAL, which cannot be read without loss.`;
      throw new JournalError('UNSUPPORTED_TYPE', `${cause} Export it as a number or as text.`);
    }
    refuseIntervals(children);
  }
}

function restorerFor(outline: FileOutline, int96: Int96Columns | undefined): Restorer {
  const { columns, metadata: arrowMetadata } = decodeIpc(outline.schema)[0]!.spec;
  if (!outline.metadata.has(ARROW_SCHEMA_KEY)) refuseIntervals(columns);
  const metadata = new Map(arrowMetadata);
  const given = metadata.get(GIVEN_SCHEMA_KEY);
  metadata.delete(GIVEN_SCHEMA_KEY);
  metadata.delete(ARROW_SCHEMA_KEY);
  const spec = new TableSpec(columns, metadata);
  if (int96) {
    const decoded = decodeInt96(spec, int96);
    return { spec: decoded.spec, restore: (batch) => [decoded.convert(batch)] };
  }
  return (given ? givenTypes(spec, given) : undefined) ?? { spec, restore: (batch) => [batch] };
}

async function* readRowGroup(thread: ParquetThread, request: RowGroupRequest): AsyncGenerator<Batch, void> {
  thread.reply(request);
  for (let message = await thread.receive(); message.kind === 'bytes'; message = await thread.receive()) {
    // The thread decodes the next batch while this one is in use.
    thread.reply('more');
    yield* decodeIpc(message.bytes)[0]!.batches;
  }
}

async function* readSource(
  source: ParquetSource,
  size: number,
  cutter: BatchCutter,
  int96?: Int96Columns,
): AsyncGenerator<FileBatch, void> {
  const thread = new ParquetThread({ kind: 'read', source, footer: int96?.footer }, DAMAGED);
  try {
    const { outline } = (await thread.receive()) as { outline: FileOutline };
    const { spec, restore } = restorerFor(outline, int96);
    const totalRows = outline.rowGroups.reduce((sum, { rows }) => sum + rows, 0);
    cutter.totalRows = totalRows;
    cutter.use(spec);
    let rowsRead = 0;
    for (const [rowGroup, { rows, bytes }] of outline.rowGroups.entries()) {
      const end = rowsRead + rows;
      if (rows === 0 || cutter.skips(rows)) {
        rowsRead = end;
        continue;
      }
      const batchRows = Math.max(1, Math.min(BATCH_ROWS, Math.floor((rows * BATCH_ENCODED_BYTES) / (bytes || 1))));
      for await (const stored of readRowGroup(thread, { rowGroup, batchRows })) {
        rowsRead += stored.rows;
        if (rowsRead > end) break;
        for (const batch of restore(stored)) yield* cutter.cut(batch, Math.round(size * (rowsRead / totalRows)));
      }
      if (rowsRead !== end) {
        throw new JournalError('INVALID_INPUT', `${DAMAGED}: row group ${rowGroup} does not have its ${rows} rows.`);
      }
    }
    thread.reply(null);
    await thread.receive();
  } finally {
    await thread.close();
  }
  yield* cutter.finish(size);
}
