import { setMaxListeners } from 'node:events';
import { openJournalStore } from '../contenders/journal.ts';
import { Pool } from '../data/batches.ts';
import { checkCount, checkRows } from '../data/check.ts';
import { type Duration, Writers } from '../measure/appends.ts';
import { atLeast, figure, ratio, samplesOf, TOLERANCE } from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { inTurn, labelOf, type Scenario } from './scenario.ts';

const LOAD = { rows: 1000, writers: 4 };
const AUDIENCES = [
  { label: 'None', count: 0, isStalled: false },
  { label: '100, reading', count: 100, isStalled: false },
  { label: '100, stalled', count: 100, isStalled: true },
];

const measure = isolated(
  'subscribers',
  async (job: { directory: string; count: number; isStalled: boolean; duration: Duration }) => {
    const pool = new Pool(LOAD);
    const store = await openJournalStore(job.directory, pool);
    const leaving = new AbortController();
    setMaxListeners(0, leaving.signal);
    const left = new Promise((resolve) => leaving.signal.addEventListener('abort', resolve));
    let deliveredRows = 0;
    const follow = async () => {
      let next = 0;
      for await (const { batch, offset } of store.journal.subscribe({ signal: leaving.signal })) {
        checkCount('as the next offset', offset, next);
        next += batch.numRows;
        deliveredRows += batch.numRows;
        if (job.isStalled) await left;
      }
    };
    const following = Promise.all(Array.from({ length: job.count }, follow));
    const writers = new Writers(store, pool, LOAD.writers);
    await writers.warmUp(job.duration);
    const { perSecond, checkpoints } = await writers.time(job.duration);
    const deliveredPercent = (100 * deliveredRows) / (job.count * writers.rows);
    leaving.abort();
    await following;
    await checkRows(store.scan(), writers.rows, pool.rowAt);
    await store.close();
    return { perSecond, checkpoints, deliveredPercent };
  },
);

export const subscribers: Scenario = {
  summary: 'the append rate with 100 subscribers',
  method:
    `The appends are ${labelOf(LOAD)}, and the subscribers run on the same thread as the writers. A stalled ` +
    'subscriber takes one batch and never asks for another.',
  async run(settings) {
    const results = await inTurn(settings, AUDIENCES, (audience, directory) =>
      measure({ ...audience, directory, duration: settings.duration }),
    );
    const rates = results.map((runs) => samplesOf(runs, 'perSecond'));
    return [
      {
        title: 'Appending with subscribers',
        columns: ['Subscribers', 'Appends a second', 'Against none', 'Checkpoints', 'Delivered by the end'],
        rows: AUDIENCES.map(({ label, count, isStalled }, at) => [
          label,
          figure(rates[at]),
          count === 0 ? '' : ratio(rates[at], rates[0], isStalled ? atLeast(1 / TOLERANCE) : undefined),
          figure(samplesOf(results[at]!, 'checkpoints')),
          figure(samplesOf(results[at]!, 'deliveredPercent'), '%'),
        ]),
      },
    ];
  },
};
