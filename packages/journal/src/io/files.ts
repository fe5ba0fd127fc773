import { unlessMissing } from './errors.ts';
import type { File, FileSystem, OpenMode } from './file-system.ts';

/** Node refuses a single read of 2 GiB or more. */
const LARGEST_READ_BYTES = 2 ** 30;
const PIECE_BYTES = 2 ** 22;

export async function withFile<T>(fs: FileSystem, path: string, mode: OpenMode, use: (file: File) => Promise<T>) {
  const file = await fs.open(path, mode);
  try {
    return await use(file);
  } finally {
    await closeQuietly(file);
  }
}

/** Ignores errors: whatever matters was synced before, and a failed close must not hide an earlier failure. */
export async function closeQuietly(file: File): Promise<void> {
  await file.close().catch(() => {});
}

/** Reads `length` bytes at `position` into a new buffer, or fewer if the file ends first. */
export async function readRange(file: File, position: number, length: number): Promise<Uint8Array> {
  // Not `allocateUnset`, whose limit is that of one append: a stored file may be larger.
  const bytes = new Uint8Array(Buffer.allocUnsafeSlow(Math.max(0, length)).buffer);
  for (let filled = 0; filled < length; ) {
    const count = await file.read(bytes.subarray(filled, filled + LARGEST_READ_BYTES), position + filled);
    if (count === 0) return bytes.subarray(0, filled);
    filled += count;
  }
  return bytes;
}

export function readWhole(fs: FileSystem, path: string): Promise<Uint8Array> {
  return withFile(fs, path, 'read', async (file) => readRange(file, 0, await file.size()));
}

/** Reads a whole file, a few MiB at a time. */
export async function* readPieces(file: File): AsyncGenerator<Uint8Array> {
  const size = await file.size();
  for (let position = 0; position < size; position += PIECE_BYTES)
    yield await readRange(file, position, Math.min(PIECE_BYTES, size - position));
}

export function totalBytes(chunks: readonly Uint8Array[]): number {
  let bytes = 0;
  for (const chunk of chunks) bytes += chunk.length;
  return bytes;
}

/** Writes `chunks` at `position`, skipping the first `written` bytes, and returns the position after them. */
export async function writeAll(
  file: File,
  chunks: readonly Uint8Array[],
  position: number,
  written = 0,
): Promise<number> {
  const total = totalBytes(chunks);
  for (let done = written; done < total; ) {
    let skip = done;
    const rest = chunks.flatMap((chunk) => {
      skip -= chunk.length;
      return skip >= 0 ? [] : [chunk.subarray(Math.max(0, chunk.length + skip))];
    });
    const count = await file.write(rest, position + done);
    if (count === 0) throw Object.assign(new Error('A write made no progress.'), { code: 'ENOSPC' });
    done += count;
  }
  return position + total;
}

/** Creates a file and syncs its content. Its name is durable only once the caller syncs the directory. */
export function writeSynced(
  fs: FileSystem,
  path: string,
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): Promise<void> {
  return withFile(fs, path, 'create', async (file) => {
    let position = 0;
    for await (const chunk of chunks) position = await writeAll(file, [chunk], position);
    await file.sync();
  });
}

/** A missing directory lists as empty. */
export async function listIfAny(fs: FileSystem, directory: string): Promise<string[]> {
  return (await fs.list(directory).catch(unlessMissing)) ?? [];
}

/** Removes a file that nothing refers to, ignoring errors. If it stays, the next writer removes it. */
export async function removeQuietly(fs: FileSystem, path: string): Promise<void> {
  await fs.remove(path).catch(() => {});
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
