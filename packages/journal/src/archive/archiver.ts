import { randomUUID } from 'node:crypto';
import { hasCode, JournalError } from '@arrow-journal/ipc';
import { checkFile } from '../checkpoint/check.ts';
import { type CheckpointStore, MissingFile } from '../checkpoint/store.ts';
import { type Directory, parseCheckpointName } from '../directory.ts';
import { events } from '../events.ts';
import type { FileRecord, Head } from '../manifest/format.ts';
import { firstPast, type Manifest } from '../manifest/manifest.ts';
import type { Compactor } from '../write/compactor.ts';
import { type BackgroundErrors, Job } from '../write/job.ts';
import type { Archive, ArchiveConnection } from './archive.ts';
import type { Remote } from './remote.ts';
import { encodeSnapshot } from './snapshot.ts';

interface Moment {
  readonly head: Head;
  readonly files: readonly FileRecord[];
  readonly snapshot: Uint8Array;
}

/** Changes whenever the manifest does in a way that the archive should know of. */
function summaryOf({ head, files, bytes }: Manifest): string {
  return [head.startOffset, head.endOffset, head.appends, head.watermark, head.schema, files.length, bytes].join();
}

/**
 * Whether a stored checkpoint can never be needed again: retention passed it, or a merged file took it in. Any other
 * stranger may be the upload of a restored writer that is about to commit.
 */
function isObsolete(name: string, { head, files }: Moment): boolean {
  const range = parseCheckpointName(name);
  if (!range) return false;
  const cover = files[firstPast(files, (file) => file.end > range.start)];
  return (
    range.end <= head.startOffset ||
    (cover !== undefined && cover.name !== name && cover.start <= range.start && cover.end >= range.end)
  );
}

/** Copies checkpoints to the archive, then the manifest, and only then lets local copies go. Appends never wait for it. */
export class Archiver {
  readonly job: Job;
  /** Told of each file as it is uploaded. */
  onUpload: ((file: FileRecord) => void) | undefined;
  readonly #directory: Directory;
  readonly #manifest: Manifest;
  readonly #compactor: Compactor;
  readonly #store: CheckpointStore;
  readonly #remote: Remote;
  readonly #archive: Archive;
  /** The names that this handle knows to be stored. Not set until the archive has been listed. */
  #stored: Set<string> | undefined;
  #archivedSummary: string | undefined;

  constructor(
    directory: Directory,
    manifest: Manifest,
    compactor: Compactor,
    store: CheckpointStore,
    archive: Archive,
    errors: BackgroundErrors,
  ) {
    this.#directory = directory;
    this.#manifest = manifest;
    this.#compactor = compactor;
    this.#store = store;
    this.#remote = store.remote!;
    this.#archive = archive;
    this.job = new Job('archive', directory, errors, () => this.#catchUp());
  }

  async #catchUp(): Promise<void> {
    const connection = await this.#remote.connect();
    while (this.#archivedSummary !== summaryOf(this.#manifest)) {
      let summary = '';
      const moment = await this.#compactor.exclusively(async (): Promise<Moment> => {
        summary = summaryOf(this.#manifest);
        return {
          head: this.#manifest.head,
          files: [...this.#manifest.files],
          snapshot: await encodeSnapshot(this.#manifest),
        };
      });
      if (!this.#stored) await this.#checkOwnership(connection);
      this.#stored ??= new Set(await connection.list(this.#remote.signal));
      if (!(await this.#uploadAll(connection, moment.files))) continue;
      await this.#commit(connection, moment);
      await this.#cleanUp(connection, moment);
      this.#archivedSummary = summary;
      // Whatever changed meanwhile has asked for a run of its own.
      return;
    }
  }

  /** Saves a stale writer its uploads. What keeps it out is the conditional write of `#commit`. */
  async #checkOwnership(connection: ArchiveConnection): Promise<void> {
    const { signal } = this.#remote;
    const remote = await connection.loadManifest(signal);
    const link = this.#manifest.head.archive!;
    if (remote?.token !== link.committed && (!remote || remote.token !== link.intended))
      throw conflict(this.#archive.url, remote !== undefined);
    if (link.intended !== undefined) await this.#link(remote?.token, undefined);
    await connection.abortUnfinishedUploads(signal);
  }

  /** False if a file was merged or dropped before its turn. */
  async #uploadAll(connection: ArchiveConnection, files: readonly FileRecord[]): Promise<boolean> {
    for (const file of files) {
      if (file.isArchived) continue;
      try {
        // A damaged file must not become the only copy without a word.
        const [damage] = await checkFile(this.#store, file);
        if (damage) throw damage;
        const read = async (position: number, length: number) =>
          (await this.#store.read(file, [{ position, length }]))[0]!;
        await connection.upload(file.name, { bytes: file.bytes, read }, this.#remote.signal);
      } catch (error) {
        if (error instanceof MissingFile && !this.#manifest.current(file)) return false;
        throw error;
      }
      this.#stored!.add(file.name);
      this.onUpload?.(file);
    }
    return true;
  }

  /** The token is recorded before it is sent, so that after a crash this journal knows the write for its own. */
  async #commit(connection: ArchiveConnection, { files, snapshot }: Moment): Promise<void> {
    const token = randomUUID();
    const { committed } = this.#manifest.head.archive!;
    try {
      await this.#link(committed, token);
      await connection.commitManifest({ token, snapshot }, [committed], this.#remote.signal);
      await this.#link(token, undefined, files);
    } catch (error) {
      // Whether the write took effect is found out before the next one.
      this.#stored = undefined;
      throw hasCode(error, 'CONFLICT') ? conflict(this.#archive.url, true) : error;
    }
    if (events.archive.hasSubscribers)
      events.archive.publish({ directory: this.#directory.path, endOffset: files.at(-1)?.end ?? 0 });
  }

  #link(
    committed: string | undefined,
    intended: string | undefined,
    archived: readonly FileRecord[] = [],
  ): Promise<void> {
    return this.#compactor.exclusively((writer) => {
      const current = archived.flatMap((file) => this.#manifest.current(file) ?? []).filter((file) => file.isLocal);
      let localBytes = this.#manifest.files.reduce((sum, file) => sum + (file.isLocal ? file.bytes : 0), 0);
      const files = current.flatMap((file) => {
        const isLocal = localBytes <= this.#archive.keepLocalBytes;
        if (!isLocal) localBytes -= file.bytes;
        return isLocal && file.isArchived ? [] : [{ ...file, isLocal, isArchived: true }];
      });
      return writer.commit({ archive: { url: this.#archive.url, committed, intended } }, { files, sources: [] });
    });
  }

  async #cleanUp(connection: ArchiveConnection, moment: Moment): Promise<void> {
    for (const name of this.#stored!) {
      if (!isObsolete(name, moment)) continue;
      await connection.remove(name, this.#remote.signal);
      this.#stored!.delete(name);
    }
  }
}

function conflict(url: string, hasManifest: boolean): JournalError {
  const cause = hasManifest
    ? 'was written by another journal, or by another copy of this one'
    : 'has lost its manifest';
  return new JournalError(
    'CONFLICT',
    `The archive at ${url} ${cause}. Nothing there was changed. Stop this writer, or restore from the archive.`,
  );
}
