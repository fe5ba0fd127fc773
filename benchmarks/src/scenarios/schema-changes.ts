import { join } from 'node:path';
import { type Journal, openJournal } from 'arrow-journal';
import { checkCount, drain } from '../data/check.ts';
import { atMost, figure, formatNumber, medianOf, ratio, ratiosOf, samplesOf, type Unit } from '../report/figure.ts';
import { directoryBytes } from '../system/files.ts';
import { isolated } from '../system/isolate.ts';
import { heapBytes, meanSecondsOf } from '../system/process.ts';
import { inTurn, MEGABYTE, type Scenario, scaled } from './scenario.ts';

const GROWTH = 10;

async function changeSchema(path: string, changes: number): Promise<Journal> {
  const journal = await openJournal(path, { evolveSchema: true });
  for (let row = 0; row < changes; row++) await journal.appendRows([{ [`key${row}`]: row }]);
  return journal;
}

async function checkKeys(journal: Journal, changes: number): Promise<void> {
  let row = 0;
  for await (const found of journal.read().rows()) {
    const values = Object.values(found).filter((value) => value !== null);
    if (values.length !== 1 || found[`key${row}`] !== row) throw new Error(`Row ${row} came back wrong.`);
    row++;
  }
  checkCount('rows', row, changes);
}

async function measureStored(path: string, changes: number, seconds: number) {
  const journal = await openJournal(path, { readOnly: true });
  await checkKeys(journal, changes);
  const scanMs = 1000 * (await meanSecondsOf(() => drain(journal.read(), changes), seconds));
  const files = journal.stats().checkpointFiles;
  await journal.close();
  return { files, scanMs, disk: (await directoryBytes(path)) / MEGABYTE };
}

const measure = isolated('schema-changes', async (job: { directory: string; changes: number; seconds: number }) => {
  const { directory, changes, seconds } = job;
  const path = join(directory, 'journal');
  // This loads the code, which would otherwise count as heap.
  await (await changeSchema(join(directory, 'warm-up'), 40)).close();
  const before = await heapBytes();
  const journal = await changeSchema(path, changes);
  await journal.checkpoint();
  const heap = ((await heapBytes()) - before) / MEGABYTE;
  await journal.close();
  const written = { ...(await measureStored(path, changes, seconds)), heap };
  const reopened = await openJournal(path);
  await reopened.compact();
  await reopened.close();
  return { written, compacted: await measureStored(path, changes, seconds) };
});

type Measures = Record<'files' | 'disk' | 'scanMs', number>;

/** The table's rows for one state of the two journals. No measure may grow faster than the schema times the files. */
function linesFor<Run extends Measures>(few: Run[], many: Run[], measures: [string, keyof Run & string, Unit][]) {
  const files = medianOf(ratiosOf(samplesOf(many, 'files'), samplesOf(few, 'files')));
  return measures.map(([label, key, unit]) => {
    const [less, more] = [few, many].map((runs) => runs.map((run) => Number(run[key])));
    const target = key === 'files' ? undefined : atMost(GROWTH * files);
    return [label, figure(less, unit), figure(more, unit), ratio(more, less, target)] as const;
  });
}

export const schemaChanges: Scenario = {
  summary: '100 and 1,000 appends that each add a column: heap, disk and scan time',
  method:
    'Each append has one row with one new key, and a checkpoint follows the last. The heap is what the open writer ' +
    'then adds to the JavaScript heap and its buffers, after garbage collection. A scan returns every column of ' +
    'every row, so ten times the changes give it a hundred times the values, nearly all of them null.',
  async run(settings) {
    const counts = [1, GROWTH].map((factor) => factor * scaled(settings, 100));
    const seconds = settings.duration.seconds / 2;
    const [few = [], many = []] = await inTurn(settings, counts, (changes, directory) =>
      measure({ directory, changes, seconds }),
    );
    const rows = [
      ...linesFor(
        few.map(({ written }) => written),
        many.map(({ written }) => written),
        [
          ['Checkpoint files', 'files', ''],
          ['Heap', 'heap', 'MB'],
          ['Disk', 'disk', 'MB'],
          ['Scan', 'scanMs', 'ms'],
        ],
      ),
      ...linesFor(
        few.map(({ compacted }) => compacted),
        many.map(({ compacted }) => compacted),
        [
          ['Files after `compact()`', 'files', ''],
          ['Disk after `compact()`', 'disk', 'MB'],
          ['Scan after `compact()`', 'scanMs', 'ms'],
        ],
      ),
    ];
    return [{ title: 'Schema changes', columns: ['Changes', ...counts.map(formatNumber), 'Growth'], rows }];
  },
};
