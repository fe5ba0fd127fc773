import { expect, test } from 'vitest';
import { rig } from './simulation/rig.ts';
import { counting } from './support/workbench.ts';

const ROW = counting(0, 1);

async function addCheckpoints(journal, count, table = ROW) {
  for (let left = count; left > 0; left--) await Promise.all([journal.append(table), journal.checkpoint()]);
}

test('retention.maxBytes keeps the newest checkpoint, however large', async () => {
  const journal = await rig().open({ retention: { maxBytes: 1 } });
  await addCheckpoints(journal, 3);
  expect(journal.stats()).toMatchObject({ startOffset: 2, checkpointFiles: 1 });
});

test('retention applies on opening, with no append', async () => {
  const { open, quiet } = rig();
  const journal = await open();
  await addCheckpoints(journal, 3);
  await journal.close();
  const reopened = await open({ retention: { maxBytes: 1 } });
  await quiet();
  expect(reopened.stats().startOffset).toBe(2);
});

test('retention applies after an import', async () => {
  const { open, quiet } = rig();
  const journal = await open({ retention: { maxBytes: 1 } });
  for (let left = 3; left > 0; left--) await journal.import(ROW);
  await quiet();
  expect(journal.stats().startOffset).toBe(2);
});

test('a checkpoint is as young as its youngest row, though the clock was set back', async () => {
  const { open, clock } = rig();
  const journal = await open({ retention: { maxAgeMs: 10_000 } });
  await journal.append(ROW);
  clock.advance(-20_000);
  await journal.append(ROW);
  clock.advance(20_000);
  await journal.checkpoint();
  expect(journal.stats().rows).toBe(2);
});

test('a merged checkpoint spans at most a quarter of retention.maxAgeMs', async () => {
  const { open, pass } = rig();
  const journal = await open({ retention: { maxAgeMs: 4000 } });
  for (let left = 4; left > 0; left--) await addCheckpoints(journal, 1).then(() => pass(600, 600));
  await journal.compact();
  expect(journal.stats()).toMatchObject({ rows: 4, checkpointFiles: 2 });
});

test('a merged checkpoint takes at most a quarter of retention.maxBytes', async () => {
  const journal = await rig().open({ retention: { maxBytes: 100_000 } });
  await addCheckpoints(journal, 4, counting(0, 1200));
  await journal.compact();
  expect(journal.stats()).toMatchObject({ rows: 4800, checkpointFiles: 2 });
});

test('the background merges eight small checkpoints, and leaves alone one that dwarfs them', async () => {
  const { open, quiet } = rig();
  const journal = await open();
  await addCheckpoints(journal, 1, counting(0, 100));
  await addCheckpoints(journal, 7);
  await quiet();
  expect(journal.stats()).toMatchObject({ compactions: 0, checkpointFiles: 8 });
  await addCheckpoints(journal, 1);
  await quiet();
  expect(journal.stats()).toMatchObject({ compactions: 1, checkpointFiles: 2 });
});
