import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { openJournal } from 'arrow-journal';
import { CONTENDERS, type ContenderName } from '../contenders/index.ts';
import { type Load, Pool } from '../data/batches.ts';
import { checkRows, drain } from '../data/check.ts';
import { Writers } from '../measure/appends.ts';
import { above, atLeast, figure, formatNumber, ratio, type Table } from '../report/figure.ts';
import { plainReadSpeed } from '../system/files.ts';
import { isolated } from '../system/isolate.ts';
import { meanSecondsOf } from '../system/process.ts';
import { inScratch, inTurn, MEGABYTE, type Scenario, type Settings, scaled } from './scenario.ts';
import { bestPeer, type Speeds, shownIn, speedCell } from './speeds.ts';

/** How the data is appended, and how many rows there are. The peers get fewer rows, because some are slow to fill. */
const ARRIVALS = [
  { load: { rows: 10, writers: 256 }, againstBytes: 4_000_000, againstPeers: 100_000 },
  { load: { rows: 1000, writers: 64 }, againstBytes: 8_000_000, againstPeers: 500_000 },
];

interface Stored {
  readonly name: ContenderName;
  readonly directory: string;
  readonly load: Load;
  readonly rows: number;
}

const arrivalOf = ({ rows }: Load) => `${formatNumber(rows)}-row appends`;

/** Fills a store, and returns the number of rows stored, which is rounded up to whole appends. */
const fill = isolated('fill', async ({ name, directory, load, rows }: Stored) => {
  await mkdir(directory, { recursive: true });
  const pool = new Pool(load);
  const store = await CONTENDERS[name].open(directory, pool);
  const writers = new Writers(store, pool, load.writers);
  await writers.fill(rows);
  await store.settle?.();
  await store.close();
  return writers.rows;
});

const rowSpeed = isolated('scan', async ({ name, directory, load, rows, seconds }: Stored & { seconds: number }) => {
  const store = await CONTENDERS[name].open(directory);
  await checkRows(store.scan(), rows, new Pool(load).rowAt);
  const perScan = await meanSecondsOf(() => drain(store.scan(), rows), seconds);
  await store.close();
  return rows / perScan / 1e6;
});

const byteSpeed = isolated('scan-bytes', async (job: Stored & { seconds: number; isPlain: boolean }) => {
  if (job.isPlain) return (await plainReadSpeed(join(job.directory, 'checkpoints'), job.seconds)) / MEGABYTE;
  const journal = await openJournal(job.directory);
  await checkRows(journal.read(), job.rows, new Pool(job.load).rowAt);
  const perScan = await meanSecondsOf(() => drain(journal.read(), job.rows), job.seconds);
  await journal.close();
  return journal.stats().checkpointBytes / perScan / MEGABYTE;
});

async function againstBytes(settings: Settings): Promise<Table> {
  const rows: Table['rows'][number][] = [];
  for (const { load, againstBytes } of ARRIVALS) {
    const [ours, plain] = await inScratch(settings, async (directory) => {
      const wanted = { name: 'journal' as const, directory, load, rows: scaled(settings, againstBytes) };
      const stored = { ...wanted, rows: await fill(wanted), seconds: settings.duration.seconds / 2 };
      return inTurn(settings, [false, true], (isPlain) => byteSpeed({ ...stored, isPlain }));
    });
    rows.push([arrivalOf(load), figure(ours, 'MB/s'), figure(plain, 'MB/s'), ratio(ours, plain, atLeast(0.5))]);
  }
  return { title: 'Full scan', columns: ['Arrived as', 'Scan', "Reading the files' bytes", 'Ratio'], rows };
}

function compare(settings: Settings, load: Load, rows: number): Promise<Speeds> {
  const names = settings.contenders.filter((name) => name !== 'raw' && name !== 'journal-blocking');
  return inScratch(settings, async (scratch) => {
    const stores: Stored[] = [];
    for (const name of names) {
      settings.onStep(`filling ${name}`);
      const wanted = { name, directory: join(scratch, name), load, rows };
      stores.push({ ...wanted, rows: await fill(wanted) });
    }
    const seconds = settings.duration.seconds / 4;
    const speeds = await inTurn(settings, stores, (stored) => rowSpeed({ ...stored, seconds }));
    return new Map(names.map((name, at) => [name, speeds[at]!]));
  });
}

async function againstPeers(settings: Settings): Promise<Table> {
  const comparisons: Speeds[] = [];
  const columns = ['Contender'];
  for (const { load, againstPeers } of ARRIVALS) {
    const rows = scaled(settings, againstPeers);
    comparisons.push(await compare(settings, load, rows));
    columns.push(`${formatNumber(rows)} rows in ${arrivalOf(load)}`);
  }
  const leads = comparisons.map((speeds) => {
    const best = bestPeer(speeds);
    return ratio(speeds.get('journal'), best && speeds.get(best), above(1));
  });
  const rows = shownIn(comparisons, settings).map(
    (name) =>
      [CONTENDERS[name].label, ...comparisons.map((speeds) => speedCell(speeds, name, settings, 'M rows/s'))] as const,
  );
  return { title: 'Full scan into Arrow batches', columns, rows: [...rows, ['Against the best peer', ...leads]] };
}

export const scan: Scenario = {
  summary: 'a full scan against reading the same bytes, and against the peers',
  usesPeers: true,
  method:
    'Each store is filled, checkpointed or compacted in its own way, and then reopened in a new process. A first ' +
    'scan checks every row and warms the caches, and later scans are timed. The journal verifies its checksums. ' +
    'SQLite rows and DuckDB return plain values in Node, so their time includes putting those values into Arrow ' +
    'buffers.',
  run: async (settings) => [await againstBytes(settings), await againstPeers(settings)],
};
