import { checkBoolean } from '../check-options.ts';
import { listCursors } from '../cursors.ts';
import { Directory } from '../directory.ts';
import { type Environment, nodeEnvironment } from '../environment.ts';
import { attempt } from '../io/errors.ts';

import type { OffsetRange } from '../manifest/format.ts';
import { installManifest } from '../manifest/install.ts';
import { Manifest } from '../manifest/manifest.ts';
import { toSettings } from '../options.ts';
import { checkProgressOptions, ProgressMeter, type ProgressOptions } from '../progress.ts';
import { removeLeftovers } from '../write/recover.ts';
import type { LostSequences } from './lost-progress.ts';
import { type Rebuilt, rebuild } from './rebuild.ts';
import { copyAside } from './set-aside.ts';
import { surveyManifest } from './survey.ts';
import { type Problem, verifyDirectory } from './verify.ts';

export interface RepairOptions extends ProgressOptions {
  /** Reports what a repair would do, and changes nothing. */
  dryRun?: boolean | undefined;
}

export interface RepairReport {
  /** What `verify` found. If nothing, nothing was done. */
  readonly problems: readonly Problem[];
  /** Whether the journal was changed. */
  readonly repaired: boolean;
  readonly manifestRebuilt: boolean;
  /** The rows that were copied out of the log and of damaged checkpoints. */
  readonly salvagedRows: number;
  /** The appends in the log that could not be read. */
  readonly badEntries: number;
  /** The offsets whose rows are gone. Every other row keeps its offset. */
  readonly lostRanges: readonly OffsetRange[];
  readonly lostSequences: readonly LostSequences[];
  /** A watermark, in the time column's unit, that only a bad entry held. */
  readonly lostWatermark: bigint | number | undefined;
  /** False if more source progress or a later watermark may be lost than is listed. */
  readonly progressCertain: boolean;
  /** The folder that holds the damaged files now. */
  readonly movedTo: string | undefined;
}

const NOTHING_TO_DO: RepairReport = {
  problems: [],
  repaired: false,
  manifestRebuilt: false,
  salvagedRows: 0,
  badEntries: 0,
  lostRanges: [],
  lostSequences: [],
  lostWatermark: undefined,
  progressCertain: true,
  movedTo: undefined,
};

/** Everything that the repair will remove and has not fully read: it may hold what other means could save. */
async function doubtfulFiles(directory: Directory, rebuilt: Rebuilt, problems: readonly Problem[]): Promise<string[]> {
  const kept = new Set(rebuilt.content.files.filter((file) => file.isLocal).map((file) => file.name));
  const isLogWhole = rebuilt.badEntries === 0 && !rebuilt.isManifestRebuilt;
  const segments = isLogWhole ? rebuilt.damagedSegments : await directory.listSegments();
  const catalogs = rebuilt.isManifestRebuilt ? await directory.listCatalogs() : [];
  return [
    ...new Set([
      directory.manifest,
      ...problems.map((problem) => problem.file),
      ...(await directory.listCheckpoints())
        .filter((name) => !kept.has(name))
        .map((name) => directory.checkpoint(name)),
      ...segments.map((segment) => directory.segment(segment)),
      ...catalogs.map((number) => directory.catalog(number)),
    ]),
  ];
}

async function commit(directory: Directory, rebuilt: Rebuilt, problems: readonly Problem[]): Promise<string> {
  const folder = await copyAside(directory, await doubtfulFiles(directory, rebuilt, problems));
  const manifest = new Manifest(rebuilt.head);
  manifest.apply(rebuilt.head, [rebuilt.content]);
  manifest.check(directory.manifest);
  manifest.head = await installManifest(directory, rebuilt.head, rebuilt.content);
  await removeLeftovers(directory, manifest, rebuilt.head.wal);
  const { damage } = listCursors(directory);
  for (const { file } of damage) await directory.fs.remove(file);
  if (damage.length > 0) await directory.fs.syncDirectory(directory.cursors);
  return folder;
}

async function repairDirectory(
  directory: Directory,
  environment: Environment,
  isDryRun: boolean,
  progress: ProgressOptions,
): Promise<RepairReport> {
  // What lies in the archive alone is not for a local repair to mend.
  const { fs, clock, sizes } = environment;
  const { problems } = await verifyDirectory(directory, toSettings({ readOnly: true }), { fs, clock, sizes }, progress);
  if (problems.length === 0) return NOTHING_TO_DO;
  if (!isDryRun) await directory.makeSubdirectories();
  const rebuilt = await rebuild(directory, isDryRun, new ProgressMeter(progress.onProgress), progress.signal);
  const { salvagedRows, badEntries, lostRanges, lostSequences, lostWatermark } = rebuilt;
  return {
    problems,
    repaired: !isDryRun,
    manifestRebuilt: rebuilt.isManifestRebuilt,
    ...{ salvagedRows, badEntries, lostRanges, lostSequences, lostWatermark },
    progressCertain: rebuilt.isProgressCertain,
    movedTo: isDryRun ? undefined : await commit(directory, rebuilt, problems),
  };
}

export async function repairJournalIn(
  environment: Environment,
  location: string | URL,
  options: RepairOptions = {},
): Promise<RepairReport> {
  const progress = checkProgressOptions(options, ['dryRun']);
  const isDryRun = checkBoolean('dryRun', options.dryRun) ?? false;
  const directory = new Directory(location, environment);
  return attempt(`repair ${directory.path}`, async () => {
    // This throws where there is no journal, before a lock file is made there.
    await surveyManifest(directory);
    const unlock = isDryRun ? undefined : await directory.lock();
    try {
      return await repairDirectory(directory, environment, isDryRun, progress);
    } finally {
      await unlock?.();
    }
  });
}

/** Saves every intact row of a damaged journal at its offset, and moves the damaged files aside. It is crash-safe. */
export function repairJournal(directory: string | URL, options?: RepairOptions): Promise<RepairReport> {
  return repairJournalIn(nodeEnvironment, directory, options);
}
