import { expect, test } from 'vitest';
import { checkpointWrite, rig } from './simulation/rig.ts';
import { counting, range } from './support/workbench.ts';

const ROW = counting(0, 1);

test('a checkpoint is due at 4,096 sources, however often each has appended', async () => {
  const { open, hold } = rig();
  const journal = await open();
  const release = hold(checkpointWrite);
  const append = (id, sequence) => journal.append(ROW, { source: { id: `source ${id}`, sequence } });
  await Promise.all([...range(0, 4095).map((id) => append(id, 0)), append(0, 1)]);
  expect(journal.stats()).toMatchObject({ pendingCheckpoints: 0 });
  await append(4095, 0);
  expect(journal.stats()).toMatchObject({ pendingCheckpoints: 1 });
  await append(4096, 0);
  release();
  await journal.checkpoint();
  expect(journal.stats()).toMatchObject({ checkpoints: 2, lastCheckpoint: { rows: 1 } });
});

test('a failed checkpoint is retried after 50 ms, then twice as late up to 2 s, whatever is appended', async () => {
  const { open, fail, pass, steps } = rig();
  const journal = await open({ checkpoint: { rows: 1 } });
  fail(checkpointWrite, 'EIO');
  await journal.append(ROW);
  await pass(1000);
  await journal.append(ROW);
  await pass(6200);
  const times = steps.filter(checkpointWrite).map(({ at }) => at);
  expect(times.slice(1).map((at, index) => at - times[index])).toEqual([50, 100, 200, 400, 800, 1600, 2000, 2000]);
});

test('rows from what is now the far future are checkpointed at once', async () => {
  const { open, clock, quiet } = rig();
  const journal = await open();
  await journal.append(ROW);
  await journal.close();
  clock.advance(-3_600_000);
  const reopened = await open();
  await quiet();
  expect(reopened.stats().checkpoints).toBe(1);
});
