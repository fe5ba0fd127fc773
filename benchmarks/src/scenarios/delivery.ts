import { setTimeout } from 'node:timers/promises';
import type { RecordBatch } from 'apache-arrow';
import { type Journal, openJournal } from 'arrow-journal';
import { openJournalStore } from '../contenders/journal.ts';
import { Pool } from '../data/batches.ts';
import { checkRows } from '../data/check.ts';
import { below, figure, samplesOf } from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { inTurn, type Scenario, scaled } from './scenario.ts';

const LOAD = { rows: 10, writers: 1 };
const PLACES = [
  { label: 'In the process', isRemote: false, limitMs: 2 },
  { label: 'In another process', isRemote: true, limitMs: 3 },
];

/** The system's monotonic clock, which is the same in every process. */
const nowMs = () => Number(process.hrtime.bigint()) / 1e6;

/** Returns the time at which each append was delivered. It commits a cursor to tell the writer that it is ready. */
async function follow(journal: Journal, appends: number): Promise<number[]> {
  const deliveredAt: number[] = [];
  const batches: RecordBatch[] = [];
  const deliveries = journal.subscribe();
  await journal.commitCursor('ready', 0);
  for await (const { batch, offset } of deliveries) {
    const now = nowMs();
    batches.push(batch);
    while (deliveredAt.length < Math.floor((offset + batch.numRows) / LOAD.rows)) deliveredAt.push(now);
    if (deliveredAt.length >= appends) break;
  }
  await checkRows(batches, appends * LOAD.rows, new Pool(LOAD).rowAt);
  return deliveredAt;
}

const followRemotely = isolated('follow', async ({ directory, appends }: { directory: string; appends: number }) => {
  const journal = await openJournal(directory, { readOnly: true });
  return follow(journal, appends).finally(() => journal.close());
});

const measure = isolated('delivery', async (job: { directory: string; isRemote: boolean; appends: number }) => {
  const { directory } = job;
  const warmUps = Math.ceil(job.appends / 5);
  const appends = warmUps + job.appends;
  const pool = new Pool(LOAD);
  const store = await openJournalStore(directory, pool);
  const following = job.isRemote ? followRemotely({ directory, appends }) : follow(store.journal, appends);
  while (store.journal.cursors().length === 0) await setTimeout(10);
  const acknowledgedAt: number[] = [];
  while (acknowledgedAt.length < appends) {
    await store.append(acknowledgedAt.length % pool.size);
    acknowledgedAt.push(nowMs());
    await setTimeout(1);
  }
  const delays = (await following)
    .map((deliveredAt, at) => Math.max(0, deliveredAt - acknowledgedAt[at]!))
    .slice(warmUps)
    .sort((left, right) => left - right);
  await store.close();
  const at = (share: number) => delays[Math.ceil(share * delays.length) - 1]!;
  return { p50: at(0.5), p99: at(0.99), max: at(1) };
});

export const delivery: Scenario = {
  summary: 'the delay from acknowledgement to a subscriber, in the process and in another',
  method:
    'One writer repeatedly appends ten rows and pauses for a millisecond. If the subscriber gets the rows before the ' +
    'writer has seen its acknowledgement, the delay counts as zero.',
  async run(settings) {
    const appends = scaled(settings, 4000);
    const results = await inTurn(settings, PLACES, ({ isRemote }, directory) =>
      measure({ directory, isRemote, appends }),
    );
    return [
      {
        title: 'From acknowledgement to delivery',
        columns: ['Subscriber', 'p50', 'p99', 'Longest'],
        rows: results.map((runs, at) => [
          PLACES[at]!.label,
          figure(samplesOf(runs, 'p50'), 'ms'),
          figure(samplesOf(runs, 'p99'), 'ms', below(PLACES[at]!.limitMs)),
          figure(samplesOf(runs, 'max'), 'ms'),
        ]),
      },
    ];
  },
};
