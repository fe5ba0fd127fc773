/**
 * A backup is a journal with the same id, whose rows are all in checkpoints. It is made in these steps:
 *
 * 1. Read the cursors, and only then find the end of the log, so that no cursor is past the end.
 * 2. Read the manifest, open the checkpoints that the writer may remove next, and replay the log up to that end.
 * 3. Add the checkpoints that the target lacks: first new ones for the log's rows, then copies of the manifest's. If
 *    one has been removed, take the file that holds its rows now.
 * 4. Record the new end in BACKUP, and commit the manifest. Up to here, the previous backup has lost nothing.
 * 5. Update the cursors, and remove the files that are no longer listed.
 *
 * Steps 2 and 3 start again if the writer frees the log before it is read, or joins a checkpoint with later rows before
 * it is opened. The end to be reached stays the same and copied files are kept, so a fast writer cannot hold it up.
 */
import { randomUUID } from 'node:crypto';
import { realpath } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { throwIfAborted } from '../../base/abort.ts';
import { checkProgressOptions, ProgressMeter, type ProgressOptions } from '../../base/progress.ts';
import { MissingFile } from '../../checkpoint/store.ts';
import { Directory } from '../../io/directory.ts';
import { type Environment, nodeEnvironment } from '../../io/environment.ts';
import { attempt, Damage, unlessMissing } from '../../io/errors.ts';
import { removeQuietly, withFile } from '../../io/files.ts';
import { lockDirectory } from '../../io/lock.ts';
import { freshWalPosition, installManifest } from '../../manifest/install.ts';
import { Manifest, startingAt, storeJournalEnd } from '../../manifest/manifest.ts';
import { asDamage } from '../../repair/partial-manifest.ts';
import type { State } from '../../state/state.ts';
import { cursorPastEnd, listCursors, type StoredCursor } from '../../stored/cursors.ts';
import type { ArchiveLink, FileRecord, ManifestRoot } from '../../stored/manifest.ts';
import { removeLeftovers, syncAncestors } from '../../write/recover.ts';
import { copyCheckpoint, findDamage } from './copy-checkpoint.ts';
import { HeldFiles } from './held-files.ts';
import { hashLogFiles, writeLogRows } from './log-rows.ts';
import { mirrorCursors } from './mirror-cursors.ts';
import { currentManifest, currentRoot, findLogEnd, isFreed, readState } from './snapshot.ts';
import { checkContent, PLACEHOLDER_CATALOG, type Previous, readPrevious, refusal, writeRecord } from './target.ts';

export interface BackupResult {
  /** The backup has the journal's rows before this offset. */
  readonly endOffset: number;
  /** The bytes of checkpoints that this call wrote. */
  readonly copiedBytes: number;
}

/** Checkpoints in the target, which cover the offsets from `startOffset` on. */
interface Copied {
  readonly startOffset: number;
  readonly files: readonly FileRecord[];
}

/**
 * A writer may change an archive only if it knows the token of the archive's manifest. A backup gets a token that no
 * manifest has, so it can only read. If it has no need to, and the archive is visibly taken, it is not linked at all.
 */
function readOnlyLink(link: ArchiveLink | undefined, files: readonly FileRecord[]): ArchiveLink | undefined {
  const isNeeded = link && (link.committed === undefined || files.some((file) => !file.isLocal));
  return isNeeded ? { url: link.url, committed: randomUUID(), intended: undefined } : undefined;
}

/** One call of `backupJournal`. It holds the target's lock. */
class Backup {
  readonly #source: Directory;
  readonly #target: Directory;
  readonly #id: string;
  readonly #previous: Previous;
  readonly #signal: AbortSignal | undefined;
  readonly #meter: ProgressMeter;
  /** The names of the target's checkpoints that need no copying or checking. */
  readonly #whole = new Set<string>();
  #isPrepared = false;
  /** The source's manifest, as of the last time that a file was missing. */
  #latest: Manifest | undefined;

