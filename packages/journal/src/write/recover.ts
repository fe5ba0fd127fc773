import { dirname } from 'node:path';
import { events } from '../base/events.ts';
import type { Settings } from '../base/options.ts';
import type { Directory } from '../io/directory.ts';
import { systemCode } from '../io/errors.ts';
import { removeQuietly, withFile, writeAll } from '../io/files.ts';
import { checkPresence, loadManifest, readRoot } from '../manifest/load.ts';
import { type Manifest, newRoot } from '../manifest/manifest.ts';
import { writeRoot } from '../manifest/writer.ts';
import { replayLog } from '../state/replay.ts';
import { State } from '../state/state.ts';
import { cursorPastEnd, listCursors, removeUnfinishedCursors } from '../stored/cursors.ts';
import type { ManifestRoot } from '../stored/manifest.ts';
import { furthest, isBefore, type WalPosition } from '../stored/wal-position.ts';
import { bytesOfEntries, type Entry } from '../wal/entry.ts';
import { confirmedBy, confirmedByManifest } from '../wal/log-end.ts';

import { WalReader } from '../wal/reader.ts';
import { prepareSegment } from '../wal/segments.ts';

export interface Recovered {
  readonly state: State;
  /** Where the log ends. */
  readonly end: WalPosition;
  /** The last entries, which no later record confirms. They may exist only in the page cache. */
  readonly unconfirmed: readonly Entry[];
}

/** Syncs every directory above the journal, because any of them may have just been created. */
export async function syncAncestors({ fs, path }: Directory): Promise<void> {
  for (let child = path; dirname(child) !== child; child = dirname(child)) {
    await fs.syncDirectory(dirname(child)).catch((error) => {
      // We cannot have created a directory that we may not read or write.
      if (!['EACCES', 'EROFS'].includes(systemCode(error) ?? '')) throw error;
    });
  }
}

/** Creates a journal. The manifest is written first, so a log without a manifest always means damage. */
async function create(directory: Directory, started: ManifestRoot | undefined): Promise<ManifestRoot> {
  const root = started ?? newRoot();
  await directory.makeSubdirectories();
  await syncAncestors(directory);
  await writeRoot(directory, root);
  await prepareSegment(directory, root.id, root.wal.segment);
  const created = { ...root, generation: 1 };
  await writeRoot(directory, created);
  return created;
}

/** Reads the manifest and the log after it, and changes nothing. */
export async function replay(
  directory: Directory,
  settings: Pick<Settings, 'checkpoint' | 'maxBufferedBytes'>,
  manifest: Manifest,
): Promise<Recovered> {
  const { root } = manifest;
  const state = new State(manifest, settings.checkpoint);
  const reader = new WalReader(directory, root.id, root.wal);
  let confirmed = confirmedByManifest(root);
  let unconfirmed: Entry[] = [];
  await replayLog(directory, root, reader, state, {
    maxBytes: settings.maxBufferedBytes,
    search: 'full',
    beforeApply(entries) {
      confirmed = furthest(confirmed, confirmedBy(entries.at(-1)!));
      unconfirmed = [...unconfirmed, ...entries].filter((entry) => !isBefore(entry, confirmed));
    },
  });
  return { state, end: reader.end, unconfirmed };
}

/** Reads a journal, or creates one. The caller must hold the lock. Damage is found before anything is changed. */
export async function recover(directory: Directory, settings: Settings): Promise<Recovered> {
  const startedAt = performance.now();
  const stored = await readRoot(directory);
  const manifest = await loadManifest(directory, stored?.generation ? stored : await create(directory, stored));
  await checkPresence(directory, manifest);
  const recovered = await replay(directory, settings, manifest);
  // A consumer that runs as another user may keep its cursor to itself. It makes this check when it subscribes.
  for (const cursor of listCursors(directory, { skipsForbidden: true }).cursors) {
    const damage = cursorPastEnd(directory, cursor, recovered.state.active.endOffset);
    if (damage) throw damage;
  }
  if (events.recovery.hasSubscribers) {
    const { endOffset, appends } = recovered.state.active;
    const replayed = { rows: endOffset - manifest.root.endOffset, appends: appends - manifest.root.appends };
    events.recovery.publish({ directory: directory.path, ...replayed, durationMs: performance.now() - startedAt });
  }
  return recovered;
}

/**
 * Makes the recovered entries durable, and cuts off a torn tail. After a failed sync, the page cache can hold bytes
 * that it will never write, so a sync alone is not enough: the unconfirmed entries are written again.
 */
export async function makeDurable(directory: Directory, { end, unconfirmed }: Recovered): Promise<void> {
  await directory.makeSubdirectories();
  await directory.fs.syncDirectory(directory.path);
  for (const segment of new Set([...unconfirmed.map((entry) => entry.segment), end.segment])) {
    const entries = unconfirmed.filter((entry) => entry.segment === segment);
    await withFile(directory.fs, directory.segment(segment), 'update', async (file) => {
      if (entries[0]) await writeAll(file, bytesOfEntries(entries), entries[0].position);
      if (segment === end.segment) await file.truncate(end.position);
      await file.sync();
    });
  }
}

/**
 * Removes the journal's files that a crash left unused. The manifest must be durable, and the log intact up to `end`.
 */
export async function removeLeftovers(
  directory: Directory,
  { root, files }: Manifest,
  end: WalPosition,
): Promise<void> {
  const { fs } = directory;
  const inUse = new Set(files.filter((file) => file.isLocal).map((file) => file.name));
  const isLive = (segment: number) => segment >= root.wal.segment && segment <= end.segment;
  const paths = [
    ...(await directory.listCheckpoints()).filter((name) => !inUse.has(name)).map((name) => directory.checkpoint(name)),
    ...(await directory.listSegments())
      .filter((segment) => !isLive(segment))
      .map((segment) => directory.segment(segment)),
    ...(await directory.listCatalogs())
      .filter((number) => number !== root.catalog.number)
      .map((number) => directory.catalog(number)),
  ];
  for (const path of paths) await removeQuietly(fs, path);
  for (const folder of [directory.path, directory.checkpoints]) await directory.removeTemporaries(folder);
  await removeUnfinishedCursors(directory);
}
