import { setTimeout } from 'node:timers/promises';
import { aborted } from '@arrow-journal/journal';

/** Node runs a timer with a longer delay at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

export async function sleep(durationMs: number, signal?: AbortSignal): Promise<void> {
  try {
    await setTimeout(durationMs, undefined, { signal });
  } catch {
    throw aborted(signal!);
  }
}

/**
 * Waits with exponential backoff and jitter. The longest wait starts at `firstMs`, and doubles with each consecutive
 * failure up to `maxMs`.
 */
export function backOff(failures: number, firstMs: number, maxMs: number, signal?: AbortSignal): Promise<void> {
  const longestMs = Math.min(maxMs, firstMs * 2 ** (failures - 1));
  return sleep(longestMs * (0.5 + Math.random() / 2), signal);
}
