import { createReadStream } from 'node:fs';
import { open, readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { meanSecondsOf } from './process.ts';

/** Syncs a file or a directory. It does nothing on Windows, which cannot sync through a read-only handle. */
export async function syncPath(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const handle = await open(path);
  await handle.sync().finally(() => handle.close());
}

/** The total size of the files in a directory, at any depth. */
export async function directoryBytes(directory: string): Promise<number> {
  const names = await readdir(directory, { recursive: true });
  const entries = await Promise.all(names.map((name) => stat(join(directory, name))));
  return entries.reduce((sum, entry) => sum + (entry.isFile() ? entry.size : 0), 0);
}

async function readWhole(path: string): Promise<void> {
  await readFile(path);
}

async function readInChunks(path: string): Promise<void> {
  for await (const _ of createReadStream(path, { highWaterMark: 2 ** 20 }));
}

/** The bytes a second at which Node reads a directory's files, either whole or in chunks, whichever is faster. */
export async function plainReadSpeed(directory: string, seconds: number): Promise<number> {
  const paths = (await readdir(directory)).map((name) => join(directory, name));
  let bytes = 0;
  for (const path of paths) bytes += (await stat(path)).size;
  const times: number[] = [];
  for (const read of [readWhole, readInChunks]) {
    const readAll = async () => {
      for (const path of paths) await read(path);
    };
    await readAll();
    times.push(await meanSecondsOf(readAll, seconds / 2));
  }
  return bytes / Math.min(...times);
}
