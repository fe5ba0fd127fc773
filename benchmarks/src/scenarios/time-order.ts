import { openJournal, type ReadOptions } from 'arrow-journal';
import { buildBatches } from '../data/batches.ts';
import { checkRows, drain } from '../data/check.ts';
import { hash } from '../data/rows.ts';
import { atLeast, below, figure, formatNumber, ratio, samplesOf, type Table } from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { meanSecondsOf, peakBytes } from '../system/process.ts';
import { inScratch, inTurn, MEGABYTE, type Scenario, scaled } from './scenario.ts';

/** The most rows by which a late row is delayed: three blocks. */
const MAX_LATE_ROWS = 3 * 2 ** 14;

const inOrder = (rows: number) => new Uint32Array(rows).map((_, row) => row);

function someLate(rows: number): Uint32Array {
  const dueAt = (row: number) => row + (hash(row) % 100 === 0 ? 1 + (hash(~row) % MAX_LATE_ROWS) : 0);
  // Each key packs a row's arrival time above its 16-bit delay, so that a plain numeric sort orders the rows.
  const arrivals = new Float64Array(rows).map((_, row) => dueAt(row) * 2 ** 16 + (dueAt(row) - row)).sort();
  return new Uint32Array(rows).map((_, at) => Math.floor(arrivals[at]! / 2 ** 16) - (arrivals[at]! % 2 ** 16));
}

function shuffled(rows: number): Uint32Array {
  const order = inOrder(rows);
  for (let last = rows - 1; last > 0; last--) {
    const other = hash(last) % (last + 1);
    [order[last], order[other]] = [order[other]!, order[last]!];
  }
  return order;
}

/** Each function returns the row numbers in the order in which the rows arrive. */
const ARRIVALS = { 'In order': inOrder, '1% late by up to 3 blocks': someLate, 'Everything overlapping': shuffled };
type Arrival = keyof typeof ARRIVALS;

const fill = isolated('fill-by-time', async (job: { directory: string; arrival: Arrival; rows: number }) => {
  const order = ARRIVALS[job.arrival](job.rows);
  const rowAt = (position: number) => order[position]!;
  const journal = await openJournal(job.directory, { timeColumn: 'time' });
  for (const batch of buildBatches(job.rows, rowAt)) await journal.append(batch);
  await journal.checkpoint();
  await checkRows(journal.read(), job.rows, rowAt);
  await journal.close();
});

const measure = isolated(
  'time-order',
  async ({
    directory,
    order,
    rows,
    seconds,
  }: {
    directory: string;
    order: ReadOptions['order'];
    rows: number;
    seconds: number;
  }) => {
    const journal = await openJournal(directory);
    if (order === 'time') await checkRows(journal.read({ order }), rows, (position) => position);
    else await drain(journal.read(), rows);
    const perScan = await meanSecondsOf(() => drain(journal.read({ order }), rows), seconds);
    await journal.close();
    return { speed: rows / perScan / 1e6, peak: peakBytes() / MEGABYTE };
  },
);

export const timeOrder: Scenario = {
  summary: "order: 'time' on rows in order, with some late, and all overlapping",
  method:
    'The same rows arrive in three different orders, the last of which is a full shuffle. A first scan checks every ' +
    'row, and later scans are timed. Memory is the peak resident size of the process that scans in time order.',
  async run(settings) {
    const rows = scaled(settings, 5e6);
    const seconds = settings.duration.seconds / 2;
    const lines: Table['rows'][number][] = [];
    for (const arrival of Object.keys(ARRIVALS) as Arrival[]) {
      const [sorted, plain] = await inScratch(settings, async (directory) => {
        await fill({ directory, arrival, rows });
        const orders = ARRIVALS[arrival] === inOrder ? (['time', 'append'] as const) : (['time'] as const);
        return inTurn(settings, orders, (order) => measure({ directory, order, rows, seconds }));
      });
      const speeds = samplesOf(sorted!, 'speed');
      lines.push([
        arrival,
        figure(speeds, 'M rows/s', ARRIVALS[arrival] === someLate ? atLeast(5) : undefined),
        figure(plain && samplesOf(plain, 'speed'), 'M rows/s'),
        ratio(speeds, plain && samplesOf(plain, 'speed'), atLeast(0.8)),
        figure(samplesOf(sorted!, 'peak'), 'MB', below(400)),
      ]);
    }
    const columns = ['Arrival', "`order: 'time'`", 'Plain scan', 'Ratio', 'Peak memory'];
    return [{ title: `Time order over ${formatNumber(rows)} rows`, columns, rows: lines }];
  },
};
