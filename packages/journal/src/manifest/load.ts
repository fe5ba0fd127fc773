import { offsetsOf } from '../base/offset-range.ts';
import type { Directory } from '../io/directory.ts';
import { Damage, unlessMissing } from '../io/errors.ts';
import { readRange, readWhole, withFile } from '../io/files.ts';
import { decodeFrames, decodeRoot, type Edit, type ManifestRoot } from '../stored/manifest.ts';
import { Manifest } from './manifest.ts';

/** Returns undefined if the directory holds no journal. */
export async function readRoot(directory: Directory): Promise<ManifestRoot | undefined> {
  const read = () => readWhole(directory.fs, directory.manifest).catch(unlessMissing);
  let bytes = await read();
  if (!bytes && (await directory.hasData())) {
    // Another process may have created the journal since the first read.
    bytes = await read();
    if (!bytes) throw new Damage(directory.manifest, 'it is missing, though the directory holds journal data');
  }
  return bytes && decodeRoot(bytes, directory.manifest);
}

/** Reads the edits in the catalog after its first `skippedBytes`, followed by those in the root. */
export async function readEdits(directory: Directory, root: ManifestRoot, skippedBytes = 0): Promise<Edit[]> {
  const { number, bytes } = root.catalog;
  if (bytes <= skippedBytes) return [...root.recent];
  const path = directory.catalog(number);
  const frames = await withFile(directory.fs, path, 'read', async (file) =>
    (await file.size()) < bytes ? undefined : readRange(file, skippedBytes, bytes - skippedBytes),
  ).catch(unlessMissing);
  if (frames?.length !== bytes - skippedBytes) throw new Damage(path, 'it is missing or cut short');
  return [...decodeFrames(frames, path), ...root.recent];
}

export async function loadManifest(directory: Directory, root: ManifestRoot): Promise<Manifest> {
  const manifest = new Manifest(root);
  manifest.apply(root, await readEdits(directory, root));
  manifest.check(directory.manifest);
  return manifest;
}

/** Throws if a checkpoint that should be on this disk is not. */
export async function checkPresence(directory: Directory, manifest: Manifest): Promise<void> {
  const present = new Set(await directory.listCheckpoints());
  const missing = manifest.files.find((file) => file.isLocal && !present.has(file.name));
  if (missing) throw new Damage(directory.checkpoint(missing.name), 'it is missing', offsetsOf(missing));
}
