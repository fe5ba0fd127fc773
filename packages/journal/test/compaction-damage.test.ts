import { expect, test } from 'vitest';
import { DIRECTORY, rig } from './simulation/rig.ts';
import { columnOf, counting, expectRefusal, range } from './support/workbench.ts';

async function withSecondCheckpoint(spoil) {
  const rigged = rig();
  const journal = await rigged.open();
  const add = async (from, to) => {
    for (const at of range(from, to)) await journal.append(counting(at, at + 1)).then(() => journal.checkpoint());
    await rigged.quiet();
  };
  await add(0, 3);
  const path = rigged.disk.paths(`${DIRECTORY}/checkpoints`)[1];
  const mend = spoil(rigged, path);
  await add(3, 40);
  return { ...rigged, journal, path, mend };
}

function flipByte({ disk }, path) {
  const intact = disk.getBytes(path);
  disk.setBytes(path, intact.with(-20, intact.at(-20) ^ 1));
  return () => disk.setBytes(path, intact);
}

test('a damaged checkpoint is left out of compaction, and stays reported until it is mended', async () => {
  const { journal, path, mend } = await withSecondCheckpoint(flipByte);
  const reported = { activity: 'compaction', code: 'CORRUPT', message: expect.stringContaining(path) };
  expect(journal.stats()).toMatchObject({ lastError: reported, backgroundErrors: 1 });
  expect(journal.stats().checkpointFiles).toBeLessThan(15);
  await expectRefusal(journal.compact(), 'CORRUPT');
  expect(journal.stats()).toMatchObject({ checkpointFiles: 3, lastError: reported });
  expect(await columnOf(journal.read({ from: 2 }))).toEqual(range(2, 40));
  mend();
  await journal.compact();
  expect(journal.stats()).toMatchObject({ checkpointFiles: 1, lastError: undefined });
});

test('the report ends when the damaged checkpoint is dropped', async () => {
  const { journal } = await withSecondCheckpoint(flipByte);
  await journal.truncate(2);
  expect(journal.stats().lastError).toBeUndefined();
});

test('a checkpoint that cannot be read for now does not hold up the others, and is tried again', async () => {
  const { journal, pass, mend } = await withSecondCheckpoint(({ fail }, path) =>
    fail((step) => step.path === path, 'EIO'),
  );
  await pass(1000);
  expect(journal.stats().backgroundErrors).toBeGreaterThan(0);
  expect(journal.stats().checkpointFiles).toBeLessThan(15);
  await expectRefusal(journal.compact(), 'IO_FAILED');
  mend();
  await journal.compact();
  expect(journal.stats().checkpointFiles).toBe(1);
});
