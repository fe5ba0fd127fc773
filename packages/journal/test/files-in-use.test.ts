import { expect, test } from 'vitest';
import { DIRECTORY, rig, watch } from './simulation/rig.ts';

async function windowsJournal() {
  const rigged = rig();
  rigged.disk.isLikeWindows = true;
  const journal = await rigged.open();
  await journal.appendRows([{ n: 1 }]);
  await journal.commitCursor('mail', 0);
  return { ...rigged, journal };
}

test.each([
  ['a checkpoint', /MANIFEST/, (journal) => journal.checkpoint()],
  ['an import', /MANIFEST/, async (journal) => journal.import(await journal.read().toTable())],
  ['a cursor', /\.cursor/, (journal) => journal.commitCursor('mail', 1)],
])('%s waits for a reader that has the old file open, where Windows refuses the rename', async (_, name, call) => {
  const { disk, pass, journal } = await windowsJournal();
  const file = await disk.attach().open(disk.paths().find((path) => name.test(path))!, 'read');
  const calling = watch(call(journal));
  await pass(500, 20);
  expect(calling.status).toBe('pending');
  await file.close();
  await pass(20);
  expect([calling.status, journal.stats().backgroundErrors]).toEqual(['resolved', 0]);
});

test('a file that stays open fails the checkpoint after five seconds, and no row is lost', async () => {
  const { disk, pass, journal } = await windowsJournal();
  const file = await disk.attach().open(`${DIRECTORY}/MANIFEST`, 'read');
  const checkpoint = watch(journal.checkpoint());
  await pass(5200, 20);
  expect(checkpoint.status).toBe('IO_FAILED');
  await file.close();
  await pass(100, 20);
  expect(journal.stats()).toMatchObject({ rows: 1, checkpointFiles: 1, lastError: undefined });
});
