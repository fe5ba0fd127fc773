import type { JournalOptions } from 'arrow-journal';
import { openJournalStore } from '../contenders/journal.ts';
import { type Load, Pool, ROW_BYTES } from '../data/batches.ts';
import { checkRows } from '../data/check.ts';
import { type Duration, loopDelayOf, Writers } from '../measure/appends.ts';
import { below, figure, samplesOf } from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { inTurn, labelOf, type Scenario, scaled } from './scenario.ts';

type Compression = NonNullable<JournalOptions['compression']>;

const FULL_LOAD = { rows: 1000, writers: 64 };
const LOADS = [{ rows: 10, writers: 64 }, FULL_LOAD, { rows: 65_536, writers: 4 }];
/** Files of this size are too large for background compaction, but small enough for `compact()`. */
const INPUT_FILE_ROWS = 5e6 / ROW_BYTES;

const underLoad = isolated(
  'event-loop',
  async (job: { directory: string; compression: Compression; load: Load; duration: Duration }) => {
    const pool = new Pool(job.load);
    const store = await openJournalStore(job.directory, pool, { compression: job.compression });
    const writers = new Writers(store, pool, job.load.writers);
    await writers.warmUp(job.duration);
    let files = 0;
    const delays = await loopDelayOf(async () => {
      files = (await writers.time(job.duration)).checkpoints;
    });
    await checkRows(store.scan(), writers.rows, pool.rowAt);
    await store.close();
    return { ...delays, files };
  },
);

const duringCompaction = isolated(
  'compact',
  async (job: { directory: string; compression: Compression; files: number }) => {
    const pool = new Pool(FULL_LOAD);
    const store = await openJournalStore(job.directory, pool, { compression: job.compression });
    const { journal } = store;
    const writers = new Writers(store, pool, FULL_LOAD.writers);
    for (let file = 1; file <= job.files; file++) {
      await writers.fill(file * INPUT_FILE_ROWS);
      await journal.checkpoint();
    }
    const { compactions, checkpointFiles: files } = journal.stats();
    const delays = await loopDelayOf(() => journal.compact());
    if (journal.stats().compactions === compactions) throw new Error('There was no compaction to measure.');
    await checkRows(store.scan(), writers.rows, pool.rowAt);
    await store.close();
    return { ...delays, files };
  },
);

export const eventLoop: Scenario = {
  summary: 'event-loop delay under full load, with compression, and during compaction',
  method:
    'The delay is the time between two ticks of a 1 ms timer, so an idle event loop shows about 1 ms. Compaction is ' +
    'measured by calling `compact()` on checkpoints of 5 MB each.',
  async run(settings) {
    const { duration, loads } = settings;
    const files = Math.max(2, scaled(settings, 24));
    const appending = (load: Load, compression: Compression) => ({
      label: `Appending ${labelOf(load)}`,
      compression,
      measure: (directory: string) => underLoad({ directory, compression, load, duration }),
    });
    const compacting = (compression: Compression) => ({
      label: 'Compacting',
      compression,
      measure: (directory: string) => duringCompaction({ directory, compression, files }),
    });
    const cases = [
      ...(loads ?? LOADS).map((load) => appending(load, 'none')),
      ...(['lz4', 'zstd'] as const).map((compression) => appending(loads?.at(-1) ?? FULL_LOAD, compression)),
      ...(['none', 'zstd'] as const).map(compacting),
    ];
    const results = await inTurn(settings, cases, ({ measure }, directory) => measure(directory));
    return [
      {
        title: 'Event-loop delay',
        columns: ['Work', 'Compression', 'Checkpoints', 'p50', 'p99', 'Longest'],
        rows: results.map((runs, at) => [
          cases[at]!.label,
          cases[at]!.compression,
          figure(samplesOf(runs, 'files')),
          figure(samplesOf(runs, 'p50'), 'ms'),
          figure(samplesOf(runs, 'p99'), 'ms', below(10)),
          figure(samplesOf(runs, 'max'), 'ms'),
        ]),
      },
    ];
  },
};
