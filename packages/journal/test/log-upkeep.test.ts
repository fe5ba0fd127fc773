import { expect, test } from 'vitest';
import { checkpointWrite, DIRECTORY, logWrite, manifestRename, rig } from './simulation/rig.ts';
import { columnOf, counting, range } from './support/workbench.ts';

const ROW = counting(0, 1);
const WAL = `${DIRECTORY}/wal`;

test('a log in use is not vouched for, and an idle one once', async () => {
  const { open, pass, count } = rig();
  const journal = await open({ durability: 'relaxed' });
  const before = count(logWrite);
  for (let left = 5; left > 0; left--) await journal.append(ROW).then(() => pass(100));
  expect(count(logWrite) - before).toBe(5);
  await pass(1000);
  expect(count(logWrite) - before).toBe(6);
});

test('a manifest from before an import is damage once the journal has been idle', async () => {
  const { disk, open, pass } = rig();
  const journal = await open();
  const older = disk.getBytes(`${DIRECTORY}/MANIFEST`);
  await journal.import(ROW);
  await pass(200);
  const next = disk.kill();
  next.setBytes(`${DIRECTORY}/MANIFEST`, older);
  await expect(open({}, next)).rejects.toMatchObject({ code: 'CORRUPT' });
});

test('an import is a duplicate if an append took its sequence while it ran', async () => {
  const journal = await rig().open();
  const source = { id: 'a', sequence: 0 };
  async function* input() {
    yield counting(0, 5);
    await journal.append(counting(7, 8), { source });
  }
  expect(await journal.import(input(), { source })).toEqual({ offset: 1, rows: 0, duplicate: true });
  expect(await columnOf(journal.read())).toEqual([7]);
});

test('writtenBytes counts the files of an import', async () => {
  const journal = await rig().open();
  await journal.import(ROW);
  const { writtenBytes, checkpointBytes } = journal.stats();
  expect(writtenBytes).toBe(checkpointBytes);
});

test('spare segments take at most half of maxBufferedBytes, and none outlasts a close', async () => {
  const { disk, open, hold, quiet } = rig({ segmentBytes: 2 ** 16 });
  const journal = await open({ maxBufferedBytes: 2 ** 18 });
  const release = hold(checkpointWrite);
  for (const _ of range(0, 20)) await journal.append(counting(0, 1000));
  expect(disk.paths(WAL).length).toBeGreaterThan(6);
  release();
  await journal.checkpoint();
  await quiet();
  // The segment in use, perhaps the next one, and two spares.
  expect(disk.paths(WAL).length).toBeOneOf([3, 4]);
  await journal.close();
  expect(disk.paths(WAL)).toHaveLength(1);
});

test('a segment that could not be made ahead of time is made when it is needed', async () => {
  const { open, fail, quiet } = rig({ segmentBytes: 2 ** 13 });
  const journal = await open();
  const mend = fail(({ kind, path }) => kind === 'syncDirectory' && path === WAL, 'EIO');
  await journal.append(counting(0, 200));
  await quiet();
  mend();
  expect(await journal.append(ROW)).toMatchObject({ offset: 200 });
});

test('a checkpoint that the manifest could not take leaves no file', async () => {
  const { disk, open, fail } = rig();
  const journal = await open();
  await journal.append(ROW);
  fail(({ kind, path }) => kind === 'write' && /^\/journal\/[^/]+$/.test(path), 'ENOSPC');
  await expect(journal.checkpoint()).rejects.toMatchObject({ code: 'DISK_FULL' });
  expect(disk.paths(`${DIRECTORY}/checkpoints`)).toEqual([]);
});

test('recovery removes the temporary files of a killed writer', async () => {
  const { disk, open, hold, quiet } = rig();
  const journal = await open({ checkpoint: { rows: 1 } });
  hold(checkpointWrite);
  await journal.append(ROW);
  await quiet();
  const next = disk.kill();
  expect(next.paths(`${DIRECTORY}/checkpoints`)).toHaveLength(1);
  await open({}, next);
  expect(next.paths(`${DIRECTORY}/checkpoints`)).toEqual([]);
});

test('a full disk does not keep a journal from closing', async () => {
  const { open, fail } = rig();
  const journal = await open();
  await journal.append(ROW);
  const makeRoom = fail(({ kind }) => kind === 'write', 'ENOSPC');
  await journal.close();
  makeRoom();
  expect(await columnOf((await open()).read())).toEqual([0]);
});

test('opening and closing without a change leaves the manifest alone', async () => {
  const { open, count } = rig();
  const journal = await open();
  await journal.append(ROW);
  await journal.close();
  const commits = count(manifestRename);
  await (await open()).close();
  expect(count(manifestRename)).toBe(commits);
});

test('a closed journal leaves no timer', async () => {
  const { open, clock } = rig();
  const journal = await open({ retention: { maxAgeMs: 10_000 } });
  await journal.append(ROW);
  await journal.checkpoint();
  await journal.append(ROW);
  expect(clock.timers).toBeGreaterThan(0);
  await journal.close();
  expect(clock.timers).toBe(0);
});

test('the error of a readOnly handle stands until it next catches up', async () => {
  const { open, fail, pass } = rig();
  await (await open()).close();
  const reader = await open({ readOnly: true });
  const mend = fail(({ kind }) => kind === 'read', 'EIO');
  await pass(1000, 1000);
  expect(reader.stats().lastError).toMatchObject({ activity: 'follow', code: 'IO_FAILED' });
  mend();
  await pass(1000, 1000);
  expect(reader.stats()).toMatchObject({ lastError: undefined, backgroundErrors: 1 });
});

test('a readOnly handle does not go on into another journal in the same directory', async () => {
  const { disk, open } = rig();
  await (await open()).close();
  const reader = await open({ readOnly: true });
  disk.delete(DIRECTORY);
  await (await open()).append(ROW);
  await expect(reader.read().toTable()).rejects.toThrow(/another journal/);
});
