import { appendFile, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { openJournal } from 'arrow-journal';
import { buildBatches } from '../data/batches.ts';
import { checkRows } from '../data/check.ts';
import { atLeast, atMost, figure, medianOf, ratio, samplesOf, type Table, TOLERANCE } from '../report/figure.ts';
import { syncPath } from '../system/files.ts';
import { isolated } from '../system/isolate.ts';
import { peakBytes, secondsOf } from '../system/process.ts';
import { inScratch, inTurn, MEGABYTE, type Scenario, scaled } from './scenario.ts';

const FORMATS = [
  { label: 'CSV', extension: 'csv', target: atLeast(40) },
  { label: 'JSON Lines', extension: 'jsonl', target: atLeast(40) },
  { label: 'Parquet', extension: 'parquet', target: undefined },
];
const GROWTH = 10;

/**
 * Writes a small and a large file. A large text file just repeats the small one, which is quick. A large Parquet file
 * cannot, because the repeats would compress away.
 */
const writeFiles = isolated('write-files', async (job: { directory: string; extension: string; rows: number }) => {
  const { writeBatches } = await import('arrow-journal/formats');
  const write = async (name: string, rows: number) => {
    const path = join(job.directory, `${name}.${job.extension}`);
    await writeBatches(
      path,
      buildBatches(rows, (position) => position),
    );
    return path;
  };
  const [warmUp, small] = [await write('warm-up', Math.ceil(job.rows / 100)), await write('small', job.rows)];
  if (job.extension === 'parquet')
    return { warmUp, small, large: await write('large', GROWTH * job.rows), period: GROWTH * job.rows };
  const large = join(job.directory, `large.${job.extension}`);
  const text = await readFile(small);
  const body = text.subarray(job.extension === 'csv' ? text.indexOf('\n') + 1 : 0);
  for (let copy = 0; copy < GROWTH; copy++) await appendFile(large, copy === 0 ? text : body);
  await syncPath(large);
  return { warmUp, small, large, period: job.rows };
});

const measure = isolated(
  'ingest',
  async (job: { directory: string; warmUp: string; path: string; rows: number; period: number }) => {
    const { ingestFiles } = await import('arrow-journal/formats');
    const ingest = async (name: string, path: string) => {
      const journal = await openJournal(join(job.directory, name));
      const seconds = await secondsOf(async () => {
        const { error } = (await ingestFiles(journal, path)).outcomes[0]!;
        if (error) throw error;
        await journal.checkpoint();
      });
      return { journal, seconds };
    };
    await (await ingest('warm-up', job.warmUp)).journal.close();
    const { journal, seconds } = await ingest('timed', job.path);
    const peak = peakBytes() / MEGABYTE;
    const { rows, period } = job;
    await checkRows(journal.read(), rows, (position) => position % period);
    await journal.close();
    const size = (await stat(job.path)).size / MEGABYTE;
    return { size, speed: size / seconds, rowSpeed: rows / seconds / 1e6, peak };
  },
);

export const ingest: Scenario = {
  summary: 'CSV, JSON Lines and Parquet through ingestFiles, and memory for a file ten times larger',
  method:
    "The files hold the benchmark's five columns, and their types are inferred. An ingest is timed until all rows " +
    'are in checkpoints, and speeds count the bytes of the file. The larger file is ingested only once. Memory is ' +
    "the peak resident size of the process. Even the smaller file fills several checkpoints, so that the journal's " +
    'buffers are fully used in both cases.',
  async run(settings) {
    const rows = scaled(settings, 3_000_000);
    const lines: Table['rows'][number][] = [];
    for (const { label, extension, target } of FORMATS) {
      const [small, large] = await inScratch(settings, async (scratch) => {
        const files = await writeFiles({ directory: scratch, extension, rows });
        const run = (path: string, copies: number, rounds: number) =>
          inTurn({ ...settings, rounds }, [path], (_, directory) =>
            measure({ directory, ...files, path, rows: copies * rows }),
          );
        return [...(await run(files.small, 1, settings.rounds)), ...(await run(files.large, GROWTH, 1))];
      });
      const growth = ratio(samplesOf(large!, 'peak'), [medianOf(samplesOf(small!, 'peak'))], atMost(TOLERANCE));
      for (const runs of [small!, large!]) {
        lines.push([
          runs === large ? `${label}, ten times larger` : label,
          figure(samplesOf(runs, 'size'), 'MB'),
          figure(samplesOf(runs, 'speed'), 'MB/s', target),
          figure(samplesOf(runs, 'rowSpeed'), 'M rows/s'),
          figure(samplesOf(runs, 'peak'), 'MB'),
          runs === large ? growth : '',
        ]);
      }
    }
    return [
      { title: 'Ingest', columns: ['File', 'Size', 'Speed', 'Rows', 'Peak memory', 'Memory growth'], rows: lines },
    ];
  },
};
