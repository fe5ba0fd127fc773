import { type Directory, temporaryIn } from '../io/directory.ts';
import { removeQuietly, withFile, writeAll } from '../io/files.ts';
import { replaceFile } from '../io/replace-file.ts';
import { type Edit, encodeFrames, encodeRoot, type FileRecord, type ManifestRoot } from '../stored/manifest.ts';
import type { Manifest } from './manifest.ts';

export type RootChanges = Partial<Omit<ManifestRoot, 'generation' | 'catalog' | 'recent'>>;

const NO_EDIT: Edit = { files: [], sources: [] };
const recordsOf = ({ files, sources }: Edit) => files.length + sources.length;

/** Replaces the manifest file in one atomic, durable step. */
export async function writeRoot(directory: Directory, root: ManifestRoot, beforeRename?: () => void): Promise<void> {
  const { fs } = directory;
  const temporary = temporaryIn(directory.path);
  const publish = () => {
    beforeRename?.();
    return fs.rename(temporary, directory.manifest);
  };
  await replaceFile(fs, directory.manifest, [encodeRoot(root)], { temporary, publish });
}

/** Writes frames to a catalog from `position`, durably, and returns where they end. Position 0 makes the file. */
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
  /** A commit failed after it may have replaced the file, so the disk may hold either version. */
  isInDoubt = false;
  /** Set to refuse every later commit, so that a reader who saw the one in doubt never sees it undone. */
  failure: Error | undefined;
  readonly #directory: Directory;
  readonly #manifest: Manifest;
  #generation: number;
  /** What failed commits wrote. The manifest on disk may name these until the next commit succeeds. */
  #doubtfulFiles: FileRecord[] = [];
  readonly #catalogs: Set<number>;

  constructor(directory: Directory, manifest: Manifest) {
    this.#directory = directory;
    this.#manifest = manifest;
    this.#generation = manifest.root.generation;
    this.#catalogs = new Set(manifest.root.catalog.bytes > 0 ? [manifest.root.catalog.number] : []);
  }

  /** `onCommit` runs in the same turn as the change becomes visible. If this throws, the manifest in memory is unchanged. */
  async commit(changes: RootChanges, edit = NO_EDIT, onCommit?: () => void): Promise<void> {
    if (this.failure) throw this.failure;
    const generation = ++this.#generation;
    let root: ManifestRoot;
    try {
      root = { ...this.#manifest.root, ...changes, ...(await this.#place(edit, generation)), generation };
      await writeRoot(this.#directory, root, () => {
        this.isInDoubt = true;
      });
    } catch (error) {
      this.#doubtfulFiles.push(...edit.files);
      if (!this.isInDoubt) await this.#removeUnused([]);
      throw error;
    }
    this.isInDoubt = false;
    const displaced = this.#manifest.apply(root, [edit]);
    onCommit?.();
    await this.#removeUnused(displaced);
  }

  /** Finds the edit a place: in the head, at the end of the catalog, or in a new catalog without dead records. */
  async #place(edit: Edit, generation: number): Promise<Pick<ManifestRoot, 'catalog' | 'recent'>> {
    const { root, files, sources } = this.#manifest;
    const { catalog } = root;
    const recent = recordsOf(edit) > 0 ? [...root.recent, edit] : root.recent;
    const added = recent.reduce((sum, each) => sum + recordsOf(each), 0);
    const { recentEditBytes } = this.#directory.sizes;
    const isSmall = added < recentEditBytes / 16 && JSON.stringify(recent).length < recentEditBytes;
    // A commit in doubt may count bytes of the catalog that an append would overwrite.
    if (isSmall && !this.isInDoubt) return { catalog, recent };
    const live = files.length + sources.size + recordsOf(edit);
    if (catalog.bytes > 0 && catalog.records + added <= live * 3 && !this.isInDoubt) {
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
