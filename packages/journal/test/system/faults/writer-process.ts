// Usage: DIRECTORY OPTIONS_AS_JSON TASK. It reports on standard output, a line at a time.
import { writeSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { type JournalError, openJournal } from '../../../src/public.ts';
import { appendCounting, nextSequence } from './counting-rows.ts';

const [directory, options, task] = process.argv.slice(2);
const journal = await openJournal(directory!, JSON.parse(options!));
let sequence = nextSequence(journal);

function report(work: Promise<unknown>): Promise<boolean> {
  const say = (outcome: unknown, isDone: boolean) => writeSync(1, `${outcome ?? 'done'}\n`) > 0 && isDone;
  return work.then(
    (result) => say(result, true),
    (error: JournalError) => say(error.code, false),
  );
}

const append = () => report(appendCounting(journal, sequence++));

const tasks: Record<string, () => Promise<unknown>> = {
  /** Four producers, until the process is killed. */
  busy: () =>
    Promise.all(
      Array.from({ length: 4 }, async () => {
        while (await append()) if (sequence % 8 === 0) await setTimeout(1);
      }),
    ),
  async untilRefused() {
    while (await append()) await setTimeout(20);
    for (let tries = 0; tries < 3; tries++) await report(appendCounting(journal, nextSequence(journal)));
  },
  async checkpointTwice() {
    await append();
    await report(journal.checkpoint());
    await append();
    await report(journal.checkpoint());
  },
};

await tasks[task!]!();
await report(journal.close());
