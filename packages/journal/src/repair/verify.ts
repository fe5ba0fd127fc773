import { throwIfAborted } from '../abort.ts';
import type { Archive } from '../archive/archive.ts';
import { Remote } from '../archive/remote.ts';
import { checkFile } from '../checkpoint/check.ts';
import { CheckpointStore, MissingFile } from '../checkpoint/store.ts';
import { listCursors } from '../cursors.ts';
import { Directory } from '../directory.ts';
import { type Environment, nodeEnvironment } from '../environment.ts';
import { attempt, Damage, unlessMissing } from '../io/errors.ts';
import { withFile } from '../io/files.ts';
import type { FileRecord } from '../manifest/format.ts';
import { type Settings, toSettings } from '../options.ts';
import { checkProgressOptions, ProgressMeter, type ProgressOptions } from '../progress.ts';
import { Follower } from '../read/follower.ts';
import { asDamage, readOwnRecord, surveyManifest } from './survey.ts';

export interface VerifyOptions extends ProgressOptions {
  /** Lets it check the checkpoints that are in the archive alone. */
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
  /** What was checked. */
  readonly rows: number;
  readonly checkpointFiles: number;
  /** Checkpoints in the archive alone, when there was no `archive` to reach them by. */
  readonly uncheckedFiles: number;
}

export function toProblem({ file, problem, offsets }: Damage): Problem {
  return { file, problem, from: offsets?.from, to: offsets?.to };
}

/** `checkFile`, and that nothing follows the footer of a local file, which other readers would trip on. */
export async function checkWholeFile(
  directory: Directory,
  store: CheckpointStore,
  file: FileRecord,
  meter: ProgressMeter,
  signal?: AbortSignal,
): Promise<Damage[]> {
  const damage = await checkFile(store, file, (rows, bytes) => {
    throwIfAborted(signal);
    meter.advance(rows, bytes);
  });
  if (damage.length > 0 || !file.isLocal) return damage;
  const path = store.pathOf(file);
  const size = await withFile(directory.fs, path, 'read', (handle) => handle.size()).catch(unlessMissing);
  return (size ?? 0) > file.bytes
    ? [new Damage(path, 'bytes follow its footer', { from: file.start, to: file.end })]
    : [];
}

/** The records to check when the manifest cannot say. */
async function ownRecords(directory: Directory, found: Damage[]): Promise<FileRecord[]> {
  const records: FileRecord[] = [];
  for (const name of await directory.listCheckpoints()) {
    const own = await readOwnRecord(directory, name).catch(asDamage);
    if (own instanceof Damage) found.push(own);
    else records.push(own.record);
  }
  return records;
}

export async function verifyDirectory(
  directory: Directory,
  settings: Settings,
  environment: Environment,
  { onProgress, signal }: ProgressOptions,
): Promise<VerifyReport> {
  const found: Damage[] = [];
  // A follower checks the manifest and the log, and tells a live writer's changes from damage.
  const opened = await Follower.open(directory, settings, environment).catch(asDamage);
  const follower = opened instanceof Damage ? undefined : opened;
  if (opened instanceof Damage) found.push(opened);
  const manifest = follower?.state.manifest ?? (await surveyManifest(directory)).manifest;
  const store =
    follower?.store ??
    new CheckpointStore(directory, manifest && new Remote(() => manifest.head, settings.archive, environment));
  try {
    const all = manifest ? [...manifest.files] : await ownRecords(directory, found);
    const files = all.filter((file) => file.isLocal || settings.archive || environment.findArchive);
    const uncheckedFiles = all.length - files.length;
    const meter = new ProgressMeter(onProgress);
    const walRows = follower ? follower.state.active.endOffset - manifest!.head.endOffset : 0;
    meter.totalRows = files.reduce((rows, file) => rows + file.end - file.start, walRows);
    meter.advance(walRows, 0);
    let checkpointFiles = 0;
    for (let file = files.shift(); file; file = files.shift()) {
      const damage = await checkWholeFile(directory, store, file, meter, signal);
      const successor = damage[0] instanceof MissingFile && follower ? await successorOf(follower, file) : file;
      if (successor === file) found.push(...damage);
      else if (successor && !files.some(({ name }) => name === successor.name)) files.push(successor);
      if (successor === file) checkpointFiles++;
    }
    found.push(...listCursors(directory).damage);
    return {
      ok: found.length === 0,
      problems: found.map(toProblem),
      rows: meter.rows,
      checkpointFiles,
      uncheckedFiles,
    };
  } finally {
    await (follower ?? store.remote)?.close();
  }
}

/** The file that now holds the rows of one that has vanished: itself if none does and one should, nothing if none need. */
async function successorOf(follower: Follower, file: FileRecord): Promise<FileRecord | undefined> {
  await follower.refresh();
  if (!file.isLocal) await follower.store.remote!.reload();
  const manifest = (file.isLocal ? undefined : follower.store.remote!.latest) ?? follower.state.manifest;
  const now = manifest.fileFrom(file.start);
  if (now?.name === file.name && now.isLocal === file.isLocal) return file;
  return now && now.start <= file.start && now.isLocal === file.isLocal ? now : undefined;
}

export async function verifyJournalIn(
  environment: Environment,
  location: string | URL,
  options: VerifyOptions = {},
): Promise<VerifyReport> {
  const progress = checkProgressOptions(options, ['archive']);
  const directory = new Directory(location, environment);
  const settings = toSettings({ readOnly: true, archive: options.archive });
  return attempt(`verify ${directory.path}`, () => verifyDirectory(directory, settings, environment, progress));
}

/** Checks every checksum and the continuity of offsets. It changes nothing, and may run beside a writer. */
export function verifyJournal(directory: string | URL, options?: VerifyOptions): Promise<VerifyReport> {
  return verifyJournalIn(nodeEnvironment, directory, options);
}
