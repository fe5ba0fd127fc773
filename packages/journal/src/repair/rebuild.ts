import { throwIfAborted } from '../base/abort.ts';
import { ProgressMeter, type ProgressOptions } from '../base/progress.ts';
import type { Directory } from '../io/directory.ts';
import { freshWalPosition, installManifest } from '../manifest/install.ts';
import { Manifest, storeJournalEnd } from '../manifest/manifest.ts';
import type { Edit, FileRecord, ManifestRoot } from '../stored/manifest.ts';
import { furthest } from '../stored/wal-position.ts';
import { removeLeftovers } from '../write/recover.ts';
import type { Inventory } from './inventory.ts';
import type { Plan } from './plan.ts';
import type { RecoveredMetadata } from './recover-metadata.ts';
import { type Salvaged, salvageFile, salvageLog } from './salvage.ts';
import type { SalvageWriter } from './salvage-writer.ts';

/** Yields all the rows that may fill a missing range. Files that the manifest does not list come last. */
async function* candidates(directory: Directory, inventory: Inventory, plan: Plan): AsyncGenerator<Salvaged> {
  async function* rowsOfFiles(isListed: boolean) {
    for (const file of plan.toSalvage) {
      if (file.isListed === isListed && plan.missing.within(file.start, file.end).length > 0)
        yield* salvageFile(directory, inventory, file);
    }
  }
  yield* rowsOfFiles(true);
  yield* salvageLog(inventory.log);
  yield* rowsOfFiles(false);
}

/** Fills the plan's missing ranges with intact rows, and returns their number. Without a writer it only counts them. */
export async function salvageMissing(
  directory: Directory,
  inventory: Inventory,
  plan: Plan,
  salvageWriter: SalvageWriter | undefined,
  { onProgress, signal }: ProgressOptions,
): Promise<number> {
  const meter = new ProgressMeter(onProgress);
  meter.totalRows = plan.missing.ranges.reduce((rows, { from, to }) => rows + to - from, 0);
  for await (const salvaged of candidates(directory, inventory, plan)) {
    throwIfAborted(signal);
    for (const range of plan.missing.fill(salvaged.offset, salvaged.offset + salvaged.batch.rows)) {
      inventory.schemas.use(salvaged.spec);
      await salvageWriter?.add(salvaged, range);
      meter.advance(range.to - range.from, 0);
    }
  }
  return meter.rows;
}

/**
 * Atomically replaces the manifest with one that has an empty log, and then removes the files that it does not list.
 */
export async function commitRepair(
  directory: Directory,
  { base, manifest, schemas, audit }: Inventory,
  { startOffset, endOffset, kept, missing }: Plan,
  salvagedFiles: readonly FileRecord[],
  { sources, watermark, lateRows }: RecoveredMetadata,
): Promise<void> {
  // Skip the numbers of missing segments. After a crash here, an empty segment with such a number would hide the
  // damage.
  const fresh = await freshWalPosition(directory, base);
  const wal = furthest(fresh, { ...fresh, segment: audit.lastSegment + 1 });
  const appends = audit.end?.appends ?? 0;
  const root: ManifestRoot = {
    ...base,
    ...storeJournalEnd({ endOffset, appends, wal, spec: schemas.latest, watermark, lateRows }),
    startOffset,
    lost: missing.ranges,
    // If the file list may lack archived files, detach the archive, so that this list never replaces the archive's.
    archive: manifest || missing.ranges.length === 0 ? base.archive : undefined,
  };
  const content: Edit = { files: [...kept, ...salvagedFiles].sort((a, b) => a.start - b.start), sources };
  const repaired = new Manifest(root);
  repaired.apply(root, [content]);
  repaired.check(directory.manifest);
  repaired.root = await installManifest(directory, root, content);
  await removeLeftovers(directory, repaired, wal);
}
