import type { FileHandle } from 'node:fs/promises';

/**
 * Writes chunks to an open file, and closes it. `writeFile` does the same, but not under Yarn's Plug'n'Play, which
 * replaces it with a version that takes no iterable.
 */
export async function writeAndClose(file: FileHandle, chunks: AsyncIterable<Uint8Array | string>): Promise<void> {
  try {
    for await (const chunk of chunks) await file.writeFile(chunk);
  } finally {
    await file.close();
  }
}
