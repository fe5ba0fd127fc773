import type { Retention } from '../base/options.ts';
import type { Manifest } from '../manifest/manifest.ts';
import type { AppendClock } from './append-clock.ts';

/** Other processes commit cursors without telling the writer, so it looks this often while a cursor holds rows back. */
const CURSOR_POLL_MS = 1000;

export interface RetentionPlan {
  /** The first offset to keep. */
  readonly startOffset: number;
  /** When more rows may be due, if nothing is appended. */
  readonly recheckMs: number;
}

/** Decides what to drop. `firstUnread` returns the offset from which age may drop nothing. */
export function planRetention(
  { root, files, bytes }: Manifest,
  { maxBytes, maxAgeMs }: Retention,
  clock: AppendClock,
  firstUnread: () => number,
): RetentionPlan {
  let { startOffset } = root;
  let kept = 0;
  // `maxBytes` never drops the newest checkpoint.
  for (let left = bytes; left > maxBytes && kept < files.length - 1; left -= files[kept++]!.bytes)
    startOffset = files[kept]!.end;
  let recheckMs = Number.POSITIVE_INFINITY;
  let limit: number | undefined;
  for (const file of Number.isFinite(maxAgeMs) ? files.slice(kept) : []) {
    const age = clock.ageOf(file);
    if (age.ms > maxAgeMs) {
      limit ??= firstUnread();
      if (file.end > limit) return { startOffset, recheckMs: CURSOR_POLL_MS };
      startOffset = file.end;
    } else {
      recheckMs = Math.min(recheckMs, maxAgeMs - age.ms + 1);
      // A file of unknown age is older than every later one, so it goes as soon as one of those does.
      if (age.isKnown) break;
    }
  }
  return { startOffset, recheckMs };
}
