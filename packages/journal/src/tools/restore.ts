import { JournalError } from '@arrow-journal/ipc';
import { loadSnapshot } from '../archive/snapshot.ts';
import { throwIfAborted } from '../base/abort.ts';
import { type Archive, connectTo } from '../base/archive.ts';
import { Directory } from '../io/directory.ts';
import type { Environment } from '../io/environment.ts';
import { attempt } from '../io/errors.ts';
import { lockDirectory } from '../io/lock.ts';
import { freshWalPosition, installManifest } from '../manifest/install.ts';
import { readRoot } from '../manifest/load.ts';
import { newRoot } from '../manifest/manifest.ts';
import { writeRoot } from '../manifest/writer.ts';
import { syncAncestors } from '../write/recover.ts';

export interface RestoreResult {
  readonly startOffset: number;
  readonly endOffset: number;
  readonly checkpointFiles: number;
}

/** Creates a journal whose checkpoints are all in the archive. It downloads only the manifest. */
export async function restoreIn(
  environment: Environment,
  archive: Archive,
  location: string | URL,
  signal: AbortSignal = new AbortController().signal,
): Promise<RestoreResult> {
  const target = new Directory(location, environment);
  throwIfAborted(signal);
  const connection = await connectTo(archive);
  const remote = await loadSnapshot(connection, archive.url, signal).finally(() => connection.close());
  if (!remote) throw new JournalError('NOT_FOUND', `There is no archived journal at ${archive.url}. Check the URL.`);
  const { root, files, sources } = remote.manifest;
  await attempt(`restore into ${target.path}`, async () => {
    await target.fs.makeDirectory(target.path);
    const directory = await lockDirectory(target);
    try {
      // An interrupted restore leaves generation 0, which may be overwritten.
      if ((await readRoot(directory))?.generation) {
        throw new JournalError('CONFLICT', `${directory.path} holds a journal already. Restore into a new directory.`);
      }
      await directory.makeSubdirectories();
      await syncAncestors(directory);
      await writeRoot(directory, newRoot());
      const link = { url: archive.url, committed: remote.token, intended: undefined };
      const restored = { ...root, wal: await freshWalPosition(directory, root), archive: link };
      await installManifest(directory, restored, { files, sources: [...sources.values()] });
    } finally {
      await directory.unlock();
    }
  });
  return { startOffset: root.startOffset, endOffset: root.endOffset, checkpointFiles: files.length };
}