  constructor(source: Directory, target: Directory, id: string, previous: Previous, options: ProgressOptions) {
    this.#source = source;
    this.#target = target;
    this.#id = id;
    this.#previous = previous;
    this.#signal = options.signal;
    this.#meter = new ProgressMeter(options.onProgress);
  }

  async run(): Promise<BackupResult> {
    const source = this.#source;
    for (const file of this.#previous.files ?? []) {
      throwIfAborted(this.#signal);
      if (file.isLocal && (await this.#hasSizeOf(file))) this.#whole.add(file.name);
    }
    const { cursors, damage } = listCursors(source);
    if (damage[0]) throw damage[0];
    const end = await findLogEnd(source, this.#id);
    for (;;) {
      throwIfAborted(this.#signal);
      const manifest = await currentManifest(source, this.#id);
      const wanted = manifest.files.filter((file) => file.isLocal && !this.#whole.has(file.name));
      const held = new HeldFiles(source, wanted);
      try {
        const state = await readState(source, manifest, end);
        if (!state) continue;
        this.#checkSource(state, cursors);
        await this.#prepare(manifest);
        const log = await this.#addLogRows(state);
        const copied = log && (await this.#addCheckpoints(state, held));
        if (!copied) continue;
        await this.#commit(state, { ...copied, files: [...copied.files, ...log.files] }, log.hash, cursors);
        return { endOffset: state.active.endOffset, copiedBytes: this.#meter.bytes };
      } finally {
        await held.release();
      }
    }
  }

  /** Throws if the source is damaged, or has lost rows that the previous backup still has. */
  #checkSource({ manifest, active: { endOffset } }: State, cursors: readonly StoredCursor[]): void {
    for (const cursor of cursors) {
      const damage = cursorPastEnd(this.#source, cursor, endOffset);
      if (damage) throw damage;
    }
    const { ends, files = [] } = this.#previous;
    const lost = [...manifest.root.lost, { from: endOffset, to: ends[0]?.endOffset ?? 0 }].find(
      ({ from, to }) => from < to && (from === endOffset || files.some(({ start, end }) => start < to && end > from)),
    );
    if (lost)
      throw refusal(this.#target, `it has rows between the offsets ${lost.from} and ${lost.to} that the journal lacks`);
  }

  /** Marks the target as a backup, and frees the space that interrupted backups took in vain. */
  async #prepare(manifest: Manifest): Promise<void> {
    if (this.#isPrepared) return;
    this.#isPrepared = true;
    const target = this.#target;
    const { fs } = target;
    const { root, files } = this.#previous;
    if (root) {
      // After a kill, the manifest that was found may not be durable, and the one before it needs other files.
      await fs.syncDirectory(target.path);
    } else {
      await withFile(fs, target.catalog(PLACEHOLDER_CATALOG), 'create', async () => {});
      await writeRecord(target, { id: this.#id, ends: [] });
      await syncAncestors(target);
    }
    await target.makeSubdirectories();
    await target.removeTemporaries(target.checkpoints);
    // A backup whose manifest is damaged keeps all its checkpoints until the new one is committed.
    if (!files && this.#previous.ends.length > 0) return;
    const needed = new Set([...(files ?? []), ...manifest.files].map((file) => file.name));
    for (const name of await target.listCheckpoints())
      if (!needed.has(name)) await removeQuietly(fs, target.checkpoint(name));
  }

  /** Returns undefined if the writer freed entries that had been evicted from memory. */
  async #addLogRows(state: State): Promise<{ files: FileRecord[]; hash: string } | undefined> {
    const source = this.#source;
    const { root } = state.manifest;
    this.#meter.totalRows = Math.max(this.#meter.totalRows ?? 0, state.active.endOffset - root.startOffset);
    const write = async () => {
      const earlier = this.#previous.files?.filter((file) => file.start >= root.endOffset) ?? [];
      const hash = await hashLogFiles(source, state, earlier);
      const isSame = this.#previous.ends.some((end) => end.logHash === hash);
      const files = isSame && earlier.every((file) => this.#whole.has(file.name)) ? earlier : [];
      for await (const file of writeLogRows(source, state, files.at(-1)?.end ?? root.endOffset, this.#target)) {
        files.push(file);
        this.#whole.add(file.name);
        this.#report(state.active.endOffset - root.startOffset - (file.end - root.endOffset), file.bytes);
      }
      return { files, hash: await hashLogFiles(source, state, files) };
    };
    const written = await write().catch(asDamage);
    if (!(written instanceof Damage)) return written;
    if (await isFreed(source, this.#id, root.wal)) return undefined;
    throw written;
  }

  /** Returns undefined if some rows are now in a file that goes beyond the manifest's end. */
  async #addCheckpoints({ manifest }: State, held: HeldFiles): Promise<Copied | undefined> {
    const { root } = manifest;
    let { startOffset } = root;
    const files: FileRecord[] = [];
    for (const listed of manifest.files) {
      if (listed.end <= (files.at(-1)?.end ?? 0)) continue;
      let file: FileRecord | undefined = listed;
      while (file && !(await this.#add(file, held, root.endOffset))) {
        file = await this.#holderNow(listed.start, file);
        if (file && (file.start > listed.start || file.end > root.endOffset)) return undefined;
        if (file?.isArchived && !root.archive) return undefined;
        if ((file?.lastDrop ?? 0) > (root.lastDrop ?? 0)) return undefined;
      }
      // A joined file replaces its parts. Retention drops everything before the file that it drops.
      while (files.length > 0 && files.at(-1)!.end > (file?.start ?? 0)) files.pop();
      if (file) files.push({ ...file, isLocal: this.#whole.has(file.name) });
      else startOffset = listed.end;
      await held.release((file ?? listed).end);
      this.#report(root.endOffset - (file ?? listed).end, 0);
    }
    return { startOffset, files };
  }

  /** Makes sure that the target has a checkpoint, unless only the archive has it. Returns false if it is gone. */
  async #add(file: FileRecord, held: HeldFiles, endOffset: number): Promise<boolean> {
    const target = this.#target;
    if (this.#whole.has(file.name)) return true;
    // An interrupted backup may have copied it.
    if (!(await this.#hasSizeOf(file)) || (await findDamage(target, target.checkpoint(file.name), file))) {
      if (!file.isLocal) return true;
      const from = await held.get(file);
      if (!from) return false;
      await copyCheckpoint(from, this.#source.checkpoint(file.name), target, file, (bytes, share) =>
        this.#report(endOffset - file.start - Math.floor(share * (file.end - file.start)), bytes),
      );
    }
    this.#whole.add(file.name);
    return true;
  }

  /** Finds the file that holds `offset` now that `missing` is gone. Returns undefined if the row was dropped. */
  async #holderNow(offset: number, missing: FileRecord): Promise<FileRecord | undefined> {
    const isStale = (latest: Manifest | undefined) => !latest || latest.current(missing)?.isLocal;
    if (isStale(this.#latest)) this.#latest = await currentManifest(this.#source, this.#id);
    const latest = this.#latest!;
    const holder = latest.fileFrom(offset);
    if (offset < latest.root.startOffset) return undefined;
    if (isStale(latest) || !holder) throw new MissingFile(this.#source.checkpoint(missing.name), missing);
    return holder;
  }

  async #commit(state: State, copied: Copied, logHash: string, cursors: readonly StoredCursor[]): Promise<void> {
    const target = this.#target;
    const previous = this.#previous;
    const { startOffset } = copied;
    const archive = readOnlyLink(state.manifest.root.archive, copied.files);
    const files = copied.files.map((file) => ({
      ...file,
      timeUnit: state.manifest.timeUnitOf(file),
      isArchived: file.isArchived && archive !== undefined,
    }));
    const ended: ManifestRoot = {
      ...state.manifest.root,
      ...storeJournalEnd(state.active),
      // A reader of the backup notices a new manifest by its generation.
      generation: Math.max(state.manifest.root.generation, previous.root?.generation ?? 0),
      ...startingAt(state.manifest.root, startOffset),
      archive,
    };
    const root = { ...ended, wal: await freshWalPosition(target, ended) };
    const content = { files, sources: state.sources() };
    const manifest = new Manifest(root);
    manifest.apply(root, [content]);
    manifest.check(target.manifest);
    this.#report(0, 0);

    // A cursor must never be past the end, so the new ones wait for the commit if there is an older end.
    const updateCursors = () => mirrorCursors(this.#source, target, cursors, startOffset);
    if (!previous.root) await updateCursors();
    // The names of the files that an interrupted backup copied may not be durable yet.
    await target.fs.syncDirectory(target.checkpoints);
    const end = { endOffset: root.endOffset, appends: root.appends, logHash };
    await writeRecord(target, { id: this.#id, ends: [...(previous.root ? previous.ends.slice(-1) : []), end] });
    manifest.root = await installManifest(target, root, content);
    if (previous.root) await updateCursors();
    await removeLeftovers(target, manifest, root.wal);
    for (const { path } of await target.listStartMarkers()) await removeQuietly(target.fs, path);
  }

  async #hasSizeOf({ name, bytes }: FileRecord): Promise<boolean> {
    const target = this.#target;
    const size = await withFile(target.fs, target.checkpoint(name), 'read', (file) => file.size()).catch(unlessMissing);
    return size === bytes;
  }

  #report(rowsLeft: number, bytes: number): void {
    const meter = this.#meter;
    meter.advance(Math.max(0, meter.totalRows! - rowsLeft - meter.rows), bytes);
    throwIfAborted(this.#signal);
  }
}

function checkOutside(source: string, target: string, directory: Directory): void {
  const path = relative(source, target);
  if (path.split(sep)[0] !== '..' && !isAbsolute(path))
    throw refusal(directory, 'it is the directory of the journal, or inside it');
}

export async function backupJournalIn(
  environment: Environment,
  location: string | URL,
  targetLocation: string | URL,
  options: ProgressOptions = {},
): Promise<BackupResult> {
  const checked = checkProgressOptions(options);
  const source = new Directory(location, environment);
  const target = new Directory(targetLocation, environment);
  throwIfAborted(checked.signal);
  checkOutside(source.path, target.path, target);
  return attempt(`back up ${source.path} into ${target.path}`, async () => {
    const { id } = await currentRoot(source);
    // Refuse someone else's directory before a lock file is created in it.
    await checkContent(target, id);
    await target.fs.makeDirectory(target.path);
    const locked = await lockDirectory(target);
    try {
      return await new Backup(source, locked, id, await readPrevious(locked, id), checked).run();
    } finally {
      await locked.unlock();
    }
  });
}

/** Resolves the symbolic links in as much of a path as exists. */
function withoutLinks(path: string): Promise<string> {
  const parent = dirname(path);
  return realpath(path).catch(async () => (parent === path ? path : join(await withoutLinks(parent), basename(path))));
}

/**
 * Copies a journal into `target`, which then opens as a journal. It may run beside a writer, and includes every append
 * that was acknowledged before the call. Run again, it copies only what changed.
 */
export async function backupJournal(
  directory: string | URL,
  target: string | URL,
  options?: ProgressOptions,
): Promise<BackupResult> {
  const from = new Directory(directory, nodeEnvironment);
  const to = new Directory(target, nodeEnvironment);
  checkOutside(await withoutLinks(from.path), await withoutLinks(to.path), to);
  return backupJournalIn(nodeEnvironment, directory, target, options);
}
