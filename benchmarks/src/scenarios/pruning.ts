import { tableFromArrays } from 'apache-arrow';
import { openJournal, type ReadOptions } from 'arrow-journal';
import { checkCount } from '../data/check.ts';
import { below, figure, formatNumber } from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { inScratch, MEGABYTE, type Scenario, scaled } from './scenario.ts';

const COLUMNS = ['time', ...'abcdefghi'];
const APPEND_ROWS = 10_000;

const valueAt = (row: number, column: string) => row + COLUMNS.indexOf(column) / 16;

async function fill(directory: string, rows: number): Promise<void> {
  const journal = await openJournal(directory, { timeColumn: 'time' });
  for (let first = 0; first < rows; first += APPEND_ROWS) {
    const empty = new Float64Array(Math.min(APPEND_ROWS, rows - first));
    const arrays = COLUMNS.map((column) => [column, empty.map((_, at) => valueAt(first + at, column))] as const);
    await journal.append(tableFromArrays(Object.fromEntries(arrays)));
  }
  await journal.checkpoint();
  await journal.close();
}

/** Reads with a new handle, which has no footers cached, and checks that it gets the rows from `first` to `end`. */
async function bytesRead(directory: string, options: ReadOptions, first: number, end: number) {
  const journal = await openJournal(directory);
  let row = first;
  for await (const batch of journal.read(options)) {
    for (const column of options.columns ?? COLUMNS) {
      const values: Float64Array = batch.getChild(column)!.toArray();
      const expected = valueAt(row, column);
      if (values.some((value, at) => value !== expected + at)) throw new Error(`Wrong values from row ${row}.`);
    }
    row += batch.numRows;
  }
  checkCount('rows', row - first, end - first);
  await journal.close();
  const { readBytes, checkpointBytes } = journal.stats();
  return { size: readBytes / MEGABYTE, percent: (100 * readBytes) / checkpointBytes };
}

const measure = isolated('pruning', async ({ directory, rows }: { directory: string; rows: number }) => {
  await fill(directory, rows);
  const [since, until] = [Math.floor(0.37 * rows), Math.floor(0.38 * rows)];
  return [
    { label: 'Everything', ...(await bytesRead(directory, {}, 0, rows)), limit: 0 },
    { label: '1% of the time range', ...(await bytesRead(directory, { since, until }, since, until)), limit: 3 },
    { label: 'One of ten columns', ...(await bytesRead(directory, { columns: ['e'] }, 0, rows)), limit: 15 },
  ];
});

export const pruning: Scenario = {
  summary: 'bytes read for a 1% time range and for one of ten columns',
  method:
    'The journal has ten Float64 columns, and its rows are in time order. The bytes read are `stats().readBytes` of ' +
    'a new handle, and are the same in every run.',
  async run(settings) {
    const rows = scaled(settings, 5e6);
    const reads = await inScratch(settings, (directory) => measure({ directory, rows }));
    return [
      {
        title: `Reading part of ${formatNumber(rows)} rows`,
        columns: ['Read', 'Bytes read', 'Of the journal'],
        rows: reads.map(({ label, size, percent, limit }) => [
          label,
          figure([size], 'MB'),
          figure([percent], '%', limit ? below(limit) : undefined),
        ]),
      },
    ];
  },
};
