import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { flushArchive } from '../src/handle/journal.ts';
import { archiveBench, archiveUpTo } from './support/archive-bench.ts';
import { outage } from './support/memory-archive.ts';
import { columnOf, counting, expectRefusal, latch, range } from './support/workbench.ts';

/** From the next commit on, every request fails. Resolves to that commit, which the store has not seen. */
async function failAtCommit(remote, journal) {
  let commit;
  remote.intercept = (request) => {
    if (request.operation === 'commitManifest') commit ??= request;
    return commit ? Promise.reject(outage()) : request.send();
  };
  await expectRefusal(flushArchive(journal), 'IO_FAILED');
  await journal.close();
  remote.intercept = undefined;
  return commit;
}

test.each(['request', 'reply'])(
  'a writer that stops at any %s leaves a whole archive, and then catches up',
  async (lost) => {
    let step = 0;
    for (let hasFailed = true; hasFailed; step++) {
      const { open, reopen, remote, archivedValues } = archiveBench();
      let journal = await open({ archive: remote.option() });
      await archiveUpTo(journal, 20);
      journal = await reopen(journal);
      await journal.append(counting(20, 30));
      await journal.compact();
      await journal.append(counting(30, 40));
      await journal.checkpoint();
      let requests = 0;
      remote.intercept = async ({ send }) => {
        if (requests++ < step) return send();
        if (requests === step + 1 && lost === 'reply') await send();
        throw outage();
      };
      journal = await reopen(journal, { archive: remote.option(0) });
      await flushArchive(journal).catch(() => {});
      await journal.close();
      hasFailed = requests > step;
      remote.intercept = undefined;
      expect([range(0, 20), range(0, 40)]).toContainEqual(await archivedValues());

      journal = await open({ archive: remote.option() });
      expect(await columnOf(journal.read())).toEqual(range(0, 40));
      await flushArchive(journal);
      expect(await archivedValues()).toEqual(range(0, 40));
      expect([remote.files.size, journal.stats().localBytes]).toEqual([2, 0]);
    }
    expect(step).toBeGreaterThan(8);
  },
);

test.each(['loadManifest', 'list', 'upload', 'commitManifest', 'abortUnfinishedUploads'])(
  "a commit that was given up may land just before the retry's %s",
  async (operation) => {
    const { open, remote, archivedValues } = archiveBench();
    let journal = await open({ archive: remote.option(0) });
    await archiveUpTo(journal, 10);
    await journal.append(counting(10, 20));
    const delayed = await failAtCommit(remote, journal);
    journal = await open();
    await journal.append(counting(20, 30));
    await journal.checkpoint();
    await journal.close();

    const landed = remote.interceptNext(operation, ({ send }) => delayed.send().then(send));
    journal = await open({ archive: remote.option() });
    await flushArchive(journal);
    await landed;
    expect(await archivedValues()).toEqual(range(0, 30));
    expect(journal.stats()).toMatchObject({ backgroundErrors: 0, localBytes: 0 });
  },
);

test('opening a restored copy changes nothing, and the first copy to commit shuts the other out', async () => {
  const { open, reopen, remote, restore, archivedValues } = archiveBench();
  let original = await open({ archive: remote.option(0) });
  await archiveUpTo(original, 10);
  const before = remote.manifest;
  await flushArchive(await restore());
  expect(remote.manifest).toBe(before);
  await archiveUpTo(original, 20);

  const successor = await restore();
  await archiveUpTo(successor, 50);
  await successor.compact();
  await successor.truncate(10);
  await flushArchive(successor);
  const current = remote.manifest;
  await original.append(counting(1000, 1010));
  await original.truncate(20);
  await expectRefusal(flushArchive(original), 'CONFLICT', /another copy of this journal/);
  original = await reopen(original, { archive: remote.option() });
  await expectRefusal(flushArchive(original), 'CONFLICT');
  expect(original.stats().archive.lastError.code).toBe('CONFLICT');
  expect(await columnOf(original.read())).toEqual(range(1000, 1010));
  expect(remote.manifest).toBe(current);
  expect(await archivedValues()).toEqual(range(10, 50));

  // What the stale writer uploaded goes with a successor's next commit.
  await archiveUpTo(await restore(), 60);
  expect(remote.files.size).toBe(3);
});

test('a clean-up that is held up until a successor has written deletes nothing of its', async () => {
  const { open, remote, restore, archivedValues } = archiveBench();
  const original = await open({ archive: remote.option() });
  await archiveUpTo(original, 30);
  const held = latch();
  const removing = remote.interceptNext('remove', ({ send }) => held.opened.then(send));
  await original.compact();
  await removing;
  await archiveUpTo(await restore(), 120);
  held.open();
  await expectRefusal(flushArchive(original), 'CONFLICT');
  expect(await archivedValues()).toEqual(range(0, 120));
});

