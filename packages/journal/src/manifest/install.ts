import type { Directory } from '../io/directory.ts';
import { type Edit, encodeFrames, type ManifestRoot } from '../stored/manifest.ts';
import type { WalPosition } from '../stored/wal-position.ts';
import { SEGMENT_HEADER_BYTES } from '../wal/segment-header.ts';
import { prepareSegment } from '../wal/segments.ts';
import { writeCatalog, writeRoot } from './writer.ts';

/** Returns the start of a segment whose number has never been used in this directory. */
export async function freshWalPosition(directory: Directory, root: ManifestRoot | undefined): Promise<WalPosition> {
  const last = Math.max(
    (await directory.listSegments()).at(-1) ?? 0,
    root?.wal.segment ?? 0,
    root?.closedAt?.wal.segment ?? 0,
  );
  return { segment: last + 1, position: SEGMENT_HEADER_BYTES };
}

/**
 * Replaces the whole manifest with a new one that has an empty log. `root.wal` must come from `freshWalPosition`, and
 * `files` must be durable. The journal is unchanged until the last step.
 */
export async function installManifest(
  directory: Directory,
  root: ManifestRoot,
  { files, sources }: Edit,
): Promise<ManifestRoot> {
  const generation = Math.max(root.generation, (await directory.listCatalogs()).at(-1) ?? 0) + 1;
  await prepareSegment(directory, root.id, root.wal.segment);
  const bytes = await writeCatalog(directory, generation, 0, encodeFrames(files, sources));
  const catalog = { number: generation, bytes, records: files.length + sources.length };
  const closedAt = { wal: root.wal, endOffset: root.endOffset, appends: root.appends };
  const installed = { ...root, generation, catalog, closedAt, walPurgedTo: root.endOffset, recent: [] };
  await writeRoot(directory, installed);
  return installed;
}
