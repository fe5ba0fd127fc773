import { hasCode } from '@arrow-journal/ipc';
import { Remote } from '../archive/remote.ts';
import { throwIfAborted } from '../base/abort.ts';
import type { Archive } from '../base/archive.ts';
import { offsetsOf, UNKNOWN_END } from '../base/offset-range.ts';
import { toSettings } from '../base/options.ts';
import { checkProgressOptions, ProgressMeter, type ProgressOptions } from '../base/progress.ts';
import { checkFile } from '../checkpoint/check.ts';
import { CheckpointStore, MissingFile } from '../checkpoint/store.ts';
import { Directory } from '../io/directory.ts';
import { type Environment, nodeEnvironment } from '../io/environment.ts';
import { attempt, Damage, unlessMissing } from '../io/errors.ts';
import { withFile } from '../io/files.ts';
import { Follower } from '../read/follower.ts';
import { DroppedDuringRead, History } from '../read/history.ts';
import { cursorPastEnd, listCursors, type StoredCursor } from '../stored/cursors.ts';
import type { FileRecord } from '../stored/manifest.ts';
import { takeInventory } from './inventory.ts';
import { asDamage } from './partial-manifest.ts';

export interface VerifyOptions extends ProgressOptions {
  /** Gives access to the checkpoints that are only in the archive, so that they are checked too. */
  archive?: Archive | undefined;
}

export interface Problem {
  /** A path, or the URL of an archived checkpoint. */
  readonly file: string;
  readonly problem: string;
  /** The offsets that it affects, as far as they are known. */
  readonly from: number | undefined;
  readonly to: number | undefined;
}

export interface VerifyReport {
  readonly ok: boolean;
  readonly problems: readonly Problem[];
  /** The number of rows that were checked. */
  readonly rows: number;
  readonly checkpointFiles: number;
  /**
   * The number of checkpoints that were not checked, because they are only in the archive and no `archive` was given.
   */
  readonly uncheckedFiles: number;
}

/**
 * Finds the file that now holds `offset`, after `missing` was not found. Returns `missing` itself if the manifest still
 * needs it, and undefined if its rows were dropped.
 */
async function holderNow(follower: Follower, missing: FileRecord, offset: number): Promise<FileRecord | undefined> {
  const remote = follower.store.remote!;
  await follower.refresh();
  // A restored journal lists files that the archive's writer may since have compacted or dropped.
  if (!missing.isLocal) await remote.reload();
  const manifest = (!missing.isLocal && remote.latest) || follower.state.manifest;
  const holder = manifest.fileFrom(offset);
  if (holder?.name === missing.name && holder.isLocal === missing.isLocal) return missing;
  if (holder && holder.start < missing.end) return holder;
  return manifest.root.startOffset >= missing.end ? undefined : missing;
}

/** One call of `verify`. */
class Verifier {
  readonly #found: Damage[] = [];
  readonly #directory: Directory;
  readonly #environment: Environment;
  readonly #options: VerifyOptions;
  readonly #meter: ProgressMeter;
  #checkpointFiles = 0;
  #uncheckedFiles = 0;

  constructor(directory: Directory, environment: Environment, options: VerifyOptions) {
    this.#directory = directory;
    this.#environment = environment;
    this.#options = options;
    this.#meter = new ProgressMeter(options.onProgress);
  }

