import { tableFromJSON } from 'apache-arrow';
import { openJournal } from 'arrow-journal';
import { storeOf } from '../contenders/journal.ts';
import { type Load, Pool } from '../data/batches.ts';
import { checkRows } from '../data/check.ts';
import { type Duration, Writers } from '../measure/appends.ts';
import { atLeast, figure, ratio, type Table } from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { inTurn, labelOf, type Scenario } from './scenario.ts';

const LOADS = [
  { rows: 10, writers: 1 },
  { rows: 10, writers: 64 },
  { rows: 1000, writers: 1 },
  { rows: 1000, writers: 64 },
  { rows: 10_000, writers: 4 },
];

const measure = isolated(
  'rows',
  async (job: { directory: string; isDirect: boolean; load: Load; duration: Duration }) => {
    const pool = new Pool(job.load, 2 ** 17);
    const appends = pool
      .plainRows()
      .map((rows) => rows.map(([time, key, value, text, kind]) => ({ time, key, value, text, kind })));
    const journal = await openJournal(job.directory);
    const store = storeOf(journal, (slot) =>
      job.isDirect ? journal.appendRows(appends[slot]!) : journal.append(tableFromJSON(appends[slot]!)),
    );
    const writers = new Writers(store, pool, job.load.writers);
    await writers.warmUp(job.duration);
    const { perSecond } = await writers.time(job.duration);
    await checkRows(store.scan(), writers.rows, pool.rowAt);
    await store.close();
    return perSecond * job.load.rows;
  },
);

export const rows: Scenario = {
  summary: 'appendRows against tableFromJSON + append',
  method:
    'Both ways take the same plain objects, which are built beforehand, and infer the schema from them. Both wait ' +
    'for syncs, which take most of the time when one writer makes small appends. Each measurement includes at least ' +
    'one checkpoint.',
  async run(settings) {
    const duration = { ...settings.duration, checkpoints: 0 };
    const lines: Table['rows'][number][] = [];
    for (const load of settings.loads ?? LOADS) {
      const [direct, viaTable] = await inTurn(settings, [true, false], (isDirect, directory) =>
        measure({ directory, isDirect, load, duration }),
      );
      lines.push([labelOf(load), figure(direct), figure(viaTable), ratio(direct, viaTable, atLeast(5))]);
    }
    const columns = ['Rows × writers', '`appendRows`', '`tableFromJSON` + `append`', 'Ratio'];
    return [{ title: 'Plain objects, in rows a second', columns, rows: lines }];
  },
};
