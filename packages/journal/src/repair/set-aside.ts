import { basename, join } from 'node:path';
import type { Directory } from '../directory.ts';
import { unlessMissing } from '../io/errors.ts';
import { listIfAny, readWhole, writeSynced } from '../io/files.ts';

/**
 * Copies files into a new folder under `damaged`, durably, and returns where. The originals go only once the new
 * manifest is committed, so a crash at any step loses none of them.
 */
export async function copyAside(directory: Directory, paths: readonly string[]): Promise<string> {
  const { fs } = directory;
  const parent = join(directory.path, 'damaged');
  const taken = (await listIfAny(fs, parent)).map(Number).filter(Number.isSafeInteger);
  const folder = join(parent, String(Math.max(0, ...taken) + 1));
  await fs.makeDirectory(folder);
  for (const path of paths) {
    const bytes = await readWhole(fs, path).catch(unlessMissing);
    if (bytes) await writeSynced(fs, join(folder, basename(path)), [bytes]);
  }
  // The journal's own directory is synced with the catalog, before the manifest is replaced.
  await fs.syncDirectory(folder);
  await fs.syncDirectory(parent);
  return folder;
}