  async run(): Promise<VerifyReport> {
    const { archive, signal } = this.#options;
    throwIfAborted(signal);
    // Read the cursors before the log, so that a live consumer cannot seem to be past the end.
    const { cursors, damage } = listCursors(this.#directory);
    const settings = toSettings({ readOnly: true, archive });
    // A follower checks the manifest and the log, and can tell a live writer's changes from damage.
    const opened = await Follower.open(this.#directory, settings, this.#environment, 'full').catch(asDamage);
    if (opened instanceof Damage) await this.#checkRemains(opened);
    else await this.#checkOpen(opened, cursors).finally(() => opened.close());
    const problems = [...this.#found, ...damage].map(({ file, problem, offsets }) => {
      return { file, problem, from: offsets?.from, to: offsets?.to === UNKNOWN_END ? undefined : offsets?.to };
    });
    const counts = { checkpointFiles: this.#checkpointFiles, uncheckedFiles: this.#uncheckedFiles };
    return { ok: problems.length === 0, problems, rows: this.#meter.rows, ...counts };
  }

  async #checkOpen(follower: Follower, cursors: readonly StoredCursor[]): Promise<void> {
    const { manifest, active } = follower.state;
    const { startOffset, endOffset: walStart } = manifest.root;
    const { endOffset } = active;
    this.#meter.totalRows = this.#reachableRows(manifest.files) + endOffset - walStart;
    await this.#checkWalRows(follower, walStart, endOffset);
    for (let offset = startOffset; offset < walStart; ) {
      const file = follower.state.manifest.fileFrom(offset);
      if (!file || file.start >= walStart) break;
      offset = await this.#checkMovingFile(follower, file, offset, walStart);
    }
    this.#found.push(...cursors.flatMap((cursor) => cursorPastEnd(this.#directory, cursor, endOffset) ?? []));
  }

  /** Decodes the rows in the WAL, as a read would. Their checksums were verified on opening. */
  async #checkWalRows(follower: Follower, from: number, to: number): Promise<void> {
    if (from === to) return;
    try {
      for await (const { batch } of new History(follower, follower.state.active.spec!, follower.state.active).pieces(
        from,
        to,
      ))
        this.#advance(batch.rows, 0);
    } catch (error) {
      if (!hasCode(error, 'OFFSET_TRUNCATED') && !(error instanceof DroppedDuringRead))
        this.#found.push(asDamage(error));
    }
  }

  /** Checks a file that a writer may compact, archive or drop in the meantime, and returns the next offset to check. */
  async #checkMovingFile(follower: Follower, file: FileRecord, from: number, to: number): Promise<number> {
    const { rows } = this.#meter;
    const damage = await this.#checkFile(follower.store, file, from, to);
    const holder = damage[0] instanceof MissingFile ? await holderNow(follower, file, from) : file;
    if (holder === file) this.#record(file, damage);
    else this.#meter.rows = rows;
    return holder === file || !holder ? file.end : this.#checkMovingFile(follower, holder, from, to);
  }

  /** Opening stopped at the `first` damage. This finds the rest. */
  async #checkRemains(first: Damage): Promise<void> {
    const { manifest, base, files, audit } = await takeInventory(this.#directory);
    if (!audit.damage.some(({ file }) => file === first.file)) this.#found.push(first);
    this.#found.push(...audit.damage);
    const records: FileRecord[] = [];
    for (const { isListed, record } of files) {
      if (manifest && !isListed) continue;
      if (record instanceof Damage) this.#found.push(record);
      else records.push(record);
    }
    this.#meter.totalRows = this.#reachableRows(records);
    const remote = new Remote(() => base, this.#options.archive, this.#environment);
    try {
      const store = new CheckpointStore(this.#directory, remote);
      for (const file of records) this.#record(file, await this.#checkFile(store, file, file.start, file.end));
    } finally {
      await remote.close();
    }
  }

  /** Checks a whole file, but counts only its rows between `from` and `to` as progress. */
  async #checkFile(store: CheckpointStore, file: FileRecord, from: number, to: number): Promise<Damage[]> {
    if (!this.#canReach(file)) return [];
    const damage = await checkFile(store, file, (block) => {
      this.#advance(Math.max(0, Math.min(to, block.to) - Math.max(from, block.from)), block.place.bodyBytes);
    });
    if (damage.length > 0 || !file.isLocal) return damage;
    // Our reads never look at bytes after the footer, but other Arrow readers fail on them.
    const path = store.pathOf(file);
    const size = await withFile(this.#directory.fs, path, 'read', (handle) => handle.size()).catch(unlessMissing);
    const offsets = offsetsOf(file);
    return (size ?? 0) > file.bytes ? [new Damage(path, 'bytes follow its footer', offsets)] : [];
  }

  #record(file: FileRecord, damage: readonly Damage[]): void {
    if (this.#canReach(file)) this.#checkpointFiles++;
    else this.#uncheckedFiles++;
    this.#found.push(...damage);
  }

  #canReach(file: FileRecord): boolean {
    return file.isLocal || this.#options.archive !== undefined || this.#environment.findArchive !== undefined;
  }

  #reachableRows(files: readonly FileRecord[]): number {
    return files.reduce((rows, file) => rows + (this.#canReach(file) ? file.end - file.start : 0), 0);
  }

  #advance(rows: number, bytes: number): void {
    throwIfAborted(this.#options.signal);
    this.#meter.advance(rows, bytes);
  }
}

export function verifyDirectory(
  directory: Directory,
  environment: Environment,
  options: VerifyOptions,
): Promise<VerifyReport> {
  return new Verifier(directory, environment, options).run();
}

export async function verifyJournalIn(
  environment: Environment,
  location: string | URL,
  options: VerifyOptions = {},
): Promise<VerifyReport> {
  const checked = { ...checkProgressOptions(options, ['archive']), archive: options.archive };
  const directory = new Directory(location, environment);
  return attempt(`verify ${directory.path}`, () => verifyDirectory(directory, environment, checked));
}

/** Checks every checksum and the continuity of offsets. It changes nothing, and may run beside a writer. */
export function verifyJournal(directory: string | URL, options?: VerifyOptions): Promise<VerifyReport> {
  return verifyJournalIn(nodeEnvironment, directory, options);
}
