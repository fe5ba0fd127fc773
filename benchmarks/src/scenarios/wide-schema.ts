import { tableFromArrays } from 'apache-arrow';
import { type Journal, openJournal } from 'arrow-journal';
import { storeOf } from '../contenders/journal.ts';
import { type Load, Pool } from '../data/batches.ts';
import { checkCount } from '../data/check.ts';
import { type Duration, Writers } from '../measure/appends.ts';
import { atMost, figure, formatNumber, ratio, type Table } from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { inTurn, labelOf, type Scenario } from './scenario.ts';

const WIDTHS = [20, 2000];
const LOADS = [
  { rows: 10, writers: 64 },
  { rows: 1000, writers: 4 },
];

interface Job {
  readonly directory: string;
  readonly width: number;
  readonly isArrow: boolean;
  readonly load: Load;
  readonly duration: Duration;
}

/** The rows of each append count from 0 in `c0`, and have the negatives in `c7`. `c1` stands for the unused columns. */
async function checkColumns(journal: Journal, rows: number, batchRows: number): Promise<void> {
  let position = 0;
  for await (const { data } of journal.read({ columns: ['c0', 'c7', 'c1'] })) {
    const [first, second, unused] = data.children;
    checkCount('nulls', unused!.nullCount, data.length);
    for (let at = 0; at < data.length; at++, position++) {
      const value = position % batchRows;
      if (first!.values[at] !== value || second!.values[at] !== -value)
        throw new Error(`Row ${position} came back wrong.`);
    }
  }
  checkCount('rows', position, rows);
}

const measure = isolated('wide-schema', async ({ directory, width, isArrow, load, duration }: Job) => {
  const schema = Object.fromEntries(Array.from({ length: width }, (_, at) => [`c${at}`, 'float64']));
  const journal = await openJournal(directory, { schema, evolveSchema: true });
  const rows = Array.from({ length: load.rows }, (_, at) => ({ c0: at, c7: -at }));
  const columns = { c0: Float64Array.from(rows, ({ c0 }) => c0), c7: Float64Array.from(rows, ({ c7 }) => c7) };
  const batch = tableFromArrays(columns).batches[0]!;
  const store = storeOf(journal, () => (isArrow ? journal.append(batch) : journal.appendRows(rows)));
  const writers = new Writers(store, new Pool(load), load.writers);
  await writers.warmUp(duration);
  const { perSecond } = await writers.time(duration);
  await checkColumns(journal, writers.rows, load.rows);
  await store.close();
  return perSecond;
});

export const wideSchema: Scenario = {
  summary: 'appends that use two columns, to a schema of 20 and of 2,000',
  method:
    'All columns are Float64, and every append has the same two of them. The journal is timed until every row is in ' +
    'a checkpoint.',
  async run(settings) {
    const duration = { ...settings.duration, checkpoints: 0 };
    const rows: Table['rows'][number][] = [];
    for (const load of settings.loads ?? LOADS) {
      for (const isArrow of [false, true]) {
        const [narrow, wide] = await inTurn(settings, WIDTHS, (width, directory) =>
          measure({ directory, width, isArrow, load, duration }),
        );
        const call = isArrow ? '`append`' : '`appendRows`';
        rows.push([`${labelOf(load)}, ${call}`, figure(narrow), figure(wide), ratio(narrow, wide, atMost(2))]);
      }
    }
    const columns = ['Rows × writers', ...WIDTHS.map((width) => `${formatNumber(width)} columns`), 'Slower by'];
    return [{ title: 'Appends a second that use two columns', columns, rows }];
  },
};
