import { statfs } from 'node:fs/promises';
import { join } from 'node:path';
import { openJournalStore } from '../contenders/journal.ts';
import { ROW_BYTES } from '../data/batches.ts';
import { checkRows } from '../data/check.ts';
import { Writers } from '../measure/appends.ts';
import { openTime, peakWithoutPool, reopenAndAppend, smallPool } from '../measure/reopen.ts';
import {
  atMost,
  below,
  figure,
  formatNumber,
  medianOf,
  ratio,
  samplesOf,
  type Target,
  TOLERANCE,
  type Unit,
} from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { inScratch, inTurn, labelOf, type Scenario, scaled } from './scenario.ts';

const LOAD = { rows: 1000, writers: 64 };
const SIZES_BYTES = [1e9, 10e9];
const MEMORY = below(400);
/** Opening is measured several times, because it is so quick that one slow sync can double it. */
const OPENINGS_PER_ROUND = 7;

/** Grows a journal, and returns the peak memory of the process that did so. */
const grow = isolated('grow', async ({ directory, bytes }: { directory: string; bytes: number }) => {
  const pool = smallPool(LOAD);
  const store = await openJournalStore(directory, pool);
  const writers = new Writers(store, pool, LOAD.writers);
  await writers.fill(bytes / ROW_BYTES);
  await store.journal.checkpoint();
  const peak = peakWithoutPool(pool);
  await checkRows(store.scan(), writers.rows, pool.rowAt);
  await store.close();
  return peak;
});

function compare(label: string, [small, large]: number[][], unit: Unit, target?: Target) {
  const [lesser, greater] = medianOf(small!) < medianOf(large!) ? [small, large] : [large, small];
  return [
    label,
    figure(small, unit, target),
    figure(large, unit, target),
    ratio(greater, lesser, atMost(TOLERANCE)),
  ] as const;
}

export const history: Scenario = {
  summary: 'append rate, open time and peak memory at 1 GB and 10 GB of history',
  method:
    `Each journal is filled by one process with appends of ${labelOf(LOAD)}. Each round opens a copy of it in a new ` +
    `process and appends more. A round's open time is the median of ${OPENINGS_PER_ROUND} new processes. Memory is ` +
    'the peak resident size of the whole process, minus 5 MB of batches that were built beforehand.',
  run: (settings) =>
    inScratch(settings, async (scratch) => {
      const journals = SIZES_BYTES.map((size) => ({
        directory: join(scratch, `${size}`),
        bytes: scaled(settings, size),
      }));
      const { bavail, bsize } = await statfs(scratch);
      const neededBytes = 1.4 * journals[1]!.bytes;
      if (bavail * bsize < neededBytes) {
        throw new Error(`It needs ${formatNumber(neededBytes / 1e9)} GB of free disk. Use --directory or --scale.`);
      }
      const growingPeaks: number[][] = [];
      for (const journal of journals) {
        settings.onStep(`writing ${formatNumber(journal.bytes / 1e9)} GB`);
        growingPeaks.push([await grow(journal)]);
      }
      const results = await inTurn(settings, journals, (journal, directory) =>
        reopenAndAppend({ original: journal.directory, directory, load: LOAD, duration: settings.duration }),
      );
      const openTimes = await inTurn(settings, journals, async ({ directory }) => {
        const times: number[] = [];
        while (times.length < OPENINGS_PER_ROUND) times.push(await openTime(directory));
        return medianOf(times);
      });
      const both = (key: 'perSecond' | 'peak') => results.map((runs) => samplesOf(runs, key));
      return [
        {
          title: 'A long history',
          columns: [
            'History',
            ...journals.map(({ bytes }) => `${formatNumber(bytes / 1e9)} GB`),
            'Greater over lesser',
          ],
          rows: [
            compare('Appends a second', both('perSecond'), ''),
            compare('Open time', openTimes, 'ms'),
            compare('Peak memory after reopening', both('peak'), 'MB', MEMORY),
            compare('Peak memory while writing it all', growingPeaks, 'MB', MEMORY),
          ],
        },
      ];
    }),
};
