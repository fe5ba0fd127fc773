// Decides whether a backup may write to a directory. Nothing here changes it, except `writeRecord`.
import { basename, join } from 'node:path';
import { JournalError } from '@arrow-journal/ipc';
import { toSettings } from '../../base/options.ts';
import { arrayOf, count, objectOf, text } from '../../base/parsers.ts';
import { CHECKPOINT_NAME, type Directory, parseCheckpointName, TEMPORARY_NAME } from '../../io/directory.ts';
import { Damage, systemCode, unlessMissing } from '../../io/errors.ts';
import { listIfAny, readWhole, withFile } from '../../io/files.ts';
import { loadManifest, readRoot } from '../../manifest/load.ts';
import { Manifest } from '../../manifest/manifest.ts';
import { asDamage } from '../../repair/partial-manifest.ts';
import { decodeEnvelope, encodeEnvelope } from '../../stored/envelope.ts';
import { type FileRecord, journalId, type ManifestRoot } from '../../stored/manifest.ts';
import { SEGMENT_HEADER_BYTES } from '../../wal/segment-header.ts';
import { replay } from '../../write/recover.ts';

/** Where a backup ended when it was made. A directory that ends elsewhere has been appended to. */
export interface BackupEnd {
  readonly endOffset: number;
  readonly appends: number;
  /** See `hashLogFiles`. */
  readonly logHash: string;
}

/** The content of the file BACKUP. */
interface BackupRecord {
  readonly id: string;
  /** The last is written before its commit, so the manifest may still be that of the one before it. */
  readonly ends: readonly BackupEnd[];
}

/** What an earlier backup left. */
export interface Previous {
  /** Undefined if the first backup has not finished, or the root is damaged. */
  readonly root: ManifestRoot | undefined;
  /** Undefined if the manifest cannot be read. */
  readonly files: readonly FileRecord[] | undefined;
  /** The recorded ends that the directory may have. */
  readonly ends: readonly BackupEnd[];
}

const MAGIC = 'ARROWBAK';
const RECORD_NAME = 'BACKUP';
const LOCK_NAMES = ['LOCK', '.writer'];
const CURSOR_NAME = /^[0-9a-f]{64}\.cursor$/;
/**
 * No manifest has a catalog with this number. A first backup begins by creating it, so that until it has finished, the
 * directory opens as damaged and not as a new journal.
 */
export const PLACEHOLDER_CATALOG = 0;

const backupRecord = objectOf<BackupRecord>({
  id: journalId,
  ends: arrayOf(objectOf<BackupEnd>({ endOffset: count, appends: count, logHash: text })),
});

export function refusal(target: Directory, reason: string): JournalError {
  const advice = 'Nothing in it was changed. Back up into a new or empty directory.';
  return new JournalError('CONFLICT', `Cannot back up into ${target.path}: ${reason}. ${advice}`);
}

export function writeRecord(target: Directory, record: BackupRecord): Promise<void> {
  return target.replace(join(target.path, RECORD_NAME), encodeEnvelope(MAGIC, record));
}

async function readRecord(target: Directory): Promise<BackupRecord | undefined> {
  const path = join(target.path, RECORD_NAME);
  try {
    return decodeEnvelope(MAGIC, await readWhole(target.fs, path), path, backupRecord);
  } catch (error) {
    if (error instanceof Damage) throw refusal(target, `its file ${RECORD_NAME} is damaged, or is not from a backup`);
    if (systemCode(error) === 'ENOTDIR') throw refusal(target, 'it is not a directory');
    return unlessMissing(error);
  }
}

/** Returns the path of a file that neither a backup nor a journal that was opened on it can have left. */
async function findForeign(target: Directory, hasRecord: boolean): Promise<string | undefined> {
  const folders = [target.wal, target.checkpoints, target.cursors];
  const own = new Set([...LOCK_NAMES.map((name) => join(target.path, name)), target.catalog(PLACEHOLDER_CATALOG)]);
  if (hasRecord) {
    for (const path of [join(target.path, RECORD_NAME), target.manifest, ...folders]) own.add(path);
    for (const number of await target.listCatalogs()) own.add(target.catalog(number));
    for (const { path } of await target.listStartMarkers()) own.add(path);
    for (const number of await target.listSegments()) own.add(target.segment(number));
  }
  const isOwn = (folder: string, name: string) =>
    own.has(join(folder, name)) ||
    TEMPORARY_NAME.test(name) ||
    (folder === target.checkpoints && CHECKPOINT_NAME.test(name)) ||
    (folder === target.cursors && CURSOR_NAME.test(name));
  for (const folder of [target.path, ...folders]) {
    const name = (await listIfAny(target.fs, folder)).find((each) => !isOwn(folder, each));
    if (name !== undefined) return join(folder, name);
  }
  return undefined;
}

/** Throws unless `target` is missing, empty, or holds only a backup of the journal `id`. It needs no lock. */
export async function checkContent(target: Directory, id: string): Promise<BackupRecord | undefined> {
  const record = await readRecord(target);
  if (record && record.id !== id) throw refusal(target, 'it holds a backup of another journal');
  const foreign = await findForeign(target, record !== undefined);
  if (foreign === undefined) return record;
  const isJournal = !record && (await listIfAny(target.fs, target.path)).includes(basename(target.manifest));
  throw refusal(target, isJournal ? 'it holds a journal that is not a backup' : `${foreign} is not part of a backup`);
}

/** A backup leaves its log empty, so only a writer can have put anything there. */
async function hasEntries(target: Directory): Promise<boolean> {
  for (const segment of await target.listSegments()) {
    if ((await withFile(target.fs, target.segment(segment), 'read', (file) => file.size())) > SEGMENT_HEADER_BYTES)
      return true;
  }
  return false;
}

/** Throws if the directory may hold rows that no backup put there. The caller must hold its lock. */
export async function readPrevious(target: Directory, id: string): Promise<Previous> {
  const { ends = [] } = (await checkContent(target, id)) ?? {};
  const unsure = ({ file }: Damage) =>
    refusal(target, `${file} is damaged or missing, and the backup may have been appended to`);
  const root = await readRoot(target).catch(asDamage);
  if (!root || root instanceof Damage) {
    const lastEnd = ends.at(-1)?.endOffset ?? Number.POSITIVE_INFINITY;
    const hasLaterRows = (await target.listCheckpoints()).some((name) => parseCheckpointName(name)!.end > lastEnd);
    if (root && (hasLaterRows || (await hasEntries(target)))) throw unsure(root);
    return { root: undefined, files: undefined, ends };
  }
  if (root.id !== id) throw refusal(target, 'it holds another journal');
  const replayed = await replay(target, toSettings({}), new Manifest(root)).catch(asDamage);
  if (replayed instanceof Damage && (await hasEntries(target))) throw unsure(replayed);
  const { endOffset, appends } = replayed instanceof Damage ? (root.closedAt ?? root) : replayed.state.active;
  const matching = ends.filter((end) => end.endOffset === endOffset && end.appends === appends);
  if (matching.length === 0) throw refusal(target, 'that backup has been appended to since it was made');
  const manifest = await loadManifest(target, root).catch(asDamage);
  return { root, files: manifest instanceof Damage ? undefined : manifest.files, ends: matching };
}
