import { sourcesOf } from '../checkpoint/footer.ts';
import type { Directory } from '../io/directory.ts';
import { Damage, unlessMissing } from '../io/errors.ts';
import { readWhole } from '../io/files.ts';
import { type Edit, type ManifestRoot, salvageFrames } from '../stored/manifest.ts';
import type { SourceRecord } from '../stored/source.ts';
import { loadTime, type TimeValue } from '../time/value.ts';
import type { FoundFile, Inventory } from './inventory.ts';
import { LatestMetadata } from './latest-metadata.ts';
import { unlessDamaged } from './partial-manifest.ts';

/** What a journal knows besides its rows. */
export interface RecoveredMetadata {
  readonly sources: readonly SourceRecord[];
  readonly watermark: TimeValue | undefined;
  readonly lateRows: number;
  /** The sources as far as the footers have them. */
  readonly inFiles: ReadonlyMap<string, SourceRecord>;
}

async function intactEdits(directory: Directory, { catalog, recent }: ManifestRoot): Promise<Edit[]> {
  const bytes = await readWhole(directory.fs, directory.catalog(catalog.number)).catch(unlessMissing);
  return [...(bytes ? salvageFrames(bytes.subarray(0, catalog.bytes)) : []), ...recent];
}

/** The furthest progress in the manifest, in the footers of the `files` that stand in for it, and in the log. */
export async function recoverMetadata(
  directory: Directory,
  { root, manifest, store, schemas, audit }: Inventory,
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
    schemas.use(footer.spec);
    lateInFiles = Math.max(lateInFiles, footer.index.lateRows);
    try {
      footers.add(sourcesOf(footer), loadTime(footer.index.blocks.at(-1)?.watermark));
    } catch {
      // The check of the file reports it.
    }
  }
  for (const { sources, watermark } of [footers, audit.metadata]) latest.add(sources.values(), watermark);
  // The log goes on from the head, so a footer past that may count the same rows.
  const lateRows = Math.max(lateInFiles, (root?.lateRows ?? lateInFiles) + audit.lateRows);
  return { sources: [...latest.sources.values()], watermark: latest.watermark, lateRows, inFiles: footers.sources };
}
