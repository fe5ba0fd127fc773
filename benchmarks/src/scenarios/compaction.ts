import { subscribe } from 'node:diagnostics_channel';
import { join } from 'node:path';
import { openJournalStore } from '../contenders/journal.ts';
import { Pool } from '../data/batches.ts';
import { checkCount, checkRows } from '../data/check.ts';
import { atMost, below, figure, formatNumber, ratio, TOLERANCE } from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { secondsOf } from '../system/process.ts';
import { inScratch, type Scenario, scaled } from './scenario.ts';

const LOAD = { rows: 10, writers: 1 };

/** Writes `phases` times `perPhase` checkpoints, and measures the mean time of a checkpoint in each phase. */
async function writeCheckpoints(directory: string, perPhase: number, phases: number) {
  const pool = new Pool(LOAD);
  const store = await openJournalStore(directory, pool);
  const { journal } = store;
  const meansMs: number[] = [];
  let mostFiles = 0;
  for (let count = 0; count < phases * perPhase; ) {
    let seconds = 0;
    do {
      await store.append(count % pool.size);
      seconds += await secondsOf(() => journal.checkpoint());
      mostFiles = Math.max(mostFiles, journal.stats().checkpointFiles);
    } while (++count % perPhase > 0);
    meansMs.push((1000 * seconds) / perPhase);
  }
  await checkRows(store.scan(), phases * perPhase * LOAD.rows, pool.rowAt);
  await store.close();
  const { checkpoints, checkpointFiles: files } = journal.stats();
  checkCount('checkpoints', checkpoints, phases * perPhase);
  return { firstMs: meansMs[0]!, lastMs: meansMs.at(-1)!, files, mostFiles };
}

const measure = isolated('compaction', async ({ directory, perPhase }: { directory: string; perPhase: number }) => {
  await writeCheckpoints(join(directory, 'warm-up'), Math.ceil(perPhase / 2), 1);
  let compactedRows = 0;
  subscribe('arrow-journal:compaction', (message) => {
    compactedRows += (message as { rows: number }).rows;
  });
  const run = await writeCheckpoints(join(directory, 'timed'), perPhase, 10);
  return { ...run, rewrites: compactedRows / (10 * perPhase * LOAD.rows) };
});

export const compaction: Scenario = {
  summary: '10,000 tiny checkpoints: files, rewrites, and whether the cost grows',
  method:
    'The benchmark appends ten rows and calls `checkpoint()`, over and over, for a single round. Only background ' +
    'compaction runs, and the time of a checkpoint includes any wait for it.',
  async run(settings) {
    const perPhase = scaled(settings, 1000);
    const run = await inScratch(settings, (directory) => measure({ directory, perPhase }));
    return [
      {
        title: `${formatNumber(10 * perPhase)} tiny checkpoints`,
        columns: ['Measure', 'Result'],
        rows: [
          ['Files at the end', figure([run.files], '', below(50))],
          ['Most files at any time', figure([run.mostFiles])],
          // The target is the binary logarithm of the number of checkpoints.
          ['Rewrites of each row', figure([run.rewrites], '×', atMost(Math.log2(10 * perPhase)))],
          [`A checkpoint among the first ${formatNumber(perPhase)}`, figure([run.firstMs], 'ms')],
          [`A checkpoint among the last ${formatNumber(perPhase)}`, figure([run.lastMs], 'ms')],
          ['Last over first', ratio([run.lastMs], [run.firstMs], atMost(TOLERANCE))],
        ],
      },
    ];
  },
};
