import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { type Journal, openJournal } from 'arrow-journal';
import { buildBatch, ROW_BYTES } from '../data/batches.ts';
import { checkCount, checkRows } from '../data/check.ts';
import { below, figure, formatNumber } from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { readBytes } from '../system/process.ts';
import { inScratch, MEGABYTE, type Scenario, scaled } from './scenario.ts';

const JOURNALS = 50;
/** Longer than the 30 seconds between a reader's searches for damage. */
const IDLE_MS = 32_000;
const LARGE_APPEND_BYTES = 100 * 2 ** 20;
const KILOBYTE = 1000;

const sameRow = (index: number) => index;

// The two processes signal with empty files, since looking for one reads no bytes.
const signal = (directory: string, name: string) => writeFileSync(join(directory, name), '');

async function waitFor(directory: string, name: string): Promise<void> {
  while (!existsSync(join(directory, name))) await setTimeout(50);
}

/** Writes until the WAL continues in a reused segment, where old entries follow the last new one. */
async function reuseSegments(journal: Journal, directory: string): Promise<void> {
  const batch = buildBatch(8192, sameRow);
  const wal = join(directory, 'wal');
  const firstNames = new Map<string, string>();
  const reused = new Set<string>();
  // A segment is prepared ahead of its use, so the first reused one is in use once there is a second.
  for (let appends = 0; reused.size < 2; appends++) {
    if (appends === 1000) throw new Error('The writer does not reuse its segments.');
    await journal.append(batch);
    await journal.checkpoint();
    for (const name of readdirSync(wal)) {
      const stats = statSync(join(wal, name), { throwIfNoEntry: false });
      if (!stats) continue;
      const file = `${stats.ino} ${stats.birthtimeMs}`;
      if (!firstNames.has(file)) firstNames.set(file, name);
      if (firstNames.get(file) !== name) reused.add(name);
    }
  }
  await journal.append(buildBatch(1, sameRow));
}

async function receiveOneRow(path: string): Promise<{ received: Promise<void> }> {
  const journal = await openJournal(path, { readOnly: true });
  const receive = async () => {
    for await (const { batch } of journal.subscribe({ from: 'end' })) return checkRows([batch], 1, sameRow);
    throw new Error('A subscription ended without a row.');
  };
  return { received: receive() };
}

const subscribeIdly = isolated('idle-reader', async (job: { directory: string; paths: string[]; idleMs: number }) => {
  const subscriptions = await Promise.all(job.paths.map(receiveOneRow));
  await setTimeout(job.idleMs / 32);
  const before = { cpu: process.cpuUsage(), bytes: readBytes(), at: performance.now() };
  await setTimeout(job.idleMs);
  const { user, system } = process.cpuUsage(before.cpu);
  const seconds = (performance.now() - before.at) / 1000;
  const bytesPerSecond = (readBytes() - before.bytes) / seconds;
  signal(job.directory, 'measured');
  await Promise.all(subscriptions.map(({ received }) => received));
  return { percent: (100 * (user + system)) / 1e6 / seconds, bytesPerSecond };
});

const measureIdle = isolated('idle', async (job: { directory: string; count: number; idleMs: number }) => {
  const { directory, count, idleMs } = job;
  const paths = Array.from({ length: count }, (_, at) => join(directory, `journal-${at}`));
  const journals = await Promise.all(paths.map((path) => openJournal(path)));
  await Promise.all(journals.map((journal, at) => reuseSegments(journal, paths[at]!)));
  const wake = async () => {
    await waitFor(directory, 'measured');
    await Promise.all(journals.map((journal) => journal.append(buildBatch(1, sameRow))));
  };
  const [result] = await Promise.all([subscribeIdly({ directory, paths, idleMs }), wake()]);
  await Promise.all(journals.map((journal) => journal.close()));
  return result;
});

const catchUp = isolated('catch-up-reader', async ({ directory, from }: { directory: string; from: number }) => {
  const journal = await openJournal(join(directory, 'journal'), { readOnly: true });
  checkCount('rows', journal.stats().endOffset, from);
  const before = readBytes();
  signal(directory, 'opened');
  await waitFor(directory, 'appended');
  await checkRows(journal.read({ from }), 1, sameRow);
  return readBytes() - before;
});

const measureCatchUp = isolated('catch-up', async ({ directory, rows }: { directory: string; rows: number }) => {
  const journal = await openJournal(join(directory, 'journal'));
  const large = buildBatch(rows, sameRow);
  for (let count = 0; count < 4; count++) {
    await journal.append(large);
    await journal.checkpoint();
  }
  await journal.append(buildBatch(1, sameRow));
  const append = async () => {
    await waitFor(directory, 'opened');
    await journal.append(buildBatch(1, sameRow));
    signal(directory, 'appended');
  };
  const [bytes] = await Promise.all([catchUp({ directory, from: 4 * rows + 1 }), append()]);
  await journal.close();
  return bytes;
});

export const idle: Scenario = {
  summary: 'what readers in another process cost while nothing, or one row, is new',
  method:
    'The writers stay open, and have reused their WAL segments. Another process opens each journal read-only, ' +
    `subscribes at its end, and is measured for ${IDLE_MS / 1000} seconds. Then each subscription must deliver a new ` +
    'row. To catch up, a read-only handle that is already open reads one new row. The bytes are all that the ' +
    "reader's process reads, as Linux counts them. There is a single round.",
  async run(settings) {
    const [count, idleMs] = [scaled(settings, JOURNALS), scaled(settings, IDLE_MS)];
    const rows = scaled(settings, LARGE_APPEND_BYTES / ROW_BYTES);
    const idling = await inScratch(settings, (directory) => measureIdle({ directory, count, idleMs }));
    const bytes = await inScratch(settings, (directory) => measureCatchUp({ directory, rows }));
    const size = `${formatNumber((rows * ROW_BYTES) / MEGABYTE)} MB`;
    return [
      {
        title: 'Readers in another process',
        columns: ['Measure', 'Result'],
        rows: [
          [`Share of a core for idle subscriptions on ${count} journals`, figure([idling.percent], '%', below(3))],
          ['Read each second by all of them', figure([idling.bytesPerSecond / KILOBYTE], 'kB')],
          [`Read to catch up by one row, after four appends of ${size}`, figure([bytes / KILOBYTE], 'kB', below(1000))],
        ],
      },
    ];
  },
};
