import { randomUUID } from 'node:crypto';
import { JournalError } from '@arrow-journal/ipc';
import type { Remote } from '../archive/remote.ts';
import { encodeSnapshot, loadSnapshot, type Snapshot, snapshotOf, summaryOf } from '../archive/snapshot.ts';
import { throwIfAborted, unlessAborted } from '../base/abort.ts';
import type { Archive, ArchiveConnection } from '../base/archive.ts';
import { events } from '../base/events.ts';
import type { ProgressOptions } from '../base/progress.ts';
import { ProgressMeter } from '../base/progress.ts';
import { type CheckpointStore, MissingFile } from '../checkpoint/store.ts';
import type { BackgroundErrors } from '../io/background-errors.ts';
import { type Directory, parseCheckpointName } from '../io/directory.ts';
import type { Manifest } from '../manifest/manifest.ts';
import type { FileRecord, ManifestRoot } from '../stored/manifest.ts';
import type { Compactor } from '../write/compactor.ts';
import { ArchiveLinkWriter } from './archive-link.ts';
import { Job } from './job.ts';
import { uploadFiles } from './upload.ts';

export interface FlushOptions extends ProgressOptions {
  keepLocalBytes?: number | undefined;
}

/** What the archive holds, as far as this handle knows. */
interface ArchiveContents {
  readonly connection: ArchiveConnection;
  readonly sizes: Map<string, number>;
  /** The tag and the summary of the remote manifest. */
  tag: string | undefined;
  summary: string | undefined;
  mayHaveUnfinishedUploads: boolean;
}

/**
 * Returns the `names` that can be deleted once `snapshot` is committed. A later writer adds only later offsets, so a
 * deletion is safe however late it arrives. Files in a range that a repair lost are kept, since they may be intact.
 */
function obsoleteAmong(names: Iterable<string>, { root, files }: Snapshot): string[] {
  const needed = new Set(files.map((file) => file.name));
  return [...names].filter((name) => {
    const range = parseCheckpointName(name);
    if (!range || needed.has(name) || range.end > root.endOffset) return false;
    return !root.lost.some(({ from, to }) => from < range.end && to > range.start);
  });
}

function isAhead(remote: ManifestRoot, local: ManifestRoot): boolean {
  return remote.appends > local.appends || remote.endOffset > local.endOffset;
}

/**
 * Uploads checkpoints to the archive, then its manifest, and only then drops local copies. Appends never wait for it.
 *
 * The archive belongs to the journal that knows the token of the remote manifest. A new token is recorded locally as
 * `intended` before it is sent, and is kept until the remote manifest has changed. Every attempt with that token has
 * the same condition, so at most one succeeds, and this journal recognises it as its own however late it arrives.
 */
export class Archiver {
  readonly job: Job;
  readonly #link: ArchiveLinkWriter;
  /** The callers of `flush`, each of which is told of every upload. */
  readonly #waiters = new Set<(file: FileRecord) => void>();
  /** The archive has at least the rows before this offset. */
  #endOffset = 0;
  readonly #directory: Directory;
  readonly #manifest: Manifest;
  readonly #compactor: Compactor;
  readonly #store: CheckpointStore;
  readonly #remote: Remote;
  /** Cleared after any failure, because a failed write may still have taken effect. */
  #contents: ArchiveContents | undefined;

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
    this.#link = new ArchiveLinkWriter(manifest, compactor, archive.keepLocalBytes);
    this.job = new Job('archive', directory, errors, () => this.#catchUp());
  }

  /**
   * Waits for `checkpointed` and then for the archive to have every checkpoint, and returns the offset that the archive
   * reaches. It rejects at the first request that fails for good; the journal keeps trying in the background.
   */
  async flush(
    checkpointed: () => Promise<void>,
    totalRows: number,
    { keepLocalBytes, onProgress, signal }: FlushOptions,
  ): Promise<number> {
    throwIfAborted(signal);
    this.#link.keepLocalBytes = keepLocalBytes ?? this.#link.keepLocalBytes;
    const meter = Object.assign(new ProgressMeter(onProgress), { totalRows });
    // An error from the caller's `onProgress` ends this call, but is not a failure of the archive.
    const failed = new AbortController();
    const onUpload = (file: FileRecord) => {
      try {
        meter.advance(Math.min(file.end - file.start, totalRows - meter.rows), file.bytes);
      } catch (error) {
        failed.abort(error);
      }
    };
    this.#waiters.add(onUpload);
    try {
      const flushed = checkpointed().then(() => this.job.run());
      await unlessAborted(unlessAborted(flushed, signal), failed.signal);
    } catch (error) {
      failed.signal.throwIfAborted();
      throw error;
    } finally {
      this.#waiters.delete(onUpload);
    }
    // Files that were uploaded before this call have not been counted.
    if (meter.rows < totalRows) meter.advance(totalRows - meter.rows, 0);
    return this.#endOffset;
  }

