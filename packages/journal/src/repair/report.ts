import type { OffsetRange } from '../base/offset-range.ts';
import { RowOrder } from '../time/order.ts';
import { laterOf } from '../time/value.ts';
import type { Inventory } from './inventory.ts';
import type { LostSequences } from './lost-sequences.ts';
import { MissingRanges } from './missing-ranges.ts';
import type { Plan } from './plan.ts';
import type { RecoveredMetadata } from './recover-metadata.ts';
import type { Problem } from './verify.ts';

export interface RepairReport extends Losses {
  /** The problems that `verify` found. If there are none, nothing was done. */
  readonly problems: readonly Problem[];
  /** Whether the journal was changed. */
  readonly repaired: boolean;
  readonly manifestRebuilt: boolean;
  /** The rows that were copied out of the log and of damaged checkpoints. */
  readonly salvagedRows: number;
  /** The folder that holds the damaged files now. */
  readonly movedTo: string | undefined;
}

interface Losses {
  /** The number of appends in the log that could not be read. */
  readonly badEntries: number;
  /** The offsets whose rows are gone. Every other row keeps its offset. */
  readonly lostRanges: readonly OffsetRange[];
  readonly lostSequences: readonly LostSequences[];
  /** A watermark that was recorded only in a bad entry, in the time column's unit. */
  readonly lostWatermark: bigint | number | undefined;
  /** False if more source progress or a later watermark may be lost than is listed. */
  readonly progressCertain: boolean;
  /** False if the journal may have had rows past its new end. New rows would get their offsets. */
  readonly endCertain: boolean;
}

export const NOTHING_TO_DO: RepairReport = {
  problems: [],
  repaired: false,
  manifestRebuilt: false,
  salvagedRows: 0,
  badEntries: 0,
  lostRanges: [],
  lostSequences: [],
  lostWatermark: undefined,
  progressCertain: true,
  endCertain: true,
  movedTo: undefined,
};

/**
 * Works out what is lost once the missing ranges have been filled. Losses of an earlier repair are not listed again.
 */
export function lossesOf(inventory: Inventory, plan: Plan, { watermark, inFiles }: RecoveredMetadata): Losses {
  const { root, manifest, base, schemas, audit } = inventory;
  const notLostBefore = new MissingRanges(plan.startOffset, plan.endOffset);
  for (const { from, to } of base.lost) notLostBefore.fill(from, to);
  const lostWatermark = laterOf(watermark, audit.lostWatermark) === watermark ? undefined : audit.lostWatermark;
  const endCertain = root !== undefined && audit.isEndIntact && audit.end?.endOffset === plan.endOffset;
  const lostRanges = plan.missing.ranges.flatMap(({ from, to }) => notLostBefore.within(from, to));
  // If no row is lost, then a sequence that is missing from the log but covered by a checkpoint is safe there.
  const firstLost = (source: string) => (lostRanges.length > 0 ? 0 : (inFiles.get(source)?.[1] ?? -1) + 1);
  const lostSequences = audit.lostSequences.all
    .map((lost) => ({ ...lost, from: Math.max(lost.from, firstLost(lost.source)) }))
    .filter(({ from, to }) => from < to);
  return {
    badEntries: audit.badEntries,
    lostRanges,
    lostSequences,
    lostWatermark: RowOrder.of(schemas.latest, base)?.axis.present(lostWatermark) ?? lostWatermark,
    progressCertain: endCertain && manifest !== undefined && audit.opaqueEntries === 0 && audit.gaps.length === 0,
    endCertain,
  };
}
