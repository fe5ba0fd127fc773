import { dirname } from 'node:path';
import { nodeEnvironment } from './environment.ts';
import type { FileSystem } from './file-system.ts';
import { closeQuietly, removeQuietly, writeAll } from './files.ts';
import { renameOver } from './rename.ts';

export interface ReplaceOptions {
  /** Where to write first: an unused name in the same directory. */
  readonly temporary: string;
  /** The permission bits of the new file. */
  readonly permissions?: number | undefined;
  /** Takes the place of the rename, for a caller that has a condition. It must leave no file at `temporary`. */
  readonly publish?: (() => Promise<void>) | undefined;
}

/**
 * Creates or replaces a file atomically and durably: it writes a temporary file, syncs it, renames it to `path`, and
 * syncs the directory. After a crash, `path` has the old content or the new.
 */
export async function replaceFile(
  fs: FileSystem,
  path: string,
  chunks: Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>,
  { temporary, permissions, publish = () => renameOver(fs, nodeEnvironment.clock, temporary, path) }: ReplaceOptions,
): Promise<void> {
  try {
    const file = await fs.open(temporary, 'create', { isExclusive: true, permissions });
    try {
      let position = 0;
      for await (const chunk of chunks)
        position = await writeAll(file, [typeof chunk === 'string' ? Buffer.from(chunk) : chunk], position);
      await file.sync();
    } finally {
      await closeQuietly(file);
    }
    await publish();
  } catch (error) {
    await removeQuietly(fs, temporary);
    throw error;
  }
  await fs.syncDirectory(dirname(path));
}
