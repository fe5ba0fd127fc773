import { copyFile, link, mkdir, readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { openJournal } from 'arrow-journal';
import { storeOf } from '../contenders/journal.ts';
import { type Load, Pool, ROW_BYTES } from '../data/batches.ts';
import { checkRows } from '../data/check.ts';
import { syncPath } from '../system/files.ts';
import { isolated } from '../system/isolate.ts';
import { peakBytes } from '../system/process.ts';
import { type Duration, Writers } from './appends.ts';

/** Returns the smallest pool that the load allows, for measurements of memory. */
export const smallPool = (load: Load) => new Pool(load, 10_000);

/** The peak memory of this process in megabytes, not counting the pool's Arrow buffers. */
export const peakWithoutPool = (pool: Pool) => (peakBytes() - pool.size * pool.batchRows * ROW_BYTES) / 1e6;

/** Copies a closed journal. Checkpoint files never change, so they are hard-linked instead. */
async function clone(from: string, to: string): Promise<void> {
  await mkdir(to, { recursive: true });
  for (const entry of await readdir(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    if (entry.isDirectory()) await clone(source, target);
    else if (basename(from) === 'checkpoints') await link(source, target);
    else await copyFile(source, target).then(() => syncPath(target));
  }
  await syncPath(to);
}

interface ReopenJob {
  readonly original: string;
  readonly directory: string;
  readonly load: Load;
  readonly duration: Duration;
  /** If set, each append comes from this source, which the journal must not have seen before. */
  readonly sourceId?: string;
}

async function timedOpen(directory: string) {
  const startedAt = performance.now();
  const journal = await openJournal(directory);
  return { journal, openMs: performance.now() - startedAt };
}

/** The milliseconds that a new process takes to open a journal. */
export const openTime = isolated('open', async (directory: string) => {
  const { journal, openMs } = await timedOpen(directory);
  await journal.close();
  return openMs;
});

/** Opens a copy of a journal, so that each round starts from the same history, and appends to it. */
export const reopenAndAppend = isolated(
  'reopen',
  async ({ original, directory, load, duration, sourceId }: ReopenJob) => {
    await clone(original, directory);
    const pool = smallPool(load);
    const batches = pool.batches();
    const { journal, openMs } = await timedOpen(directory);
    let sequence = 0;
    const append = (slot: number) =>
      journal.append(batches[slot]!, sourceId ? { source: { id: sourceId, sequence: sequence++ } } : undefined);
    const store = storeOf(journal, append, journal.stats().endOffset);
    const writers = new Writers(store, pool, load.writers);
    await writers.warmUp(duration);
    const { perSecond, checkpoints } = await writers.time(duration);
    const peak = peakWithoutPool(pool);
    await checkRows(store.scan(), writers.rows, pool.rowAt);
    await store.close();
    return { openMs, perSecond, checkpoints, peak };
  },
);
