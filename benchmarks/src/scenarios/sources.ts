import { join } from 'node:path';
import { openJournal } from 'arrow-journal';
import { checkCount } from '../data/check.ts';
import { reopenAndAppend } from '../measure/reopen.ts';
import { atLeast, below, figure, formatNumber, ratio, samplesOf, TOLERANCE } from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { inScratch, inTurn, labelOf, type Scenario, scaled } from './scenario.ts';

const LOAD = { rows: 10, writers: 64 };

const finishSources = isolated('finish-sources', async ({ directory, count }: { directory: string; count: number }) => {
  const journal = await openJournal(directory);
  let next = 0;
  const finishSome = async () => {
    while (next < count)
      await journal.append(null, { source: { id: `logs/part-${next++}.csv`, sequence: 0, done: true } });
  };
  await Promise.all(Array.from({ length: 1024 }, finishSome));
  await journal.checkpoint();
  await journal.close();
  const reopened = await openJournal(directory);
  checkCount('finished sources', [...reopened.sources()].filter((source) => source.done).length, count);
  await reopened.close();
});

export const sources: Scenario = {
  summary: 'append rate and open time with 1,000,000 finished sources against one',
  method:
    `Each round opens a copy of the journal in a new process, and makes appends of ${labelOf(LOAD)} from one new ` +
    'source.',
  run: (settings) =>
    inScratch(settings, async (scratch) => {
      const journals = [1, scaled(settings, 1e6)].map((count, at) => ({ directory: join(scratch, `${at}`), count }));
      for (const journal of journals) await finishSources(journal);
      const results = await inTurn(settings, journals, ({ directory: original }, directory) =>
        reopenAndAppend({ original, directory, load: LOAD, duration: settings.duration, sourceId: 'live' }),
      );
      const rates = results.map((runs) => samplesOf(runs, 'perSecond'));
      return [
        {
          title: 'Finished sources',
          columns: ['Sources', 'Appends a second', 'Against one source', 'Checkpoints', 'Open time', 'Peak memory'],
          rows: results.map((runs, at) => [
            formatNumber(journals[at]!.count),
            figure(rates[at]),
            at === 0 ? '' : ratio(rates[at], rates[0], atLeast(1 / TOLERANCE)),
            figure(samplesOf(runs, 'checkpoints')),
            figure(samplesOf(runs, 'openMs'), 'ms', at === 0 ? undefined : below(5000)),
            figure(samplesOf(runs, 'peak'), 'MB'),
          ]),
        },
      ];
    }),
};
