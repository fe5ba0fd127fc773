import type { Settings } from '../base/options.ts';
import type { Manifest } from '../manifest/manifest.ts';

/** Returns the first offset that retention keeps. `maxBytes` never drops the newest checkpoint. */
export function retainedFrom(
  { root, files, bytes }: Manifest,
  { maxBytes, maxAgeMs }: Settings['retention'],
  now: number,
): number {
  let startOffset = root.startOffset;
  let left = bytes;
  for (const file of files) {
    const isTooMuch = left > maxBytes && file !== files.at(-1);
    if (!isTooMuch && now - file.lastAppendedAt <= maxAgeMs) break;
    left -= file.bytes;
    startOffset = file.end;
  }
  return startOffset;
}
