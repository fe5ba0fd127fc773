import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { JournalError } from '@arrow-journal/ipc';
import type { FileBatch, ReadOptions } from '../arrow/batch-cutter.ts';
import { readArrow } from '../arrow/read.ts';
import { fileError } from '../base/files.ts';
import type { InputSettings } from '../base/options.ts';
import { warnerFor } from '../base/warnings.ts';
import { writeAndClose } from '../base/write-chunks.ts';
import { readParquet } from '../parquet/read.ts';
import type { Content, Input } from './input.ts';

/** Parquet is read from its end, so piped or compressed input is first copied to a temporary file. */
async function* readSpooledParquet(
  name: string,
  content: Content,
  options: ReadOptions,
): AsyncGenerator<FileBatch, void> {
  const failed = (error: unknown) => Promise.reject(fileError(`copy ${name} to ${tmpdir()}`, error));
  const directory = await mkdtemp(join(tmpdir(), 'arrow-journal-')).catch(failed);
  const path = join(directory, 'input.parquet');
  try {
    await writeAndClose(await open(path, 'w').catch(failed), content.chunks).catch(failed);
    yield* readParquet(path, options);
  } catch (error) {
    if (!(error instanceof JournalError) || !error.message.includes(path)) throw error;
    throw new JournalError(error.code, error.message.replaceAll(path, name), { cause: error });
  } finally {
    await rm(directory, { recursive: true, force: true });
  }
}

/**
 * Reads Arrow or Parquet, directly from the file where possible. `bytesRead` counts the input's bytes before decompression.
 */
export async function* readColumnar(
  input: Input,
  content: Content,
  format: 'arrow' | 'parquet',
  { allowUnterminated, onWarning }: InputSettings,
  skipRows = 0,
): AsyncGenerator<FileBatch, void> {
  const options = { skipRows, allowUnterminated, warn: warnerFor(input.name, onWarning) };
  if (input.file && !content.isCompressed) {
    return yield* (format === 'arrow' ? readArrow : readParquet)(input.file.path, options);
  }
  const parts =
    format === 'arrow' ? readArrow(content.chunks, options) : readSpooledParquet(input.name, content, options);
  let rows = skipRows;
  for await (const part of parts) {
    rows += part.batch.numRows;
    yield { ...part, bytesRead: Math.round(content.bytesRead * (part.totalRows ? rows / part.totalRows : 1)) };
  }
}
