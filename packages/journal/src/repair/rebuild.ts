import { throwIfAborted } from '../abort.ts';
import { blocksOf } from '../checkpoint/read.ts';
import { CheckpointWriter } from '../checkpoint/write.ts';
import type { Directory } from '../directory.ts';
import { unlessMissing } from '../io/errors.ts';
import { readWhole } from '../io/files.ts';
import type { Edit, FileRecord, Head, OffsetRange } from '../manifest/format.ts';
import { freshWalOffset } from '../manifest/install.ts';
import { newHead, storePosition } from '../manifest/manifest.ts';
import type { ProgressMeter } from '../progress.ts';
import { laterOf, loadTime, type TimeValue } from '../time/value.ts';
import { Holes, Patcher } from './holes.ts';
import { type Donor, Inventory } from './inventory.ts';
import { findLostSequences, type LostSequences } from './lost-progress.ts';
import { type Salvaged, salvageFile } from './salvage-file.ts';
import { WalSalvage } from './salvage-wal.ts';
import { type ManifestSurvey, type SchemaPool, surveyManifest } from './survey.ts';

/** The journal that repair can make of what is intact, and what that leaves out. */
export interface Rebuilt {
  readonly head: Head;
  readonly content: Edit;
  readonly isManifestRebuilt: boolean;
  readonly salvagedRows: number;
  readonly badEntries: number;
  readonly lostRanges: readonly OffsetRange[];
  readonly lostSequences: readonly LostSequences[];
  readonly lostWatermark: TimeValue | undefined;
  readonly isProgressCertain: boolean;
  readonly damagedSegments: readonly number[];
}

async function* rowsOfDonor(
  directory: Directory,
  { name, start, footer }: Donor,
  schemas: SchemaPool,
): AsyncGenerator<Salvaged> {
  const bytes = await readWhole(directory.fs, directory.checkpoint(name)).catch(unlessMissing);
  const blocks = footer ? blocksOf(footer) : [];
  for await (const rows of salvageFile(bytes ?? new Uint8Array(0), start, schemas)) {
    const watermark = loadTime(blocks.find((block) => block.from === rows.offset)?.facts.watermark);
    yield footer ? { ...rows, watermark, appendedAt: footer.index.lastAppendedAt } : rows;
  }
}

/** Keeps the intact files that do not overlap. The others may still fill a hole. */
function keepFiles(inventory: Inventory, holes: Holes): FileRecord[] {
  return inventory.intact.filter((file) => {
    const fits = holes.covers(file.start, file.end);
    if (fits) holes.fill(file.start, file.end);
    else inventory.donors.push({ ...file, footer: undefined });
    return fits;
  });
}

/** The ranges of `lost` that an earlier repair had not given up already. */
function newlyLost(lost: readonly OffsetRange[], { head }: ManifestSurvey): OffsetRange[] {
  const known = new Holes(0);
  for (const { from, to } of head?.lost ?? []) known.fill(from, to);
  return lost.flatMap(({ from, to }) => known.fill(from, to));
}

/** Works out the repaired journal. Unless `isDryRun` it writes the new checkpoints, which no manifest names yet. */
export async function rebuild(
  directory: Directory,
  isDryRun: boolean,
  meter: ProgressMeter,
  signal: AbortSignal | undefined,
): Promise<Rebuilt> {
  const survey = await surveyManifest(directory);
  const inventory = new Inventory(directory);
  await inventory.take(survey, meter, signal);
  const base = survey.head ?? { ...newHead(), ...(inventory.id && { id: inventory.id }) };
  const log = new WalSalvage(directory, base.id, survey.head, inventory.schemas);
  await log.survey();
  const { timeColumn, tieBreakers } = inventory.ordering ?? log.ordering ?? base;
  const wal = await freshWalOffset(directory, survey.head);
  const listed = [...inventory.intact, ...inventory.donors];
  const firstListed = listed.reduce((first, file) => Math.min(first, file.start), Number.POSITIVE_INFINITY);
  const startOffset =
    survey.head?.startOffset ?? Math.min(firstListed, log.firstOffset ?? (listed.length > 0 ? firstListed : 0));
  const holes = new Holes(startOffset);
  const kept = keepFiles(inventory, holes);

  const writer = isDryRun
    ? undefined
    : new CheckpointWriter(directory, { ...base, timeColumn, tieBreakers }, kept.at(-1)?.compression ?? 'none');
  const patcher = new Patcher(directory, holes, writer, wal);
  try {
    for (const source of [
      ...inventory.donors.map((donor) => rowsOfDonor(directory, donor, inventory.schemas)),
      log.salvage(),
    ]) {
      for await (const rows of source) {
        throwIfAborted(signal);
        if (!inventory.latest || rows.offset > inventory.latest.offset)
          inventory.latest = { spec: rows.spec, offset: rows.offset };
        await patcher.add(rows);
        meter.advance(rows.batch.rows, 0);
      }
    }
    await patcher.flush();
  } finally {
    await writer?.discard();
  }

  const endOffset = listed.reduce((end, file) => Math.max(end, file.end), log.endOffset);
  const lost = holes.before(endOffset);
  const lostSequences = findLostSequences(survey.manifest?.sources, log.sources, log.lostSources);
  inventory.noteSources(log.sources);
  // With a head, the log's schemas are all later than the manifest's; without, an import may be later still.
  const isLogLater = log.latest && (survey.head || !inventory.latest || log.latest.offset > inventory.latest.offset);
  const { spec } = (isLogLater ? log.latest : inventory.latest) ?? {};
  const watermark = laterOf(inventory.watermark, log.watermark);
  const lateRows = survey.head ? inventory.lateRows + log.lateRows : Math.max(inventory.lateRows, log.lateRows);
  const position = storePosition({ endOffset, appends: log.appends!, wal, spec, watermark, lateRows });
  // Without the list of archived files, this journal must not replace the archive's manifest.
  const archive = survey.manifest ? base.archive : undefined;
  return {
    head: { ...base, ...position, timeColumn, tieBreakers, startOffset, lost, archive },
    content: {
      files: [...kept, ...patcher.files].sort((a, b) => a.start - b.start),
      sources: [...inventory.sources.values()],
    },
    isManifestRebuilt: !survey.manifest,
    salvagedRows: patcher.rows,
    badEntries: log.badEntries,
    lostRanges: newlyLost(lost, survey),
    lostSequences,
    lostWatermark: laterOf(watermark, log.lostWatermark) === watermark ? undefined : log.lostWatermark,
    isProgressCertain: survey.manifest !== undefined && log.accountedEntries === log.badEntries,
    damagedSegments: [...log.damagedSegments],
  };
}
