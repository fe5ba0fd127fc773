import type { FileRecord } from '../stored/manifest.ts';

export interface CompactionLimits {
  readonly maxBytes: number;
  /** The longest time between the first and the last append in a compacted file. */
  readonly maxSpanMs: number;
}

const FAN_IN = 8;
/**
 * A compacted file has at least this many times the rows of its largest input, so a row is rewritten O(log n) times.
 */
const GROWTH = 3;
const MAX_INPUTS = 256;

/** The memory that compacting a file needs. */
const weightOf = (file: FileRecord) => Math.max(file.bytes, file.dataBytes);

/**
 * Returns the longest group of adjacent files from `first` that can become one file and for which `accepts` is true.
 */
function longestGroup(
  files: readonly FileRecord[],
  first: number,
  { maxBytes, maxSpanMs }: CompactionLimits,
  maxFileBytes: number,
  accepts: (count: number, growth: number) => boolean,
): FileRecord[] | undefined {
  const { start } = files[first]!;
  // The dates need not be in order, since a clock may have been wrong.
  let earliest = Number.POSITIVE_INFINITY;
  let latest = 0;
  let count = 0;
  let bytes = 0;
  let largestRows = 0;
  for (let at = first; at < Math.min(files.length, first + MAX_INPUTS); at++) {
    const file = files[at]!;
    bytes += weightOf(file);
    earliest = Math.min(earliest, file.firstAppendedAt);
    latest = Math.max(latest, file.lastAppendedAt);
    const follows = at === first || file.start === files[at - 1]!.end;
    const fits = weightOf(file) < maxFileBytes && bytes <= maxBytes && latest - earliest <= maxSpanMs;
    if (!follows || !fits || file.isFull || !file.isLocal) break;
    largestRows = Math.max(largestRows, file.end - file.start);
    if (accepts(at - first + 1, (file.end - start) / largestRows)) count = at - first + 1;
  }
  return count > 0 ? files.slice(first, first + count) : undefined;
}

/**
 * Chooses files that are worth compacting in the background: many small ones, of which none is much larger than the
 * rest.
 */
export function chooseTierCompaction(files: readonly FileRecord[], limits: CompactionLimits): FileRecord[] | undefined {
  const small = limits.maxBytes / FAN_IN;
  for (let first = 0; first + FAN_IN <= files.length; first++) {
    if (weightOf(files[first]!) >= small) continue;
    const group = longestGroup(files, first, limits, small, (count, growth) => count >= FAN_IN && growth >= GROWTH);
    if (group) return group;
  }
  return undefined;
}

/** Chooses any files up to `endOffset` that can be joined. `compact()` uses this. */
export function chooseAnyCompaction(
  all: readonly FileRecord[],
  limits: CompactionLimits,
  endOffset: number,
): FileRecord[] | undefined {
  const files = all.filter((file) => file.end <= endOffset);
  for (let first = 0; first < files.length; first++) {
    const group = longestGroup(files, first, limits, limits.maxBytes, (count) => count >= 2);
    if (group) return group;
  }
  return undefined;
}
