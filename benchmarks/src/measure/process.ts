import { readFileSync } from 'node:fs';

/** A counter from a file in /proc/self, where the system has one. */
function counter(file: string, name: string): number | undefined {
  try {
    const found = new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(readFileSync(`/proc/self/${file}`, 'utf8'));
    return found ? Number(found[1]) : undefined;
  } catch {
    return undefined;
  }
}

/** The most resident memory that this process has had. On Linux, `maxRSS` would start at its parent's. */
export function peakBytes(): number {
  return 1024 * (counter('status', 'VmHWM') ?? process.resourceUsage().maxRSS);
}

/** What this process has sent to storage, in whole pages. NaN where the system does not tell. */
export function deviceBytes(): number {
  return counter('io', 'write_bytes') || Number.NaN;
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
