import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import type { Data, RecordBatch } from 'apache-arrow';
import { type JournalOptions, openJournal } from 'arrow-journal';
import { type Batches, drain } from '../data/check.ts';
import { figure, ratio, samplesOf } from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { PATHS } from '../system/paths.ts';
import { secondsOf } from '../system/process.ts';
import { inTurn, MEGABYTE, type Scenario, scaled } from './scenario.ts';

const CODECS = ['none', 'lz4', 'zstd'] as const;
const APPEND_ROWS = 2 ** 16;

/** The buffers that hold a column's values, in a form that does not depend on where batches begin. */
function contentOf({ values, valueOffsets, length }: Data): [NodeJS.TypedArray, NodeJS.TypedArray] {
  if (!valueOffsets) return [values.subarray(0, length), new Int32Array()];
  const lengths = new Int32Array(length).map((_, at) => Number(valueOffsets[at + 1] - valueOffsets[at]));
  return [values.subarray(Number(valueOffsets[0]), Number(valueOffsets[length])), lengths];
}

async function digestOf(batches: Batches): Promise<{ checksums: string; bytes: number }> {
  const checksums: number[] = [];
  let bytes = 0;
  for await (const batch of batches) {
    for (const [at, buffer] of batch.data.children.flatMap(contentOf).entries()) {
      if (buffer.length > 0)
        checksums[at] = crc32(new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength), checksums[at]);
      bytes += buffer.byteLength;
    }
  }
  return { checksums: checksums.join(), bytes };
}

async function loadFlights(maxRows: number): Promise<{ batches: RecordBatch[]; rows: number }> {
  const { readBatches } = await import('arrow-journal/formats');
  const batches: RecordBatch[] = [];
  let rows = 0;
  for await (const batch of readBatches(PATHS.flights)) {
    const end = Math.min(batch.numRows, maxRows - rows);
    for (let first = 0; first < end; first += APPEND_ROWS)
      batches.push(batch.slice(first, Math.min(end, first + APPEND_ROWS)));
    rows += end;
    if (rows === maxRows) break;
  }
  return { batches, rows };
}

async function store(directory: string, options: JournalOptions, batches: RecordBatch[], rows: number) {
  const journal = await openJournal(directory, options);
  const writeSeconds = await secondsOf(async () => {
    for (const batch of batches) await journal.append(batch);
    await journal.checkpoint();
  });
  const scanSeconds = await secondsOf(() => drain(journal.read(), rows));
  const { checksums } = await digestOf(journal.read());
  await journal.close();
  return { writeSeconds, scanSeconds, checksums, stats: journal.stats() };
}

const measure = isolated(
  'compression',
  async (job: { directory: string; options: JournalOptions; maxRows: number }) => {
    const { batches, rows } = await loadFlights(job.maxRows);
    await store(join(job.directory, 'warm-up'), job.options, batches.slice(0, 1), batches[0]!.numRows);
    const { writeSeconds, scanSeconds, checksums, stats } = await store(
      join(job.directory, 'timed'),
      job.options,
      batches,
      rows,
    );
    const original = await digestOf(batches);
    if (checksums !== original.checksums) throw new Error('The flights came back changed.');
    return {
      size: stats.checkpointBytes / MEGABYTE,
      written: stats.writtenBytes / original.bytes,
      writeSpeed: rows / writeSeconds / 1e6,
      scanSpeed: rows / scanSeconds / 1e6,
    };
  },
);

export const compression: Scenario = {
  summary: 'the cost and gain of LZ4 and zstd on flights-3m.parquet',
  method:
    'The rows of flights-3m.parquet, from vega-datasets, are decoded beforehand. One writer appends them in batches ' +
    'of up to 65,536 rows. The write time includes the last checkpoint.',
  async run(settings) {
    const results = await inTurn(settings, CODECS, (codec, directory) =>
      measure({ directory, options: { compression: codec }, maxRows: scaled(settings, 3e6) }),
    );
    return [
      {
        title: 'Compression of checkpoints',
        columns: ['Compression', 'On disk', 'Smaller by', 'Written per byte appended', 'Write', 'Scan'],
        rows: results.map((runs, at) => [
          CODECS[at]!,
          figure(samplesOf(runs, 'size'), 'MB'),
          ratio(samplesOf(results[0]!, 'size'), samplesOf(runs, 'size')),
          figure(samplesOf(runs, 'written'), '×'),
          figure(samplesOf(runs, 'writeSpeed'), 'M rows/s'),
          figure(samplesOf(runs, 'scanSpeed'), 'M rows/s'),
        ]),
      },
    ];
  },
};
