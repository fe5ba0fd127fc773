import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';

/** Reads a counter from a file in /proc/self. Returns undefined if the system has no such file. */
function counter(file: string, name: string): number | undefined {
  try {
    const found = new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(readFileSync(`/proc/self/${file}`, 'utf8'));
    return found ? Number(found[1]) : undefined;
  } catch {
    return undefined;
  }
}

/** This process's peak resident memory. On Linux it uses VmHWM, because `maxRSS` would start at the parent's peak. */
export function peakBytes(): number {
  return 1024 * (counter('status', 'VmHWM') ?? process.resourceUsage().maxRSS);
}

/** The bytes of the JavaScript heap and of its buffers that are in use, after garbage collection. */
export async function heapBytes(): Promise<number> {
  // A collection frees buffers in the background, so count after a second one.
  globalThis.gc?.();
  await setTimeout(50);
  globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** The bytes that this process has read, also from the page cache, or NaN if the system does not say. */
export function readBytes(): number {
  return counter('io', 'rchar') ?? Number.NaN;
}

/**
 * The bytes that the whole machine has written to its disks, or NaN if the system does not say. The process's own
 * counter would be far too high, because it counts a whole large folio of the page cache for each small write.
 */
export function deviceBytes(): number {
  try {
    const disks = readdirSync('/sys/block').filter((name) => existsSync(`/sys/block/${name}/device`));
    const sectorsOf = (name: string) => Number(readFileSync(`/sys/block/${name}/stat`, 'utf8').trim().split(/\s+/)[6]);
    return 512 * disks.reduce((sum, name) => sum + sectorsOf(name), 0) || Number.NaN;
  } catch {
    return Number.NaN;
  }
}

export async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const startedAt = performance.now();
  await work();
  return (performance.now() - startedAt) / 1000;
}

/** The mean time of `work`, repeated until `seconds` have passed. */
export async function meanSecondsOf(work: () => Promise<unknown>, seconds: number): Promise<number> {
  let total = 0;
  let count = 0;
  do {
    total += await secondsOf(work);
    count++;
  } while (total < seconds);
  return total / count;
}
