import { setTimeout } from 'node:timers/promises';
import { aborted } from '@arrow-journal/journal';

/** Waits after `failures` failures in a row: twice as long each time up to `maxMs`, and at random within that. */
export async function backOff(failures: number, firstMs: number, maxMs: number, signal?: AbortSignal): Promise<void> {
  const longestMs = Math.min(maxMs, firstMs * 2 ** (failures - 1));
  try {
    await setTimeout(longestMs * (0.5 + Math.random() / 2), undefined, { signal });
  } catch {
    throw aborted(signal!);
  }
}
