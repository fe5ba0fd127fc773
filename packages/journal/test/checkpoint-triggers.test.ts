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
