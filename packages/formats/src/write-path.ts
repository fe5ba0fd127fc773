import { randomBytes } from 'node:crypto';
import type { Stats } from 'node:fs';
import { open, readlink, realpath, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isatty } from 'node:tty';
import { nodeFileSystem, replaceFile } from '@arrow-journal/journal';
import { writeAndClose } from './base/write-chunks.ts';

type Chunks = AsyncIterable<Uint8Array | string>;

export type PathKind = 'file' | 'pipe' | 'terminal';

/** Paths that name an open file descriptor. Replacing the file behind one would disconnect the process from it. */
const DESCRIPTOR = /^\/(?:dev\/(?:stdout|stderr|fd\/\d+)|proc\/self\/fd\/\d+)$/;

/** Resolves the symbolic links in `path`, even if the final target does not exist yet. */
async function targetOf(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    const link = await readlink(path).catch(() => undefined);
    return link === undefined ? path : targetOf(resolve(dirname(path), link));
  }
}

async function replaceTarget(path: string, chunks: Chunks, old: Stats | undefined): Promise<void> {
  const target = await targetOf(path);
  const temporary = join(dirname(target), `.arrow-journal-${randomBytes(6).toString('hex')}.tmp`);
  await replaceFile(nodeFileSystem, target, chunks, { temporary, permissions: old?.mode });
}

/**
 * Writes the output of `encode` to `path`, and tells it whether that is a file, a pipe or a terminal. A file is
 * replaced atomically.
 */
export async function writePath(path: string, encode: (kind: PathKind) => Chunks): Promise<void> {
  const encodeFor = (descriptor: number) => encode(isatty(descriptor) ? 'terminal' : 'pipe');
  // Standard output may be a socket from a parent process, which cannot be opened by its path.
  if (path === '/dev/stdout') return pipeline(encodeFor(1), process.stdout, { end: false });
  const old = await stat(path).catch(() => undefined);
  if ((old?.isFile() ?? true) && !DESCRIPTOR.test(path)) return replaceTarget(path, encode('file'), old);
  const handle = await open(path, 'a');
  await writeAndClose(handle, encodeFor(handle.fd));
}
