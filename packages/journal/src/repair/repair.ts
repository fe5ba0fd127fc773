import { checkBoolean } from '../base/check-options.ts';
import { checkProgressOptions, type ProgressOptions } from '../base/progress.ts';
import { CheckpointWriter } from '../checkpoint/write.ts';
import { Directory } from '../io/directory.ts';
import { type Environment, nodeEnvironment } from '../io/environment.ts';
import { attempt } from '../io/errors.ts';
import { lockDirectory } from '../io/lock.ts';
import { listCursors } from '../stored/cursors.ts';
import { takeInventory } from './inventory.ts';
import { readPartialManifest } from './partial-manifest.ts';
import { planRepair } from './plan.ts';
import { commitRepair, dropsOf, salvageMissing } from './rebuild.ts';
import { recoverMetadata } from './recover-metadata.ts';
import { lossesOf, NOTHING_TO_DO, type RepairReport } from './report.ts';
import { SalvageWriter } from './salvage-writer.ts';
import { copyAside, replacedFiles, saveReport } from './set-aside.ts';
import { type Problem, verifyDirectory } from './verify.ts';

export type { RepairReport };

export interface RepairOptions extends ProgressOptions {
  /** Reports what a repair would do, and changes nothing. */
  dryRun?: boolean | undefined;
}

/** It only adds files until `commitRepair`, so an interrupted repair can simply be run again. */
async function mend(
  directory: Directory,
  problems: readonly Problem[],
  isDryRun: boolean,
  options: ProgressOptions,
): Promise<RepairReport> {
  const inventory = await takeInventory(directory);
  const damaged = new Set(problems.map((problem) => problem.file));
  const { cursors, damage } = listCursors(directory);
  const badCursors = damage.map(({ file }) => file);
  const cursorOffsets = cursors.map((cursor) => cursor.offset);
  const plan = planRepair(inventory, (name) => damaged.has(directory.checkpoint(name)), cursorOffsets);
  const metadata = await recoverMetadata(directory, inventory, plan.files);
  const salvage = async (salvageWriter?: SalvageWriter, movedTo?: string): Promise<RepairReport> => ({
    problems,
    repaired: !isDryRun,
    manifestRebuilt: !inventory.manifest,
    salvagedRows: await salvageMissing(directory, inventory, plan, salvageWriter, options),
    ...lossesOf(inventory, plan, metadata),
    movedTo,
  });
  if (isDryRun) return salvage();

  await directory.makeSubdirectories();
  const folder = await copyAside(directory, [...(await replacedFiles(directory, plan.kept)), ...badCursors]);
  const writer = new CheckpointWriter(directory, { ...inventory.base, ...dropsOf(inventory) }, plan.compression);
  try {
    const salvageWriter = new SalvageWriter(directory, writer);
    const report = await salvage(salvageWriter, folder);
    const salvagedFiles = await salvageWriter.finish(metadata, plan.endOffset);
    await saveReport(directory, folder, report);
    await commitRepair(directory, inventory, plan, salvagedFiles, metadata);
    for (const path of badCursors) await directory.fs.remove(path);
    await directory.fs.syncDirectory(directory.cursors);
    return report;
  } finally {
    await writer.discard();
  }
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
    // Throws if there is no journal, before a lock file is created in that directory.
    await readPartialManifest(directory);
    const locked = isDryRun ? undefined : await lockDirectory(directory);
    try {
      // Leave out `findArchive`, because a local repair cannot mend files that are only in the archive.
      const { fs, clock, sizes } = environment;
      const { problems } = await verifyDirectory(locked ?? directory, { fs, clock, sizes }, progress);
      return problems.length === 0 ? NOTHING_TO_DO : await mend(locked ?? directory, problems, isDryRun, progress);
    } finally {
      await locked?.unlock();
    }
  });
}

/** Saves every intact row of a damaged journal at its offset, and moves the damaged files aside. It is crash-safe. */
export function repairJournal(directory: string | URL, options?: RepairOptions): Promise<RepairReport> {
  return repairJournalIn(nodeEnvironment, directory, options);
}
