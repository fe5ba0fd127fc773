import { randomBytes } from 'node:crypto';
import type { Stats } from 'node:fs';
import { open, readlink, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isatty } from 'node:tty';
import { JournalError } from '@arrow-journal/ipc';
import { invalidOption, throwIfAborted } from '@arrow-journal/journal';
import type { Schema } from 'apache-arrow';
import type { Batches } from './arrow/conform-batches.ts';
import { alwaysFitsArrowFile } from './arrow/write.ts';
import { checkOutputOptions, encodeFor, type OutputOptions } from './encode-batches.ts';
import { fileError, syncDirectory } from './files.ts';
import { formatOfPath } from './input/recognise.ts';
import { FORMATS, flag } from './options.ts';

/** Paths for what the process has open already. Replacing the file behind one would cut the process off from it. */
const DESCRIPTOR = /^\/(?:dev\/(?:stdout|stderr|fd\/\d+)|proc\/self\/fd\/\d+)$/;

/** Where `path` leads, also if there is nothing yet at the end of its symbolic link. */
async function targetOf(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    const link = await readlink(path).catch(() => undefined);
    return link === undefined ? path : targetOf(resolve(dirname(path), link));
  }
}

async function replaceFile(path: string, chunks: AsyncIterable<Uint8Array>, old: Stats | undefined): Promise<void> {
  const target = await targetOf(path);
  const temporary = join(dirname(target), `.arrow-journal-${randomBytes(6).toString('hex')}.tmp`);
  const handle = await open(temporary, 'wx', old?.mode);
  try {
    try {
      await writeFile(handle, chunks);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
  await syncDirectory(dirname(target));
}

/**
 * Writes batches to `path`, in the format of its extension unless one is given. A file appears whole or not at all;
 * a pipe or a device is written to directly.
 */
export async function writeBatches(path: string, batches: Batches, options: OutputOptions = {}): Promise<void> {
  checkOutputOptions(options);
  if (typeof path !== 'string') throw new JournalError('INVALID_INPUT', 'The first argument must be a path.');
  const format = options.format ?? formatOfPath(path);
  if (!format) {
    throw invalidOption(`The name ${path} tells no format. Choose one with ${flag('format')}: ${FORMATS.join(', ')}.`);
  }
  const settings = { ...options, format, gzip: options.gzip ?? /\.gz$/i.test(path) };
  let batchesFailed = false;
  async function* encode(terminal: boolean, isArrowFile?: (schema: Schema) => boolean): AsyncGenerator<Uint8Array> {
    try {
      yield* encodeFor(batches, settings, { terminal, isArrowFile });
      throwIfAborted(options.signal);
    } catch (error) {
      batchesFailed = true;
      throw error;
    }
  }
  try {
    // A parent process may have given a socket as standard output, and that cannot be opened by its path.
    if (path === '/dev/stdout') return await pipeline(encode(isatty(1)), process.stdout, { end: false });
    const old = await stat(path).catch(() => undefined);
    if ((old?.isFile() ?? true) && !DESCRIPTOR.test(path)) {
      return await replaceFile(
        path,
        encode(false, /\.arrows(\.gz)?$/i.test(path) ? undefined : alwaysFitsArrowFile),
        old,
      );
    }
    const handle = await open(path, 'a');
    await writeFile(handle, encode(isatty(handle.fd))).finally(() => handle.close());
  } catch (error) {
    throw batchesFailed ? error : fileError(`write ${path}`, error);
  }
}
