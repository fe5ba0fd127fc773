import type { Compression } from '../base/options.ts';
import { Damage } from '../io/errors.ts';
import type { FileRecord } from '../stored/manifest.ts';
import type { FoundFile, Inventory } from './inventory.ts';
import { MissingRanges } from './missing-ranges.ts';

/** What becomes of each checkpoint, and the offsets that the repaired journal spans. */
export interface Plan {
  readonly startOffset: number;
  readonly endOffset: number;
  /** The files within those offsets. Any other was dropped, or never committed. */
  readonly files: readonly FoundFile[];
  /** Those that stay as they are. */
  readonly kept: readonly FileRecord[];
  /** The others, which may still give rows. */
  readonly toSalvage: readonly FoundFile[];
  /** What `kept` leaves open. */
  readonly missing: MissingRanges;
  /** For new checkpoints: that of the last one kept. */
  readonly compression: Compression;
}

/** A cursor never passes the end, so it shows how far a log went that is gone. No offset is then given out twice. */
function boundsOf({ root, files, audit }: Inventory, cursorOffsets: readonly number[]) {
  const unlisted = root ? [] : files;
  const ends = [audit.end?.endOffset ?? 0, ...unlisted.map((file) => file.end), ...cursorOffsets];
  const endOffset = ends.reduce((left, right) => Math.max(left, right));
  const firstOffset = Math.min(files[0]?.start ?? endOffset, audit.firstOffset ?? endOffset);
  return { startOffset: root?.startOffset ?? firstOffset, endOffset };
}

/**
 * Decides, and does no I/O.
 *
 * | A checkpoint that is                                   | is                               |
 * |--------------------------------------------------------|----------------------------------|
 * | intact, and listed or found without a manifest         | kept, unless it overlaps another |
 * | damaged, with a copy in the archive                    | kept, as that copy alone         |
 * | damaged, overlapping, or unknown to an intact manifest | a donor                          |
 */
export function planRepair(
  inventory: Inventory,
  isDamaged: (name: string) => boolean,
  cursorOffsets: readonly number[],
): Plan {
  const { startOffset, endOffset } = boundsOf(inventory, cursorOffsets);
  const files = inventory.files.filter(({ end }) => end > startOffset && end <= endOffset);
  const missing = new MissingRanges(startOffset, endOffset);
  const kept: FileRecord[] = [];
  const toSalvage: FoundFile[] = [];
  for (const file of files) {
    const { name, start, end, isListed, record } = file;
    const mayStay = !(record instanceof Damage) && (isListed || !inventory.manifest) && missing.covers(start, end);
    if (mayStay && (!isDamaged(name) || record.isArchived)) {
      kept.push(isDamaged(name) ? { ...record, isLocal: false } : record);
      missing.fill(start, end);
    } else toSalvage.push(file);
  }
  return { startOffset, endOffset, files, kept, toSalvage, missing, compression: kept.at(-1)?.compression ?? 'none' };
}