test('a restored copy that is opened between an upload and its commit deletes nothing', async () => {
  const { open, remote, restore, archivedValues } = archiveBench();
  const original = await open({ archive: remote.option() });
  await archiveUpTo(original, 30);
  remote.interceptNext('commitManifest', async ({ send }) => {
    await flushArchive(await restore());
    return send();
  });
  await original.compact();
  await flushArchive(original, { keepLocalBytes: 0 });
  expect(await archivedValues()).toEqual(range(0, 30));
});

test('a backup of the directory that was taken during a commit cannot undo what followed', async () => {
  const { open, remote, directory, newPath, archivedValues } = archiveBench();
  const journal = await open({ archive: remote.option(0) });
  await archiveUpTo(journal, 10);
  await journal.append(counting(10, 20));
  await failAtCommit(remote, journal);
  const backup = newPath();
  cpSync(directory, backup, { recursive: true });
  const offline = await open();
  await offline.append(counting(20, 30));
  await offline.checkpoint();
  await offline.close();
  await flushArchive(await open({ archive: remote.option() }));
  await expectRefusal(flushArchive(await open({ archive: remote.option() }, backup)), 'CONFLICT');
  expect(await archivedValues()).toEqual(range(0, 30));
});

test('another journal is refused and can go elsewhere, and a lost manifest is not written anew', async () => {
  const { open, reopen, remote, newPath } = archiveBench();
  const journal = await open({ archive: remote.option() });
  await archiveUpTo(journal, 10);
  const path = newPath();
  const stranger = await open({ archive: remote.option() }, path);
  await expectRefusal(archiveUpTo(stranger, 10), 'CONFLICT', /another journal/);
  await stranger.close();
  expect(remote.files.size).toBe(1);
  await archiveUpTo(await open({ archive: { ...archiveBench().remote.option(), url: 'memory://own' } }, path), 20);

  remote.manifest = undefined;
  await expectRefusal(archiveUpTo(journal, 20), 'CONFLICT', /MANIFEST is gone/);
  await expectRefusal(flushArchive(await reopen(journal, { archive: remote.option() })), 'CONFLICT');
  expect(remote.manifest).toBeUndefined();
});

test('a server that refuses every commit is an error, not a loop', async () => {
  const { open, remote } = archiveBench();
  remote.intercept = ({ operation, send }) => (operation === 'commitManifest' ? undefined : send());
  await expectRefusal(archiveUpTo(await open({ archive: remote.option(0) }), 10), 'IO_FAILED', /condition held/);
});

test('a restored copy reads its own rows while the original merges, and is told of what retention took', async () => {
  const { open, remote, restore } = archiveBench();
  const original = await open({ archive: remote.option() });
  await archiveUpTo(original, 30);
  const copy = await restore();
  const scan = copy.read()[Symbol.asyncIterator]();
  expect((await scan.next()).value.numRows).toBe(10);

  // So few that they share a block with the rows before them.
  await original.append(counting(30, 33));
  await original.compact();
  await flushArchive(original);
  expect(remote.files.size).toBe(1);
  await copy.append(counting(1000, 1010));
  expect(await columnOf({ [Symbol.asyncIterator]: () => scan })).toEqual(range(10, 30));
  // The first read finds the files gone. The second starts from the merged one, which has other rows at offset 30.
  for (const _ of range(0, 2)) expect(await columnOf(copy.read())).toEqual([...range(0, 30), ...range(1000, 1010)]);

  await original.truncate(33);
  await flushArchive(original);
  await expectRefusal(copy.read().toTable(), 'OFFSET_TRUNCATED');
  expect(copy.stats()).toMatchObject({ startOffset: 30, rows: 10 });
  expect(await columnOf(copy.read({ from: 30 }))).toEqual(range(1000, 1010));
});

test.each(['emptied', 'taken over'])('with nothing new, an archive that was %s is still noticed', async (fate) => {
  const { open, remote, restore } = archiveBench();
  const journal = await open({ archive: remote.option() });
  await archiveUpTo(journal, 20);
  if (fate === 'emptied') Object.assign(remote, { manifest: undefined }).files.clear();
  else await restore().then((copy) => copy.truncate(20).then(() => flushArchive(copy)));
  await expectRefusal(flushArchive(journal, { keepLocalBytes: 0 }), 'CONFLICT');
  expect(await columnOf(journal.read())).toEqual(range(0, 20));
});

test('a missing object is uploaded again, or reported if it was the only copy', async () => {
  const { open, remote, archivedValues } = archiveBench();
  const journal = await open({ archive: remote.option() });
  await archiveUpTo(journal, 10);
  remote.files.clear();
  await flushArchive(journal, { keepLocalBytes: 0 });
  expect(await archivedValues()).toEqual(range(0, 10));
  remote.files.clear();
  await journal.append(counting(10, 20));
  await expectRefusal(flushArchive(journal), 'CORRUPT', /only copy.*offset 10/);
  await journal.truncate(10);
  await flushArchive(journal);
  expect(await archivedValues()).toEqual(range(10, 20));
});
