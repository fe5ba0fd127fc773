import { join } from 'node:path';
import { openJournal } from 'arrow-journal';
import { openJournalStore } from '../contenders/journal.ts';
import { type Load, Pool } from '../data/batches.ts';
import { checkCount, checkRows } from '../data/check.ts';
import { Writers } from '../measure/appends.ts';
import { atLeast, figure, formatNumber, ratio, samplesOf } from '../report/figure.ts';
import { plainReadSpeed } from '../system/files.ts';
import { isolated } from '../system/isolate.ts';
import { inTurn, MEGABYTE, type Scenario, scaled } from './scenario.ts';

const LOADS = [
  { rows: 10, writers: 256 },
  { rows: 1000, writers: 16 },
];
/** Close to the largest WAL that a crash can leave with the default options. */
const WAL_BYTES = 120e6;

/** Leaves two identical journals as a crash would: not closed, and with every row in the WAL. */
const crash = isolated('crash', async (job: { directories: string[]; load: Load; walBytes: number }) => {
  const pool = new Pool(job.load);
  const left: { directory: string; rows: number; walBytes: number }[] = [];
  for (const directory of job.directories) {
    const limits = { checkpoint: { bytes: 4 * job.walBytes + 2 ** 25 }, maxBufferedBytes: 8 * job.walBytes + 2 ** 26 };
    const store = await openJournalStore(directory, pool, limits);
    const writers = new Writers(store, pool, job.load.writers);
    while (store.journal.stats().walBytes < job.walBytes)
      await writers.fill(writers.rows + job.load.rows * job.load.writers);
    const { walBytes, checkpointFiles } = store.journal.stats();
    checkCount('checkpoints', checkpointFiles, 0);
    left.push({ directory, rows: writers.rows, walBytes });
  }
  return left;
});

const recover = isolated('recover', async (job: { crashed: Awaited<ReturnType<typeof crash>>; load: Load }) => {
  const times: number[] = [];
  for (const { directory, rows } of job.crashed) {
    globalThis.gc?.();
    const startedAt = performance.now();
    const journal = await openJournal(directory);
    times.push(performance.now() - startedAt);
    await checkRows(journal.read(), rows, new Pool(job.load).rowAt);
    await journal.close();
  }
  return { coldMs: times[0]!, warmMs: times[1]! };
});

const readWal = isolated('read-wal', (job: { directory: string; seconds: number }) =>
  plainReadSpeed(join(job.directory, 'wal'), job.seconds),
);

export const recovery: Scenario = {
  summary: "opening after a crash against reading the WAL's bytes",
  method:
    'One process fills the WALs of two journals and exits without closing them. Another process opens both with the ' +
    'default options. The first open runs cold code. The second runs warm code, and gives the recovery speed. The ' +
    'files are in the page cache.',
  async run(settings) {
    const results = await inTurn(settings, LOADS, async (load, scratch) => {
      const directories = ['cold', 'warm'].map((name) => join(scratch, name));
      const crashed = await crash({ directories, load, walBytes: scaled(settings, WAL_BYTES) });
      const plain = (await readWal({ directory: directories[1]!, seconds: settings.duration.seconds / 4 })) / MEGABYTE;
      const { coldMs, warmMs } = await recover({ crashed, load });
      const size = crashed[1]!.walBytes / MEGABYTE;
      return { size, coldMs, plain, speed: (1000 * size) / warmMs };
    });
    return [
      {
        title: 'Recovery',
        columns: ['WAL of', 'Size', 'First open', 'Recovery', "Reading the WAL's bytes", 'Ratio'],
        rows: results.map((runs, at) => [
          `${formatNumber(LOADS[at]!.rows)}-row appends`,
          figure(samplesOf(runs, 'size'), 'MB'),
          figure(samplesOf(runs, 'coldMs'), 'ms'),
          figure(samplesOf(runs, 'speed'), 'MB/s'),
          figure(samplesOf(runs, 'plain'), 'MB/s'),
          ratio(samplesOf(runs, 'speed'), samplesOf(runs, 'plain'), atLeast(0.3)),
        ]),
      },
    ];
  },
};
