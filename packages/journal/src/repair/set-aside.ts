import { basename, join } from 'node:path';
import type { Directory } from '../io/directory.ts';
import { unlessMissing } from '../io/errors.ts';
import { listIfAny, readPieces, withFile, writeSynced } from '../io/files.ts';
import type { FileRecord } from '../stored/manifest.ts';

/**
 * Lists the files that a repair replaces or removes, except cursors. Other tools might still recover data from them.
 */
export async function replacedFiles(directory: Directory, kept: readonly FileRecord[]): Promise<string[]> {
  const names = new Set(kept.filter((file) => file.isLocal).map((file) => file.name));
  return [
    directory.manifest,
    ...(await directory.listCatalogs()).map((number) => directory.catalog(number)),
    ...(await directory.listSegments()).map((segment) => directory.segment(segment)),
    ...(await directory.listCheckpoints()).filter((name) => !names.has(name)).map((name) => directory.checkpoint(name)),
  ];
}

/**
 * Durably copies files into a new folder under `damaged`, and returns that folder. The originals are removed only after
 * the new manifest is committed, so a crash loses none of them.
 */
export async function copyAside(directory: Directory, paths: readonly string[]): Promise<string> {
  const { fs } = directory;
  const parent = join(directory.path, 'damaged');
  const taken = (await listIfAny(fs, parent)).map(Number).filter(Number.isSafeInteger);
  const folder = join(parent, String(Math.max(0, ...taken) + 1));
  await fs.makeDirectory(folder);
  for (const path of paths) {
    await withFile(fs, path, 'read', (file) => writeSynced(fs, join(folder, basename(path)), readPieces(file))).catch(
      unlessMissing,
    );
  }
  for (const path of [folder, parent, directory.path]) await fs.syncDirectory(path);
  return folder;
}

/** Saves the report before the commit. After a crash, a second repair would find nothing wrong and report no losses. */
export async function saveReport({ fs }: Directory, folder: string, report: object): Promise<void> {
  const json = JSON.stringify(report, (_, value) => (typeof value === 'bigint' ? String(value) : value), 2);
  await writeSynced(fs, join(folder, 'report.json'), [Buffer.from(`${json}\n`)]);
  await fs.syncDirectory(folder);
}
