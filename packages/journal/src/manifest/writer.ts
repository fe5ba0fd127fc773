import type { Directory } from '../io/directory.ts';
import { isDiskFull, unlessDiskFull } from '../io/errors.ts';
import { removeQuietly, withFile, writeAll } from '../io/files.ts';
import { FORMAT_VERSION } from '../stored/envelope.ts';
import {
  type Edit,
  editBytes,
  encodeFrames,
  encodeRoot,
  type FileRecord,
  type ManifestRoot,
} from '../stored/manifest.ts';
import type { Manifest } from './manifest.ts';
import { startingAt } from './manifest.ts';

export type RootChanges = Partial<Omit<ManifestRoot, 'version' | 'generation' | 'catalog' | 'recent'>>;

const NO_EDIT: Edit = { files: [], sources: [] };
const recordsOf = ({ files, sources }: Edit) => files.length + sources.length;

/** Replaces the MANIFEST file, atomically and durably. */
export function writeRoot(directory: Directory, root: ManifestRoot, beforeRename?: () => void): Promise<void> {
  return directory.replace(directory.manifest, encodeRoot(root), beforeRename);
}

/**
 * Writes frames to a catalog at `position`, syncs them, and returns the position after them. Position 0 creates the
 * file.
 */
export async function writeCatalog(
  directory: Directory,
  number: number,
  position: number,
  frames: Iterable<Uint8Array>,
) {
  const end = await withFile(
    directory.fs,
    directory.catalog(number),
    position === 0 ? 'create' : 'update',
    async (file) => {
      let written = position;
      for (const frame of frames) written = await writeAll(file, [frame], written);
      await file.sync();
      return written;
    },
  );
  if (position === 0) await directory.fs.syncDirectory(directory.path);
  return end;
}

function* framesOf(edits: readonly { files: Iterable<FileRecord>; sources: Iterable<Edit['sources'][number]> }[]) {
  for (const { files, sources } of edits) yield* encodeFrames(files, sources);
}

/** Commits changes to the manifest, one call at a time, and removes the files that they leave unused. */
export class ManifestWriter {
  /** True if a commit failed at or after its rename, so that the disk may hold either version. */
  isInDoubt = false;
  /** If set, every later commit throws this. A reader that saw the commit in doubt then never sees it undone. */
  failure: Error | undefined;
  readonly #directory: Directory;
  readonly #manifest: Manifest;
  #generation: number;
  /** The checkpoints of failed commits. The manifest on disk may list them until the next commit succeeds. */
  #doubtfulFiles: FileRecord[] = [];
  readonly #catalogs: Set<number>;
  /** Changes that go into the next commit that succeeds. */
  #deferred: RootChanges = {};
  /** The paths of the start markers, and the checkpoints that one of them drops but that are not removed yet. */
  #markers: string[] = [];
  readonly #dropped: FileRecord[] = [];

  constructor(directory: Directory, manifest: Manifest) {
    this.#directory = directory;
    this.#manifest = manifest;
    this.#generation = manifest.root.generation;
    this.#catalogs = new Set(manifest.root.catalog.bytes > 0 ? [manifest.root.catalog.number] : []);
  }

  /**
   * Makes a new writer's first commit if one is needed: to store changes, to upgrade the format, to shrink the catalog
   * or to replace a start marker. After an upgrade, releases that cannot read what this one writes are refused.
   *
   * A writer must open on a full disk, or it could never free any space. So unless there are `required` changes, a
   * commit that finds no room is left for the next one.
   */
  async start(required: RootChanges, optional: RootChanges): Promise<void> {
    this.#markers = (await this.#directory.listStartMarkers()).map((marker) => marker.path);
    this.#deferred = optional;
    const isDue = this.#manifest.root.version < FORMAT_VERSION || this.#isBloated() || this.#markers.length > 0;
    if (Object.keys(required).length > 0) await this.commit(required);
    else if (isDue || Object.keys(optional).length > 0) await this.commit({}).catch(unlessDiskFull);
  }

