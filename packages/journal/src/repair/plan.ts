import type { Compression } from '../base/options.ts';
import { Damage } from '../io/errors.ts';
import type { FileRecord } from '../stored/manifest.ts';
import type { FoundFile, Inventory } from './inventory.ts';
import { MissingRanges } from './missing-ranges.ts';

/** What becomes of each checkpoint, and the offsets that the repaired journal spans. */
export interface Plan {
  readonly startOffset: number;
  readonly endOffset: number;
  /** The files within those offsets. Any other file was dropped by retention, or never committed. */
  readonly files: readonly FoundFile[];
  /** The files that stay as they are. */
  readonly kept: readonly FileRecord[];
  /** The other files. Their intact rows are copied out if no kept file has them. */
  readonly toSalvage: readonly FoundFile[];
  /** The offsets that `kept` does not cover. */
  readonly missing: MissingRanges;
  /** The compression for new checkpoints, taken from the last kept file. */
  readonly compression: Compression;
}

/**
 * A cursor is never past the end, so it shows how far a lost log reached. Those offsets must not be given out again.
 */
function boundsOf({ root, files, audit }: Inventory, cursorOffsets: readonly number[]) {
  const unlisted = root ? [] : files;
  const ends = [audit.end?.endOffset ?? 0, ...unlisted.map((file) => file.end), ...cursorOffsets];
  const endOffset = ends.reduce((left, right) => Math.max(left, right));
  const firstOffset = Math.min(files[0]?.start ?? endOffset, audit.firstOffset ?? endOffset);
  return { startOffset: root?.startOffset ?? firstOffset, endOffset };
}

/**
 * Decides what to do with each checkpoint. It does no I/O.
 *
 * | A checkpoint that is                                   | is                               |
 * |--------------------------------------------------------|----------------------------------|
 * | intact, and listed or found without a manifest         | kept, unless it overlaps another |
 * | damaged, with a copy in the archive                    | kept, as that copy alone         |
 * | damaged, overlapping, or unknown to an intact manifest | salvaged                         |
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
