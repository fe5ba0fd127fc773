import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { nodeEnvironment, verifyJournalIn } from '../src/index.ts';
import { DIRECTORY, rig } from './simulation/rig.ts';
import { columnOf, counting, expectRefusal, range, systemError, workbench } from './support/workbench.ts';

async function withThreeCheckpoints(options = {}) {
  const rigged = rig();
  const journal = await rigged.open(options);
  for (const at of range(0, 3))
    await journal.append(counting(at * 1000, at * 1000 + 1000)).then(() => journal.checkpoint());
  const checkpoints = () => rigged.disk.paths(`${DIRECTORY}/checkpoints`).length;
  return { ...rigged, journal, checkpoints };
}

describe('on a disk that stays full whatever is freed', () => {
  test('truncate frees space, again and again, and every process sees the new start', async () => {
    const { disk, clock, open, journal, checkpoints } = await withThreeCheckpoints();
    const reader = await open({ readOnly: true }, disk.attach());
    disk.capacityBytes = 0;
    for (const at of [1, 2]) {
      await journal.truncate(at * 1000);
      expect(checkpoints()).toBe(3 - at);
      expect(await columnOf(reader.read())).toEqual(range(at * 1000, 3000));
    }
    await expectRefusal(reader.read({ from: 0 }).toTable(), 'OFFSET_TRUNCATED');
    const fs = disk.powerCut(0);
    expect(await verifyJournalIn({ ...nodeEnvironment, fs, clock }, DIRECTORY)).toMatchObject({ ok: true, rows: 1000 });
    expect((await open({}, fs)).stats().startOffset).toBe(2000);
  });

  test('retention by age frees space', async () => {
    const { disk, pass, checkpoints } = await withThreeCheckpoints({ retention: { maxAgeMs: 5000 } });
    disk.capacityBytes = 0;
    await pass(6000, 1000);
    expect(checkpoints()).toBe(0);
  });

  test('a writer opens after a crash, and its retention frees space', async () => {
    const { disk, open, quiet, journal, checkpoints } = await withThreeCheckpoints();
    await journal.append(counting(3000, 3005));
    disk.capacityBytes = 0;
    const reopened = await open({ retention: { maxBytes: 1 } }, disk.kill());
    await quiet();
    expect([checkpoints(), await columnOf(reopened.read())]).toEqual([1, range(2000, 3005)]);
  });

  test('even an empty file may be refused', async () => {
    const { disk, fail, journal, checkpoints } = await withThreeCheckpoints();
    disk.capacityBytes = 0;
    fail(({ kind, path }) => kind === 'open' && path.endsWith('.start'), 'ENOSPC');
    await journal.truncate(1000);
    expect(checkpoints()).toBe(2);
  });
});

test('the freed space takes new appends, and no marker is left', async () => {
  const { disk, journal } = await withThreeCheckpoints();
  disk.capacityBytes = disk.usedBytes;
  await expectRefusal(journal.append(counting(0, 100_000)), 'DISK_FULL');
  disk.capacityBytes = disk.usedBytes;
  await journal.truncate(2000);
  await journal.append(counting(3000, 3010));
  expect(disk.paths().filter((path) => path.endsWith('.start'))).toEqual([]);
});

test('a journal of version 1 opens and frees space where no file can be created', async () => {
  const { fs } = nodeEnvironment;
  let isFull = true;
  const full = () => Promise.reject(systemError('ENOSPC'));
  const { directory, open, checkpointPaths } = workbench({
    fs: {
      ...fs,
      open: (path, mode) => (mode === 'create' && isFull ? full() : fs.open(path, mode)),
      lock: (path) => (path.endsWith('LOCK') ? fs.lock(path) : full()),
    },
  });
  cpSync(new URL('../../../fixtures/format-1/journal', import.meta.url), directory, { recursive: true });
  const journal = await open();
  expect(checkpointPaths().length).toBeGreaterThan(0);
  await journal.truncate(journal.stats().endOffset);
  expect(checkpointPaths()).toEqual([]);
  // Nothing that version 1 cannot read is written until the manifest says version 2.
  const version = () => readFileSync(join(directory, 'MANIFEST'))[8];
  const append = () => journal.append(null, { source: { id: 'new', sequence: 0 } });
  await Promise.all([expectRefusal(append(), 'DISK_FULL', /upgrade/), expectRefusal(append(), 'DISK_FULL')]);
  expect(version()).toBe(1);
  isFull = false;
  await append();
  expect(version()).toBe(2);
  await journal.close();
  expect((await open({ readOnly: true })).stats()).toMatchObject({ endOffset: 161 });
});