  /**
   * Drops the checkpoints before `startOffset`. If the disk has no room for a new root, it records the offset in the
   * name of an empty file, removes the checkpoints, and then tries the commit again.
   */
  async dropBefore(startOffset: number): Promise<void> {
    const { fs, path, lockFile } = this.#directory;
    const changes = startingAt(this.#manifest.root, startOffset);
    try {
      return await this.commit(changes);
    } catch (error) {
      // A marker belongs to one generation, so it must be known which one the disk holds.
      if (!isDiskFull(error) || this.isInDoubt) throw error;
    }
    const root = { ...this.#manifest.root, ...changes };
    const marker = this.#directory.startMarker(root);
    // Some file systems refuse even an empty file when they are full, but still allow another name for one.
    await withFile(fs, marker, 'create', async () => {}).catch((error) =>
      isDiskFull(error) ? fs.link(lockFile, marker).catch(() => Promise.reject(error)) : Promise.reject(error),
    );
    this.#markers.push(marker);
    // Readers may have seen the marker, so the rows stay dropped even if the sync fails.
    this.#dropped.push(...this.#manifest.apply(root, []));
    await fs.syncDirectory(path);
    await this.#removeUnused(this.#dropped.splice(0));
    await this.commit({}).catch(unlessDiskFull);
  }

  /** `onCommit` runs synchronously with the change in memory. If this throws, the manifest in memory is unchanged. */
  async commit(changes: RootChanges, edit = NO_EDIT, onCommit?: () => void): Promise<void> {
    if (this.failure) throw this.failure;
    const generation = ++this.#generation;
    let root: ManifestRoot;
    try {
      root = {
        ...this.#manifest.root,
        ...this.#deferred,
        ...changes,
        ...(await this.#place(edit, generation)),
        generation,
        version: FORMAT_VERSION,
      };
      await writeRoot(this.#directory, root, () => {
        this.isInDoubt = true;
      });
    } catch (error) {
      this.#doubtfulFiles.push(...edit.files);
      if (!this.isInDoubt) await this.#removeUnused([]);
      throw error;
    }
    this.isInDoubt = false;
    this.#deferred = {};
    const displaced = this.#manifest.apply(root, [edit]);
    onCommit?.();
    await this.#removeUnused([...displaced, ...this.#dropped.splice(0)]);
    for (const marker of this.#markers.splice(0)) await removeQuietly(this.#directory.fs, marker);
  }

  /** Stores the edit in the root, at the end of the catalog, or in a new catalog that leaves out obsolete records. */
  async #place(edit: Edit, generation: number): Promise<Pick<ManifestRoot, 'catalog' | 'recent'>> {
    const { root, files, sources } = this.#manifest;
    const { catalog } = root;
    const recent = recordsOf(edit) > 0 ? [...root.recent, edit] : root.recent;
    const added = recent.reduce((sum, each) => sum + recordsOf(each), 0);
    const addedBytes = recent.reduce((sum, each) => sum + editBytes(each), 0);
    // A commit in doubt may refer to catalog bytes that appending would overwrite, so it forces a new catalog.
    const mayKeepCatalog = !this.isInDoubt && !this.#isBloated(addedBytes, editBytes(edit));
    if (mayKeepCatalog && addedBytes < this.#directory.sizes.recentEditBytes) return { catalog, recent };
    const live = files.length + sources.size + recordsOf(edit);
    if (mayKeepCatalog && catalog.bytes > 0) {
      const bytes = await writeCatalog(this.#directory, catalog.number, catalog.bytes, framesOf(recent));
      return { catalog: { number: catalog.number, bytes, records: catalog.records + added }, recent: [] };
    }
    this.#catalogs.add(generation);
    const bytes = await writeCatalog(
      this.#directory,
      generation,
      0,
      framesOf([{ files, sources: sources.values() }, edit]),
    );
    return { catalog: { number: generation, bytes, records: live }, recent: [] };
  }

  /**
   * Whether over two thirds of the catalog would be obsolete after it grew by `addedBytes`, of which `newBytes` are
   * live.
   */
  #isBloated(addedBytes = 0, newBytes = 0): boolean {
    const { root, liveBytes } = this.#manifest;
    const slackBytes = this.#directory.sizes.recentEditBytes;
    return root.catalog.bytes + addedBytes > 3 * Math.max(liveBytes, newBytes) + slackBytes;
  }

  async #removeUnused(displaced: readonly FileRecord[]): Promise<void> {
    const directory = this.#directory;
    for (const file of [...displaced, ...this.#doubtfulFiles.splice(0)]) {
      if (file.isLocal && !this.#manifest.current(file)?.isLocal)
        await removeQuietly(directory.fs, directory.checkpoint(file.name));
    }
    for (const number of this.#catalogs) {
      if (number === this.#manifest.root.catalog.number) continue;
      this.#catalogs.delete(number);
      await removeQuietly(directory.fs, directory.catalog(number));
    }
  }
}
