import { cpSync, existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { nodeEnvironment, verifyJournalIn } from '../src/index.ts';
import { DIRECTORY, logWrite, rig, watch } from './simulation/rig.ts';
import { columnOf, counting, expectRefusal, latch, SMALL, workbench } from './support/workbench.ts';

function contentsOf(directory) {
  const paths = readdirSync(directory, { recursive: true, encoding: 'utf8' }).map((name) => join(directory, name));
  return paths.map((path) => [path, statSync(path).isFile() && readFileSync(path)]);
}

describe('a deleted lock', () => {
  test('does not let a second writer in, and the first goes on', async () => {
    const { directory, open, reopen } = workbench();
    const first = await open();
    await first.append(counting(0, 2));
    rmSync(join(directory, 'LOCK'));
    await expectRefusal(open(), 'LOCKED', /never stale/);
    await first.append(counting(2, 4));
    await first.checkpoint();
    expect(await columnOf((await reopen(first)).read())).toEqual([0, 1, 2, 3]);
  });

  test('stops the first writer before its next write if both lock files are gone', async () => {
    const { directory, open, reopen, clock } = workbench({ isClockStill: true });
    const first = await open();
    await first.append(counting(0, 2));
    for (const name of ['LOCK', '.writer']) rmSync(join(directory, name));
    const second = await open();
    await second.append(counting(2, 4));
    clock.advance(1);
    await expectRefusal(first.append(counting(90, 99)), 'IO_FAILED', /its lock was moved, replaced or deleted/);
    await first.close();
    expect(await columnOf((await reopen(second)).read())).toEqual([0, 1, 2, 3]);
  });

  test('keeps a slow write from being acknowledged if both lock files went meanwhile', async () => {
    const { disk, open, hold, pass } = rig();
    const journal = await open();
    const release = hold(logWrite);
    const append = journal.append(counting(0, 2));
    await pass(2);
    for (const name of ['LOCK', '.writer']) disk.delete(`${DIRECTORY}/${name}`);
    release();
    await expectRefusal(append, 'IO_FAILED', /its lock was moved, replaced or deleted/);
  });

  test('is still the file that the first release locks', async () => {
    const { directory, open } = workbench();
    await open();
    expect(await nodeEnvironment.fs.lock(join(directory, 'LOCK'))).toBeUndefined();
  });
});

describe.skipIf(process.platform === 'win32')('a directory that is moved aside', () => {
  test.each([
    ['close', (journal) => journal.close()],
    ['checkpoint', (journal) => journal.checkpoint()],
    ['import', (journal) => journal.import(counting(0, 5))],
    ['truncate', (journal) => journal.truncate(3)],
    ['commitCursor', (journal) => journal.commitCursor('mail', 1)],
    ['deleteCursor', (journal) => journal.deleteCursor('mail')],
  ])('keeps %s away from a new journal at the old path', async (_, call) => {
    const { root, directory, open } = workbench({ sizes: SMALL, isClockStill: true });
    const old = await open();
    await old.append(counting(0, 3)).then(() => old.checkpoint());
    await old.append(counting(3, 5));
    renameSync(directory, join(root, 'aside'));
    const fresh = await open();
    await fresh.append(counting(100, 102)).then(() => fresh.commitCursor('mail', 2));
    const before = contentsOf(directory);
    await expectRefusal(call(old), 'IO_FAILED', /moved, replaced or deleted/);
    await old.close().catch(() => {});
    expect(contentsOf(directory)).toEqual(before);
    expect(await columnOf((await open({}, join(root, 'aside'))).read())).toEqual([0, 1, 2, 3, 4]);
  });

  test.runIf(process.platform === 'linux')(
    'is still the one changed by a call that was already under way',
    async () => {
      const { opened: mayRemove, open: allow } = latch();
      const { opened: isRemoving, open: arrive } = latch();
      const { fs } = nodeEnvironment;
      const remove = (path) => {
        arrive();
        return mayRemove.then(() => fs.remove(path));
      };
      const { root, directory, open } = workbench({ fs: { ...fs, remove } });
      const old = await open();
      await old.commitCursor('mail', 0);
      const deleting = old.deleteCursor('mail').catch(() => {});
      await isRemoving;
      renameSync(directory, join(root, 'aside'));
      const fresh = await open();
      await fresh.commitCursor('mail', 0);
      allow();
      await deleting;
      expect([fresh.cursors().length, old.cursors().length]).toEqual([1, 0]);
    },
  );

  test('keeps a read-only handle from committing a cursor to the new journal', async () => {
    const { root, directory, open } = workbench();
    await (await open()).append(counting(0, 5));
    const reader = await open({ readOnly: true });
    renameSync(directory, join(root, 'aside'));
    const fresh = await open();
    await expectRefusal(reader.commitCursor('mail', 5), 'CORRUPT', /another journal/);
    expect(fresh.cursors()).toEqual([]);
  });

  test('at any step of a checkpoint leaves both journals whole, without an anchor', async () => {
    for (let step = 0, isReached = true; isReached; step++) {
      const { disk, clock, open, quiet } = rig();
      const old = await open();
      await old.append(counting(0, 3));
      const { opened, open: resume } = latch();
      let seen = 0;
      // A move between the check and its own step needs an anchor, so only steps on open files are interrupted.
      disk.pause = ({ kind }) => (['write', 'sync', 'close'].includes(kind) && seen++ === step ? opened : undefined);
      watch(old.checkpoint().finally(() => old.close()));
      await quiet();
      isReached = seen > step;
      disk.move(DIRECTORY, '/aside');
      const fresh = await open({}, disk.attach());
      await fresh.append(counting(7, 9));
      const files = () => disk.paths(DIRECTORY).map((path) => [path, disk.getBytes(path)]);
      const before = files();
      resume();
      await quiet();
      expect(files()).toEqual(before);
      const environment = { ...nodeEnvironment, fs: disk.attach(), clock };
      expect(await verifyJournalIn(environment, '/aside')).toMatchObject({ ok: true, rows: 3 });
    }
  });
});

describe.each(['', '/wal', '/wal/0000000001.wal'])('deleting the journal%s', (part) => {
  test.each(['sync', 'blocking', 'relaxed'] as const)('fails the next %s append', async (durability) => {
    const { disk, clock, open } = rig();
    const journal = await open({ durability });
    await journal.append(counting(0, 3));
    disk.delete(DIRECTORY + part);
    clock.advance(1);
    await expectRefusal(journal.append(counting(3, 4)), 'IO_FAILED', /deleted while it was open/);
  });

  test('fails an idle handle within a second', async () => {
    const { disk, open, pass } = rig();
    const journal = await open();
    await pass(2000);
    disk.delete(DIRECTORY + part);
    await pass(999);
    expect(journal.stats().lastError).toMatchObject({ code: 'IO_FAILED', message: expect.stringMatching(/deleted/) });
  });
});

test.skipIf(process.platform === 'win32')('a deleted directory is not created again', async () => {
  const { directory, open } = workbench();
  const journal = await open();
  await journal.append(counting(0, 3));
  rmSync(directory, { recursive: true });
  await expectRefusal(journal.checkpoint(), 'IO_FAILED', /deleted/);
  await journal.close().catch(() => {});
  expect(existsSync(directory)).toBe(false);
});

describe.skipIf(process.platform === 'win32')('files that are removed beside a writer', () => {
  test('and replaced by another journal are left alone', async () => {
    const { root, directory, open } = workbench({ isClockStill: true });
    const other = await open({}, join(root, 'other'));
    await other.append(counting(100, 102)).then(() => other.close());
    const old = await open();
    await old.append(counting(0, 3));
    // As `rm -r *` does, this leaves the hidden lock.
    for (const name of readdirSync(directory))
      if (name !== '.writer') rmSync(join(directory, name), { recursive: true });
    cpSync(join(root, 'other'), directory, { recursive: true, filter: (path) => !path.endsWith('.writer') });
    const restored = contentsOf(directory);
    await expectRefusal(old.checkpoint(), 'IO_FAILED', /moved, replaced or deleted/);
    await old.close().catch(() => {});
    expect(contentsOf(directory)).toEqual(restored);
    expect(await columnOf((await open()).read())).toEqual([100, 101]);
  });

  test('do not keep it from saving its rows, if only the log is gone', async () => {
    const { directory, open, checkpointPaths } = workbench({ isClockStill: true });
    const journal = await open();
    await journal.append(counting(0, 3));
    rmSync(join(directory, 'wal'), { recursive: true });
    await journal.checkpoint();
    expect([...tableFromIPC(readFileSync(checkpointPaths()[0])).getChild('n')]).toEqual([0, 1, 2]);
  });
});
