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

/** Makes `tenths` runs of `tenth` checkpoints, and times each run. */
async function trickle(directory: string, tenth: number, tenths: number) {
  const pool = new Pool(LOAD);
  const store = await openJournalStore(directory, pool);
  const { journal } = store;
  const meansMs: number[] = [];
  let mostFiles = 0;
  for (let count = 0; count < tenths * tenth; ) {
    let seconds = 0;
    do {
      await store.append(count % pool.size);
      seconds += await secondsOf(() => journal.checkpoint());
      mostFiles = Math.max(mostFiles, journal.stats().checkpointFiles);
    } while (++count % tenth > 0);
    meansMs.push((1000 * seconds) / tenth);
  }
  await checkRows(store.scan(), tenths * tenth * LOAD.rows, pool.rowAt);
  await store.close();
  const { checkpoints, checkpointFiles: files } = journal.stats();
  checkCount('checkpoints', checkpoints, tenths * tenth);
  return { firstMs: meansMs[0]!, lastMs: meansMs.at(-1)!, files, mostFiles };
}

const measure = isolated('compaction', async ({ directory, tenth }: { directory: string; tenth: number }) => {
  await trickle(join(directory, 'warm-up'), Math.ceil(tenth / 2), 1);
  let mergedRows = 0;
  subscribe('arrow-journal:compaction', (message) => {
    mergedRows += (message as { rows: number }).rows;
  });
  const run = await trickle(join(directory, 'timed'), tenth, 10);
  return { ...run, rewrites: mergedRows / (10 * tenth * LOAD.rows) };
});

export const compaction: Scenario = {
  summary: '10,000 tiny checkpoints: files, rewrites, and whether the cost grows',
  method:
    'Ten rows and a `checkpoint()`, again and again, in one round. Only background merges run, and the time of a ' +
    'checkpoint includes waiting for them. The target for rewrites is the binary logarithm of the count.',
  async run(settings) {
    const tenth = scaled(settings, 1000);
    const run = await inScratch(settings, (directory) => measure({ directory, tenth }));
    return [
      {
        title: `${formatNumber(10 * tenth)} tiny checkpoints`,
        columns: ['Measure', 'Result'],
        rows: [
          ['Files at the end', figure([run.files], '', below(50))],
          ['Most files at any time', figure([run.mostFiles])],
          ['Rewrites of each row', figure([run.rewrites], '×', atMost(Math.log2(10 * tenth)))],
          [`A checkpoint among the first ${formatNumber(tenth)}`, figure([run.firstMs], 'ms')],
          [`A checkpoint among the last ${formatNumber(tenth)}`, figure([run.lastMs], 'ms')],
          ['Last over first', ratio([run.lastMs], [run.firstMs], atMost(TOLERANCE))],
        ],
      },
    ];
  },
};
