import type { Manifest } from '../manifest/manifest.ts';
import type { ArchiveLink, FileRecord } from '../stored/manifest.ts';
import type { Compactor } from '../write/compactor.ts';

const DEFAULT_KEEP_LOCAL_BYTES = 2 ** 30;

/** Updates what the local manifest records about the archive: the tokens, and which files are archived or local. */
export class ArchiveLinkWriter {
  /** If set, it replaces the stored limit at the next `record`. */
  keepLocalBytes: number | undefined;
  readonly #manifest: Manifest;
  readonly #compactor: Compactor;

  constructor(manifest: Manifest, compactor: Compactor, keepLocalBytes: number | undefined) {
    this.#manifest = manifest;
    this.#compactor = compactor;
    this.keepLocalBytes = keepLocalBytes;
  }

  get stored(): ArchiveLink {
    return this.#manifest.root.archive!;
  }

  /**
   * Commits the new tokens and file states, if any changed. `archived` are the files that the remote manifest lists, in
   * offset order. Their local copies are dropped, oldest first, until `keepLocalBytes` is met.
   */
  record(tokens: Partial<Pick<ArchiveLink, 'committed' | 'intended'>>, archived: readonly FileRecord[] = []) {
    return this.#compactor.exclusively(async (writer) => {
      const { stored } = this;
      const limit = this.keepLocalBytes ?? stored.keepLocalBytes;
      // JSON has no Infinity.
      const next = { ...stored, ...tokens, keepLocalBytes: limit && Math.min(limit, Number.MAX_SAFE_INTEGER) };
      const files = this.#changesTo(archived, limit ?? DEFAULT_KEEP_LOCAL_BYTES);
      const isSame = (['committed', 'intended', 'keepLocalBytes'] as const).every((key) => next[key] === stored[key]);
      if (!isSame || files.length > 0) await writer.commit({ archive: next }, { files, sources: [] });
    });
  }

  #changesTo(archived: readonly FileRecord[], keepLocalBytes: number): FileRecord[] {
    let localBytes = this.#manifest.files.reduce((sum, file) => sum + (file.isLocal ? file.bytes : 0), 0);
    return archived.flatMap((each) => {
      const file = this.#manifest.current(each);
      if (!file?.isLocal) return [];
      const isLocal = localBytes <= keepLocalBytes;
      if (!isLocal) localBytes -= file.bytes;
      return isLocal && file.isArchived ? [] : [{ ...file, isLocal, isArchived: true }];
    });
  }
}
