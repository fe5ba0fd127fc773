import { openJournal, type Scan } from 'arrow-journal';
import { checkCount } from '../data/check.ts';
import { hash, KINDS, keyOf, kindOf, measureOf, textOf } from '../data/rows.ts';
import { atLeast, figure, ratio, type Table } from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { inTurn, type Scenario, scaled } from './scenario.ts';

const ROWS = 200_000;
const APPEND_ROWS = 10_000;
const START = Date.UTC(2026, 0, 1);

const SCHEMAS = {
  'Millisecond times': { time: 'timestamp(ms,UTC)', key: 'int64', value: 'float64', text: 'string', kind: 'string' },
  'Microsecond times': { time: 'timestamp(us,UTC)', key: 'int64', value: 'float64', text: 'string', kind: 'string' },
};

type Visit = (row: Record<string, unknown>) => void;

const WAYS = {
  async toRows(scan: Scan, visit: Visit) {
    for (const row of await scan.toRows()) visit(row);
  },
  async rows(scan: Scan, visit: Visit) {
    for await (const row of scan.rows()) visit(row);
  },
  async toJSON(scan: Scan, visit: Visit) {
    for (const row of (await scan.toTable()).toArray().map((proxy) => proxy.toJSON())) visit(row);
  },
};

function eventAt(row: number) {
  const hashed = hash(row);
  const [key, value, text, kind] = [keyOf(hashed), measureOf(hashed), textOf(hashed), KINDS[kindOf(hashed)]];
  return { time: START + row * 37, key, value, text, kind };
}

const measure = isolated(
  'rows-out',
  async (job: { directory: string; schema: Record<string, string>; way: keyof typeof WAYS; rows: number }) => {
    const journal = await openJournal(job.directory, { schema: job.schema });
    for (let first = 0; first < job.rows; first += APPEND_ROWS) {
      const length = Math.min(APPEND_ROWS, job.rows - first);
      await journal.appendRows(Array.from({ length }, (_, at) => eventAt(first + at)));
    }
    await journal.checkpoint();
    const read = async (check: (row: Record<string, unknown>, at: number) => boolean) => {
      let [seen, right] = [0, 0];
      const startedAt = performance.now();
      await WAYS[job.way](journal.read(), (row) => {
        if (check(row, seen++)) right++;
      });
      const seconds = (performance.now() - startedAt) / 1000;
      checkCount('correct rows', right, job.rows);
      return job.rows / seconds;
    };
    await read((row, at) => {
      const { time, key, value, text, kind } = eventAt(at);
      const isSameTime = new Date(row.time as Date | string | number).getTime() === time;
      return isSameTime && row.key === BigInt(key) && row.value === value && row.text === text && row.kind === kind;
    });
    const perSecond = await read((row, at) => row.value === measureOf(hash(at)));
    await journal.close();
    return perSecond;
  },
);

export const rowsOut: Scenario = {
  summary: 'scan.toRows() and scan.rows() against toArray() with toJSON()',
  method:
    'Each way reads a checkpointed journal of five columns into plain objects. A first read checks every value, and ' +
    'the second is timed. `toJSON()` gives times as rounded numbers, where the others give a `Date` or exact text.',
  async run(settings) {
    const rows = scaled(settings, ROWS);
    const lines: Table['rows'][number][] = [];
    for (const [label, schema] of Object.entries(SCHEMAS)) {
      const [all, each, viaArrow] = await inTurn(settings, ['toRows', 'rows', 'toJSON'] as const, (way, directory) =>
        measure({ directory, schema, way, rows }),
      );
      const ratios = [all, each].map((ours) => ratio(ours, viaArrow, atLeast(3)));
      lines.push([label, figure(all), figure(each), figure(viaArrow), ...ratios]);
    }
    const columns = [
      'Journal',
      '`toRows()`',
      '`rows()`',
      '`toArray()` + `toJSON()`',
      'Ratio, `toRows()`',
      'Ratio, `rows()`',
    ];
    return [{ title: 'Reading plain objects, in rows a second', columns, rows: lines }];
  },
};
