import { open, stat } from 'node:fs/promises';
import { JournalError } from '@arrow-journal/ipc';
import { BatchCutter, type FileBatch, type ReadOptions } from '../arrow/batch-cutter.ts';
import { nameFile } from '../arrow/name-file.ts';
import { readAt } from '../arrow/read-at.ts';
import { ParquetDecoder } from './decoder.ts';
import { damaged, isOutOfMemory, lacksMemory } from './errors.ts';
import { type FileSchema, fileSchemaOf } from './file-schema.ts';
import { type Footer, type ParquetSource, type RowGroup, readFooter } from './footer.ts';
import { paceFor } from './pace.ts';
import { type LoadedChunk, loadChunk } from './pages.ts';
import { pieceOf } from './piece.ts';

/** WebAssembly cannot allocate more at once. */
const MAX_ROW_GROUP_BYTES = 2 ** 31;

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
    const file = await open(path);
    try {
      yield* readSource({ size: status.size, read: (at, length) => readAt(file, at, length) }, cutter, options);
    } finally {
      await file.close();
    }
  } catch (error) {
    throw nameFile(path, error);
  }
}

/** Like `readParquet`, for a file that is in memory. `name` is used in error messages. */
export async function* decodeParquet(bytes: Uint8Array, name: string): AsyncGenerator<FileBatch, void, undefined> {
  const read = async (at: number, length: number) => new Uint8Array(bytes.subarray(at, at + length));
  try {
    yield* readSource({ size: bytes.length, read }, new BatchCutter({}), {});
  } catch (error) {
    throw nameFile(name, error);
  }
}

interface OpenFile {
  readonly source: ParquetSource;
  readonly footer: Footer;
  readonly schema: FileSchema;
  readonly decoder: ParquetDecoder;
}

async function* readRowGroup({ source, footer, schema, decoder }: OpenFile, { rows, chunks }: RowGroup) {
  if (chunks.reduce((sum, { bytes }) => sum + bytes, 0) >= MAX_ROW_GROUP_BYTES) throw lacksMemory();
  const load = () => Promise.all(chunks.map((chunk, at) => loadChunk(source, footer.leaves[at]!, chunk)));
  let loaded: LoadedChunk[] | undefined = await load();
  const pace = await paceFor(rows, loaded, decoder);
  const takePiece = async () => {
    const piece = pieceOf(schema.forPieces, rows, loaded ?? (await load()));
    loaded = undefined;
    return piece;
  };
  let left = rows;
  for await (const batch of decoder.batches(takePiece, pace)) {
    left -= batch.rows;
    if (left < 0) break;
    yield* schema.restore(batch);
  }
  if (left !== 0) throw damaged(`a row group does not have its ${rows} rows`);
}

async function* readSource(
  source: ParquetSource,
  cutter: BatchCutter,
  { warn = () => {} }: ReadOptions,
): AsyncGenerator<FileBatch, void> {
  const decoder = new ParquetDecoder();
  try {
    const footer = await readFooter(source);
    const schema = await fileSchemaOf(footer, decoder, warn);
    const totalRows = footer.rowGroups.reduce((sum, { rows }) => sum + rows, 0);
    if (footer.statedRows !== 0 && footer.statedRows !== totalRows)
      warn({
        message: `The footer counts ${footer.statedRows} rows, but the row groups hold ${totalRows}. Those are read.`,
      });
    cutter.totalRows = totalRows;
    cutter.use(schema.spec);
    let rowsRead = 0;
    for (const rowGroup of footer.rowGroups) {
      if (cutter.skips(rowGroup.rows)) {
        rowsRead += rowGroup.rows;
        continue;
      }
      for await (const batch of readRowGroup({ source, footer, schema, decoder }, rowGroup)) {
        rowsRead += batch.rows;
        yield* cutter.cut(batch, Math.round(source.size * (rowsRead / totalRows)));
      }
    }
  } catch (error) {
    throw isOutOfMemory(error) ? lacksMemory(error) : error;
  } finally {
    await decoder.close();
  }
  yield* cutter.finish(source.size);
}
