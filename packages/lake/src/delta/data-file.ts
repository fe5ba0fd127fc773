import { randomUUID } from 'node:crypto';
import { encodeParquet } from '@arrow-journal/formats';
import type { Batch, ColumnSpec, TableSpec } from '@arrow-journal/ipc';
import { DataType } from 'apache-arrow';
import type { ObjectStore, UploadSource } from '../store/object-store.ts';
import type { FileAction } from './actions.ts';
import type { Mapping } from './mapping.ts';
import { Statistics } from './statistics.ts';

/** The names of our data files start with this. */
export const DATA_FILE_PREFIX = 'part-journal-';

export interface DataFile {
  readonly add: FileAction;
  readonly rows: number;
  readonly bytes: number;
}

export interface DataFileOptions {
  /** The file takes no more batches once it is this large. */
  readonly fileBytes: number;
  readonly signal: AbortSignal | undefined;
  onRows(rows: number): void;
}

/** Serves byte ranges from a list of chunks, without concatenating the whole list. */
function sourceOfChunks(chunks: readonly Uint8Array[], bytes: number): UploadSource {
  const read = async (start: number, length: number) => {
    let position = 0;
    const parts = chunks.map((chunk) => {
      const part = chunk.subarray(Math.max(0, start - position), Math.max(0, start + length - position));
      position += chunk.length;
      return part;
    });
    return Buffer.concat(parts);
  };
  return { bytes, read };
}

const hasFloats = ({ type, children }: ColumnSpec): boolean => DataType.isFloat(type) || children.some(hasFloats);

/**
 * Returns the columns that may have Parquet bounds, or undefined for all columns. Floats must not have them: Parquet's
 * bounds ignore NaN, and ClickHouse uses them to skip rows as if there were no NaN.
 */
function boundedColumnsOf({ columns }: TableSpec): string[] | undefined {
  return columns.some(hasFloats) ? columns.filter((column) => !hasFloats(column)).map(({ name }) => name) : undefined;
}

/**
 * Uploads batches as one Parquet file with a unique name, until the file is full. It takes at least one batch. The file
 * is not part of the table until a commit adds it.
 */
export async function writeDataFile(
  store: ObjectStore,
  mapping: Mapping,
  batches: AsyncIterable<Batch>,
  { fileBytes, signal, onRows }: DataFileOptions,
): Promise<DataFile> {
  const statistics = new Statistics(mapping.spec);
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  async function* untilFull(): AsyncGenerator<Batch> {
    for await (const batch of batches) {
      const converted = mapping.convert(batch);
      statistics.add(converted);
      onRows(batch.rows);
      yield converted;
      if (bytes >= fileBytes) return;
    }
  }
  const statisticsOnlyFor = boundedColumnsOf(mapping.spec);
  for await (const chunk of encodeParquet(mapping.spec, untilFull(), { statisticsOnlyFor })) {
    chunks.push(chunk);
    bytes += chunk.length;
  }
  const path = `${DATA_FILE_PREFIX}${randomUUID()}.zstd.parquet`;
  await store.upload(path, sourceOfChunks(chunks, bytes), signal);
  const stats = statistics.toText();
  const add = { path, partitionValues: {}, size: bytes, modificationTime: Date.now(), dataChange: true, stats };
  return { add, rows: statistics.rows, bytes };
}
