import { join } from 'node:path';
import { openJournal } from 'arrow-journal';
import { storeOf } from '../contenders/journal.ts';
import { Pool, ROW_BYTES } from '../data/batches.ts';
import { checkRows } from '../data/check.ts';
import { Writers } from '../measure/appends.ts';
import { above, figure, formatNumber, ratio, samplesOf } from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { secondsOf } from '../system/process.ts';
import { inTurn, MEGABYTE, type Scenario, scaled } from './scenario.ts';

const LOAD = { rows: 65_536, writers: 4 };

const measure = isolated('import', async (job: { directory: string; isImport: boolean; batches: number }) => {
  const pool = new Pool(LOAD);
  const batches = pool.batches();
  const load = async (name: string, count: number) => {
    const journal = await openJournal(join(job.directory, name));
    const store = storeOf(journal, (slot) => journal.append(batches[slot]!));
    const rows = count * LOAD.rows;
    const seconds = await secondsOf(() =>
      job.isImport
        ? journal.import(Array.from({ length: count }, (_, at) => batches[at % pool.size]!))
        : new Writers(store, pool, LOAD.writers).fill(rows).then(() => journal.checkpoint()),
    );
    await checkRows(store.scan(), rows, pool.rowAt);
    await store.close();
    const bytes = rows * ROW_BYTES;
    return { speed: bytes / seconds / MEGABYTE, written: journal.stats().writtenBytes / bytes };
  };
  await load('warm-up', Math.ceil(job.batches / 10));
  return load('timed', job.batches);
});

export const bulkImport: Scenario = {
  summary: 'import against append for bulk data',
  method:
    'Batches of 65,536 rows are loaded, and timed until all of them are in checkpoints. `append` uses four writers.',
  async run(settings) {
    const batches = scaled(settings, 200);
    const results = await inTurn(settings, [true, false], (isImport, directory) =>
      measure({ directory, isImport, batches }),
    );
    const [imported, appended] = results.map((runs) => samplesOf(runs, 'speed'));
    const [importWrites, appendWrites] = results.map((runs) => figure(samplesOf(runs, 'written'), '×'));
    return [
      {
        title: `Loading ${formatNumber((batches * LOAD.rows * ROW_BYTES) / MEGABYTE)} MB`,
        columns: ['Call', 'Speed', 'Against `append`', 'Written per byte'],
        rows: [
          ['`import`', figure(imported, 'MB/s'), ratio(imported, appended, above(1)), importWrites!],
          ['`append`', figure(appended, 'MB/s'), '', appendWrites!],
        ],
      },
    ];
  },
};
