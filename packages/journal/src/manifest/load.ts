import { offsetsOf } from '../base/offset-range.ts';
import type { Directory } from '../io/directory.ts';
import { Damage, isMissing, unlessMissing } from '../io/errors.ts';
import { readRange, readWhole, withFile } from '../io/files.ts';
import type { FileRecord } from '../stored/manifest.ts';
import { badFrame, decodeFrames, decodeRoot, type Edit, type ManifestRoot, measureFrames } from '../stored/manifest.ts';
import type { SourceRecord } from '../stored/source.ts';
import { Manifest, startingAt } from './manifest.ts';

/** Reads the root, with the start offset of any start marker. Returns undefined if the directory holds no journal. */
export async function readRoot(directory: Directory): Promise<ManifestRoot | undefined> {
  // Markers are listed first, because a marker is removed only after the commit that makes it unnecessary.
  const markers = await directory.listStartMarkers();
  const read = () => readWhole(directory.fs, directory.manifest).catch(unlessMissing);
  let bytes = await read();
  if (!bytes && (await directory.hasData())) {
    // Another process may have created the journal since the first read.
    bytes = await read();
    if (!bytes) throw new Damage(directory.manifest, 'it is missing, though the directory holds journal data');
  }
  let root = bytes && decodeRoot(bytes, directory.manifest);
  for (const { path, startOffset } of markers) {
    if (root && startOffset > root.startOffset && path === directory.startMarker({ ...root, startOffset }))
      root = { ...root, ...startingAt(root, startOffset) };
  }
  return root;
}

const CATALOG_READ_BYTES = 2 ** 22;

/**
 * Reads the edits in the catalog after its first `skippedBytes`, followed by those in the root. The catalog is read in
 * pieces and only the last record of each source is kept, so memory follows what is live and not the file's size.
 */
export async function readEdits(directory: Directory, root: ManifestRoot, skippedBytes = 0): Promise<Edit[]> {
  const { number, bytes } = root.catalog;
  if (bytes <= skippedBytes) return [...root.recent];
  const path = directory.catalog(number);
  const cutShort = () => new Damage(path, 'it is missing or cut short');
  const files: FileRecord[] = [];
  const sources = new Map<string, SourceRecord>();
  await withFile(directory.fs, path, 'read', async (file) => {
    if ((await file.size()) < bytes) throw cutShort();
    for (let position = skippedBytes, wanted = 0; position < bytes; ) {
      if (wanted > bytes - position) throw badFrame(path, position);
      const length = Math.min(bytes - position, Math.max(wanted, CATALOG_READ_BYTES));
      const piece = await readRange(file, position, length);
      if (piece.length < length) throw cutShort();
      const { end, nextBytes } = measureFrames(piece);
      for (const edit of decodeFrames(piece.subarray(0, end), path, position)) {
        for (const each of edit.files) files.push(each);
        for (const source of edit.sources) sources.set(source[0], source);
      }
      position += end;
      wanted = nextBytes;
    }
  }).catch((error) => Promise.reject(isMissing(error) ? cutShort() : error));
  return [{ files, sources: [...sources.values()] }, ...root.recent];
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

/** Reads the root synchronously, as it is stored: start markers are not applied. */
export function readRootBlocking(directory: Directory): ManifestRoot {
  return decodeRoot(directory.fs.readBlocking(directory.manifest), directory.manifest);
}

/** Whether the manifest on disk is `root`, or the commit that follows it. */
export function isCurrentRoot(directory: Directory, root: ManifestRoot): boolean {
  try {
    const { id, generation } = readRootBlocking(directory);
    return id === root.id && [root.generation, root.generation + 1].includes(generation);
  } catch {
    return false;
  }
}