  async #catchUp(): Promise<void> {
    throwIfAborted(this.#remote.signal);
    await this.#link.record({});
    const isAwaited = this.#waiters.size > 0;
    if (isAwaited) {
      // Compact first, or a due compaction would leave a new file to archive. The compaction job reports its own
      // failures.
      await this.#compactor.compactTiers().catch(() => {});
      // A caller of `flush` is promised that the archive has the rows now, so look again even if there is nothing to
      // commit.
      this.#contents = undefined;
    }
    try {
      do this.#contents ??= await this.#inspect();
      while (!(await this.#archive(this.#contents)));
      if (isAwaited) this.#checkPresence(this.#contents);
    } catch (error) {
      this.#contents = undefined;
      throw error;
    }
  }

  /**
   * Throws if the archive lacks a file. Only `flush` checks this: nothing can mend it, and later rows must still be
   * archived.
   */
  #checkPresence({ sizes }: ArchiveContents): void {
    const file = this.#manifest.files.find(({ isLocal, name, bytes }) => !isLocal && sizes.get(name) !== bytes);
    if (!file) return;
    const cause = `The archive at ${this.#remote.url} lacks ${file.name}, the only copy of its rows, or has it changed.`;
    throw new JournalError('CORRUPT', `${cause} Put that object back, or truncate the journal at offset ${file.end}.`);
  }

  /**
   * Reads the archive's state and finds out whether the last commit succeeded. Throws if another journal owns the
   * archive.
   */
  async #inspect(): Promise<ArchiveContents> {
    const { url, signal } = this.#remote;
    const connection = await this.#remote.connect();
    const stored = await loadSnapshot(connection, url, signal);
    const { committed, intended } = this.#link.stored;
    if (stored?.token !== committed) {
      if (!stored) throw lostManifest(url);
      // A copy of this directory has the same intended token, and may have archived more rows with it.
      const isOwn = stored.token === intended && !isAhead(stored.manifest.root, this.#manifest.root);
      await this.#link.record(isOwn ? { committed: intended, intended: randomUUID() } : { intended: undefined });
      if (!isOwn) throw takenOver(url, stored.manifest.root.id === this.#manifest.root.id);
    }
    const sizes = await connection.list(signal);
    const summary = stored && summaryOf(stored.manifest);
    return { connection, sizes, tag: stored?.tag, summary, mayHaveUnfinishedUploads: true };
  }

  /** Archives the journal as it is now. Returns false if it must start again. Later changes request the job again. */
  async #archive(contents: ArchiveContents): Promise<boolean> {
    // If nothing is new, nothing is committed, so merely opening a restored copy does not take over the archive.
    const isNew = contents.summary !== summaryOf(this.#manifest) || this.#link.stored.intended !== undefined;
    const snapshot = isNew ? snapshotOf(this.#manifest) : undefined;
    const files = snapshot?.files ?? [...this.#manifest.files];
    const { endOffset } = this.#manifest.root;
    if (!(await this.#upload(contents, files))) return false;
    if (!snapshot) await this.#link.record({}, files);
    else if (!(await this.#commit(contents, snapshot))) return false;
    this.#endOffset = endOffset;
    if (contents.mayHaveUnfinishedUploads) await contents.connection.abortUnfinishedUploads(this.#remote.signal);
    contents.mayHaveUnfinishedUploads = false;
    return true;
  }

  /** Returns false if a file was compacted or dropped before it could be uploaded. */
  async #upload({ connection, sizes }: ArchiveContents, files: readonly FileRecord[]): Promise<boolean> {
    const missing = files.filter((file) => file.isLocal && sizes.get(file.name) !== file.bytes);
    try {
      await uploadFiles(this.#store, connection, missing, (file) => {
        sizes.set(file.name, file.bytes);
        for (const waiter of this.#waiters) waiter(file);
      });
      return true;
    } catch (error) {
      if (error instanceof MissingFile && !this.#manifest.current(error.record)) return false;
      throw error;
    }
  }

  /** Returns false if an earlier attempt of this journal succeeded first. */
  async #commit(contents: ArchiveContents, snapshot: Snapshot): Promise<boolean> {
    const { connection, sizes } = contents;
    const { url, signal } = this.#remote;
    const token = this.#link.stored.intended ?? randomUUID();
    await this.#link.record({ intended: token });
    const tag = await connection.commitManifest(await encodeSnapshot(snapshot, token), contents.tag, signal);
    if (tag === undefined) {
      this.#contents = await this.#inspect();
      if (this.#contents.tag !== contents.tag) return false;
      throw new JournalError('IO_FAILED', `The server of ${url} refused a write whose condition held. Try again.`);
    }
    Object.assign(contents, { tag, summary: summaryOf(snapshot) });
    const obsolete = obsoleteAmong(sizes.keys(), snapshot);
    // Only a commit gives the right to delete. A new intended token forces another commit if the deleting is
    // interrupted.
    const intended = obsolete.length > 0 ? randomUUID() : undefined;
    await this.#link.record({ committed: token, intended }, snapshot.files);
    if (events.archive.hasSubscribers)
      events.archive.publish({ directory: this.#directory.path, endOffset: snapshot.root.endOffset });
    for (const name of obsolete) {
      await connection.remove(name, signal);
      sizes.delete(name);
    }
    await this.#link.record({ intended: undefined });
    return true;
  }
}

function takenOver(url: string, isSameJournal: boolean): JournalError {
  const cause = isSameJournal
    ? 'was written by another copy of this journal. Stop this writer, and restore from the archive to go on.'
    : 'belongs to another journal. Give each journal a prefix of its own.';
  return new JournalError('CONFLICT', `The archive at ${url} ${cause}`);
}

function lostManifest(url: string): JournalError {
  const advice = 'Check the endpoint, or put back the latest version of that object.';
  return new JournalError('CONFLICT', `${url}/MANIFEST is gone, so this may not be its latest writer. ${advice}`);
}
