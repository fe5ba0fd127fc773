import { throwIfAborted } from '../base/abort.ts';
import { ProgressMeter, type ProgressOptions } from '../base/progress.ts';
import type { Directory } from '../io/directory.ts';
import { freshWalPosition, installManifest } from '../manifest/install.ts';
import { Manifest, storeJournalEnd } from '../manifest/manifest.ts';
import { droppedFrom, withoutPaths } from '../stored/drops.ts';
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
  const { schemas } = inventory;
  for await (const found of candidates(directory, inventory, plan)) {
    throwIfAborted(signal);
    const dropped = droppedFrom(schemas.drops, found.offset + found.batch.rows);
    const { spec, prune } = withoutPaths(found.spec, dropped);
    const journalSpec = found.journalSpec && withoutPaths(found.journalSpec, dropped).spec;
    const salvaged = { ...found, spec, batch: prune(found.batch), journalSpec };
    for (const range of plan.missing.fill(salvaged.offset, salvaged.offset + salvaged.batch.rows)) {
      schemas.use(spec);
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
  inventory: Inventory,
  { startOffset, endOffset, kept, missing }: Plan,
  salvagedFiles: readonly FileRecord[],
  { sources, watermark, lateRows }: RecoveredMetadata,
): Promise<void> {
  const { base, manifest, schemas, audit } = inventory;
  // Skip the numbers of missing segments. After a crash here, an empty segment with such a number would hide the
  // damage.
  const fresh = await freshWalPosition(directory, base);
  const wal = furthest(fresh, { ...fresh, segment: audit.lastSegment + 1 });
  const appends = audit.end?.appends ?? 0;
  const root: ManifestRoot = {
    ...base,
    ...dropsOf(inventory),
    ...storeJournalEnd({ endOffset, appends, wal, spec: schemas.latest, watermark, lateRows }),
    startOffset,
    lost: missing.ranges,
    // If the file list may lack archived files, detach the archive, so that this list never replaces the archive's.
    archive: manifest || missing.ranges.length === 0 ? base.archive : undefined,
  };
  const content: Edit = {
    files: [
      ...kept.map((file) => ({ ...file, timeUnit: manifest?.timeUnitOf(file) ?? file.timeUnit })),
      ...salvagedFiles,
    ].sort((a, b) => a.start - b.start),
    sources,
  };
  const repaired = new Manifest(root);
  repaired.apply(root, [content]);
  repaired.check(directory.manifest);
  repaired.root = await installManifest(directory, root, content);
  await removeLeftovers(directory, repaired, wal);
}

/** The drops in the root, and those that only footers or the log still record. */
export function dropsOf({ base, schemas: { drops } }: Inventory): Pick<ManifestRoot, 'drops' | 'lastDrop'> {
  return drops.length > 0 ? { drops, lastDrop: Math.max(base.lastDrop ?? 0, drops.at(-1)!.number) } : {};
}
