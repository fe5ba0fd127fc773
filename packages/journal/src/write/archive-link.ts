import type { Manifest } from '../manifest/manifest.ts';
import type { ArchiveLink, FileRecord } from '../stored/manifest.ts';
import type { Compactor } from '../write/compactor.ts';

const DEFAULT_KEEP_LOCAL_BYTES = 2 ** 30;

/** What the local manifest says of the archive: the tokens, which files it has, and which of those stay local. */
export class ArchiveLinkWriter {
  /** Takes the place of the stored limit at the next `record`. */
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
   * Durably notes what is new, if anything is. `archived` are named by the remote manifest, in offset order; their
   * local copies go as far as the limit asks.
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
