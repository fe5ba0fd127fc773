import { sourcesOf } from '../checkpoint/footer.ts';
import { blocksOf, watermarkAfter } from '../checkpoint/read.ts';
import type { Directory } from '../io/directory.ts';
import { Damage, unlessMissing } from '../io/errors.ts';
import { readWhole } from '../io/files.ts';
import { type Edit, type ManifestRoot, salvageFrames } from '../stored/manifest.ts';
import type { SourceRecord } from '../stored/source.ts';
import { loadTime, type TimeValue } from '../time/value.ts';
import type { FoundFile, Inventory } from './inventory.ts';
import { LatestMetadata } from './latest-metadata.ts';
import { unlessDamaged } from './partial-manifest.ts';

/** The state of a journal other than its rows. */
export interface RecoveredMetadata {
  readonly sources: readonly SourceRecord[];
  readonly watermark: TimeValue | undefined;
  readonly lateRows: number;
  /** The source records found in checkpoint footers. */
  readonly inFiles: ReadonlyMap<string, SourceRecord>;
}

async function intactEdits(directory: Directory, { catalog, recent }: ManifestRoot): Promise<Edit[]> {
  const bytes = await readWhole(directory.fs, directory.catalog(catalog.number)).catch(unlessMissing);
  return [...(bytes ? salvageFrames(bytes.subarray(0, catalog.bytes)) : []), ...recent];
}

/** Finds the latest source progress and watermark in the manifest, in the footers of `files`, and in the log. */
export async function recoverMetadata(
  directory: Directory,
  { root, base, manifest, store, schemas, audit }: Inventory,
  files: readonly FoundFile[],
): Promise<RecoveredMetadata> {
  const latest = new LatestMetadata();
  const footers = new LatestMetadata();
  let lateInFiles = 0;
  latest.add(manifest?.sources.values() ?? [], loadTime(root?.watermark));
  if (root && !manifest) for (const edit of await intactEdits(directory, root)) latest.add(edit.sources);
  const fillsGap = ({ start, end }: FoundFile) => audit.gaps.some(({ from, to }) => from < end && to > start);
  for (const { record } of manifest ? files.filter(fillsGap) : files) {
    if (record instanceof Damage) continue;
    const footer = await store.footer(record).catch(unlessDamaged);
    if (!footer) continue;
    schemas.use(footer.spec, record.end);
    lateInFiles = Math.max(lateInFiles, footer.index.lateRows);
    try {
      // The watermark of the last file counts, and not the furthest, because it may have been reset.
      const last = blocksOf(footer).at(-1);
      footers.watermark = (last && watermarkAfter(last, base)) ?? footers.watermark;
      footers.add(sourcesOf(footer));
    } catch {
      // `verify` has already reported this footer.
    }
  }
  for (const { sources, watermark } of [footers, audit.metadata]) latest.add(sources.values(), watermark);
  // The log continues from the root, so a footer that is newer than the root may count the same late rows.
  const lateRows = Math.max(lateInFiles, (root?.lateRows ?? lateInFiles) + audit.lateRows);
  return { sources: [...latest.sources.values()], watermark: latest.watermark, lateRows, inFiles: footers.sources };
}
