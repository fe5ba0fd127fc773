import { JournalError } from '@arrow-journal/ipc';
import { inOwnArrow, invalidOption, type Scan, throwIfAborted } from '@arrow-journal/journal';
import type { Batches } from './arrow/conform-batches.ts';
import { alwaysFitsArrowFile } from './arrow/write.ts';
import { fileError } from './base/files.ts';
import { FORMATS, flag } from './base/options.ts';
import { checkOutputOptions, type Destination, encodeFor, type OutputOptions } from './encode-batches.ts';
import { formatOfPath } from './input/recognise.ts';
import { type PathKind, writePath } from './write-path.ts';

/** A scan knows its columns even if it has no rows. */
function schemaOfScan(batches: Batches): Scan['schema'] | undefined {
  const { schema } = Object(inOwnArrow(batches)) as Partial<Scan>;
  return schema instanceof Promise ? schema : undefined;
}

/**
 * Writes batches to `path`, in the format of its extension unless one is given. A file appears whole or not at all;
 * a pipe or a device is written to directly.
 */
export function writeBatches(path: string, batches: Batches, options: OutputOptions = {}): Promise<void> {
  return writeFor(path, batches, options, {});
}

/** Like `writeBatches`, but reports what a spreadsheet would get wrong. */
export async function writeFor(
  path: string,
  batches: Batches,
  options: OutputOptions,
  { onHazard }: Destination,
): Promise<void> {
  checkOutputOptions(options);
  if (typeof path !== 'string') throw new JournalError('INVALID_INPUT', 'The first argument must be a path.');
  const format = options.format ?? formatOfPath(path);
  if (!format) {
    throw invalidOption(`The name ${path} tells no format. Choose one with ${flag('format')}: ${FORMATS.join(', ')}.`);
  }
  const settings = { ...options, format, gzip: options.gzip ?? /\.gz$/i.test(path) };
  let batchesFailed = false;
  async function* encode(kind: PathKind): AsyncGenerator<Uint8Array> {
    const isArrowFile = kind === 'file' && !/\.arrows(\.gz)?$/i.test(path) ? alwaysFitsArrowFile : undefined;
    try {
      settings.schema ??= await schemaOfScan(batches);
      yield* encodeFor(batches, settings, { terminal: kind === 'terminal', isArrowFile, onHazard });
      throwIfAborted(options.signal);
    } catch (error) {
      batchesFailed = true;
      throw error;
    }
  }
  try {
    await writePath(path, encode);
  } catch (error) {
    throw batchesFailed ? error : fileError(`write ${path}`, error);
  }
}
