import { readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { flushArchive } from '../src/handle/journal.ts';
import { repairJournalIn } from '../src/repair/repair.ts';
import { verifyJournalIn } from '../src/repair/verify.ts';
import { restoreIn } from '../src/tools/restore.ts';
import { archiveBench, archiveUpTo } from './support/archive-bench.ts';
import { outage, silence } from './support/memory-archive.ts';
import { columnOf, counting, eventually, expectRefusal, objectsOf, range } from './support/workbench.ts';

function damage(path) {
  const bytes = readFileSync(path);
  writeFileSync(path, bytes.fill(0x55, 300));
}

test('checkpoints go up in the background, and reads and subscriptions span archive, disk and memory', async () => {
  const { open, remote, checkpointPaths } = archiveBench();
  const journal = await open({ timeColumn: 'time', archive: remote.option(0), checkpoint: { rows: 50 } });
  const rows = range(0, 170).map((n) => ({ time: (n * 37) % 170, n, name: `name ${n % 5}` }));
  for (let from = 0; from < 100; from += 50) await journal.appendRows(rows.slice(from, from + 50));
  await eventually(() => expect(journal.stats()).toMatchObject({ localBytes: 0, archive: { lagRows: 0 } }));
  remote.intercept = (request) => (request.operation === 'upload' ? silence(request) : request.send());
  await journal.appendRows(rows.slice(100, 150));
  await journal.checkpoint();
  await journal.appendRows(rows.slice(150));
  expect([remote.files.size, checkpointPaths().length]).toEqual([2, 1]);

  for (const handle of [journal, await open({ readOnly: true, archive: remote.option() })]) {
    expect(await objectsOf(handle.read())).toEqual(rows);
    const inRange = rows.filter(({ time }) => time >= 20 && time < 90).sort((a, b) => a.time - b.time);
    const scan = handle.read({ since: 20, until: 90, order: 'time', columns: ['name', 'n'] });
    expect(await objectsOf(scan)).toEqual(inRange.map(({ name, n }) => ({ name, n })));
    const seen = [];
    for await (const { batch } of handle.subscribe({ from: 7 })) if (seen.push(...batch.getChild('n')) >= 163) break;
    expect(seen).toEqual(range(7, 170));
  }
});

test('a restore has the schema, sources and watermark, even those that came without rows', async () => {
  const { open, remote, restore } = archiveBench();
  const journal = await open({ timeColumn: 'n', archive: remote.option() });
  await flushArchive(journal);
  expect((await restore({ readOnly: true })).stats()).toMatchObject({ id: journal.stats().id, rows: 0 });
  await archiveUpTo(journal, 20);
  await journal.append(null, { watermark: 99, source: { id: 'feed', sequence: 0, state: { page: 3 } } });
  await flushArchive(journal);
  await journal.append(null, { source: { id: 'feed', sequence: 1, done: true } });
  await flushArchive(journal);

  const restored = await restore();
  expect(remote.count('read')).toBe(0);
  expect(restored.schema).toEqual(journal.schema);
  expect([...restored.sources()]).toEqual([...journal.sources()]);
  expect(restored.stats()).toMatchObject({ endOffset: 20, watermark: 99, timeColumn: 'n', localBytes: 0 });
  expect(await restored.append(counting(0, 1), { source: { id: 'feed', sequence: 1 } })).toMatchObject({ rows: 0 });
});

test('a restore refuses an empty or damaged archive, and a directory that holds a journal', async () => {
  const { open, remote, environment, directory, newPath } = archiveBench();
  await expectRefusal(restoreIn(environment, remote.option(), newPath()), 'NOT_FOUND');
  const journal = await open({ archive: remote.option() });
  await archiveUpTo(journal, 10);
  await journal.close();
  await expectRefusal(restoreIn(environment, remote.option(), directory), 'CONFLICT', /new directory/);
  const { bytes } = remote.manifest;
  for (const bad of [bytes.subarray(0, -1), Buffer.from(bytes).fill(1, 90, 91), Buffer.alloc(0)]) {
    remote.manifest.bytes = bad;
    await expectRefusal(restoreIn(environment, remote.option(), newPath()), 'CORRUPT', /MANIFEST is damaged/);
  }
});

test('keepLocalBytes keeps the newest files, and holds until the journal is given another', async () => {
  const { open, reopen, remote, checkpointPaths } = archiveBench();
  const localStarts = () => checkpointPaths().map((path) => Number.parseInt(basename(path), 10));
  let journal = await open({ archive: remote.option() });
  await archiveUpTo(journal, 40);
  expect(localStarts()).toEqual([0, 10, 20, 30]);
  journal = await reopen(journal, { archive: remote.option(Math.round(journal.stats().localBytes * 0.6)) });
  await flushArchive(journal);
  expect(localStarts()).toEqual([20, 30]);
  journal = await reopen(journal, { archive: remote.option() });
  await archiveUpTo(journal, 50);
  expect(localStarts()).toEqual([30, 40]);
  await flushArchive(journal, { keepLocalBytes: Number.POSITIVE_INFINITY });
  journal = await reopen(journal, { archive: remote.option() });
  await archiveUpTo(journal, 70);
  expect(localStarts()).toEqual([30, 40, 50, 60]);
});

test('merges, retention and truncation reach the archive', async () => {
  const { open, remote, clock, checkpointPaths, archivedValues } = archiveBench();
  const journal = await open({ archive: remote.option(), retention: { maxAgeMs: 1000 } });
  const expectMirror = (from, to) =>
    eventually(async () => {
      expect([...remote.files.keys()].sort()).toEqual(checkpointPaths().map((path) => basename(path)));
      expect(await archivedValues()).toEqual(range(from, to));
    });
  await archiveUpTo(journal, 80);
  expect(journal.stats()).toMatchObject({ checkpointFiles: 1, archive: { lagRows: 0 } });
  await expectMirror(0, 80);
  clock.advance(900);
  await archiveUpTo(journal, 100);
  clock.advance(200);
  await expectMirror(80, 100);
  await journal.truncate(90);
  await expectMirror(90, 100);
});

test('an outage shows in stats, stops no append or local read, and is retried with backoff', async () => {
  const { open, remote, clock, archivedValues } = archiveBench();
  const journal = await open({ archive: remote.option(0) });
  await archiveUpTo(journal, 10);
  remote.intercept = () => Promise.reject(outage());
  await journal.append(counting(10, 30));
  await expectRefusal(flushArchive(journal), 'IO_FAILED');
  await journal.append(counting(30, 35));
  const { archive, localBytes } = journal.stats();
  expect(archive).toMatchObject({ lagRows: 25, lagBytes: localBytes, lastError: { message: outage().message } });
  expect(await columnOf(journal.read({ from: 10 }))).toEqual(range(10, 35));
  await expectRefusal(journal.read().toTable(), 'IO_FAILED');

  remote.intercept = undefined;
  await eventually(() => {
    clock.advance(50);
    expect(journal.stats().archive).toMatchObject({ lagBytes: 0, lastError: undefined });
  });
  expect((await archivedValues()).slice(0, 30)).toEqual(range(0, 30));
});

test('while the archive is silent, signals and close() end whatever waits for it', async () => {
  const { open, remote } = archiveBench();
  const journal = await open({ timeColumn: 'n', archive: remote.option(0) });
  await archiveUpTo(journal, 20);
  async function abortOnceWaiting(operation, call) {
    const controller = new AbortController();
    void remote.interceptNext(operation, silence).then(() => controller.abort());
    return call(controller.signal);
  }
  await journal.read().toTable();
  for (const order of ['append', 'time']) {
    const reading = abortOnceWaiting('read', (signal) => journal.read({ order, signal }).toTable());
    await expectRefusal(reading, 'ABORTED');
  }
  expect(await abortOnceWaiting('read', (signal) => journal.subscribe({ signal }).next())).toEqual({ done: true });
  await journal.append(counting(20, 30));
  const flushing = abortOnceWaiting('upload', (signal) => flushArchive(journal, { signal }));
  await expectRefusal(flushing, 'ABORTED');

  remote.intercept = silence;
  const refusals = [journal.read().toTable(), flushArchive(journal)].map((call) => expectRefusal(call, 'CLOSED'));
  await journal.close();
  await Promise.all(refusals);
  expect(journal.stats().backgroundErrors).toBe(0);
});

test('without the option a journal appends and reads what is local, and names the option for the rest', async () => {
  const { open, reopen, remote, archivedValues } = archiveBench();
  let journal = await open({ archive: remote.option(0) });
  await archiveUpTo(journal, 10);
  journal = await reopen(journal);
  await journal.append(counting(10, 20));
  expect(await columnOf(journal.read({ from: 10 }))).toEqual(range(10, 20));
  await expectRefusal(journal.read().toTable(), 'INVALID_OPTION', /archive: s3Archive\('memory:\/\/archive'\)/);
  await expectRefusal(flushArchive(journal), 'INVALID_OPTION');
  await expectRefusal(reopen(journal, { archive: { ...remote.option(), url: 'memory://other' } }), 'INVALID_OPTION');
  await flushArchive(await open({ archive: remote.option() }));
  expect(await archivedValues()).toEqual(range(0, 20));
});

test('an archived file that is changed, cut short or gone is reported by reads and by verify', async () => {
  const { open, remote, environment, directory } = archiveBench();
  await archiveUpTo(await open({ archive: remote.option(0) }), 20);
  const [name, bytes] = [...remote.files][1];
  const value = Buffer.from(bytes).indexOf(Buffer.from(Float64Array.of(15).buffer));
  for (const bad of [bytes.with(value, 1), bytes.subarray(0, -1), undefined]) {
    remote.files.set(name, bad);
    const reader = await open({ readOnly: true, archive: remote.option() });
    await expectRefusal(reader.read().toTable(), 'CORRUPT', name);
    const { problems } = await verifyJournalIn(environment, directory, { archive: remote.option() });
    expect(problems).toMatchObject([{ file: `${remote.url}/checkpoints/${name}`, from: 10, to: 20 }]);
  }
});

test('a damaged local file is not archived, and the archived files that it was merged from stay', async () => {
  const { open, reopen, remote, environment, directory, checkpointPaths } = archiveBench();
  let journal = await open({ archive: remote.option() });
  // Imported, so that a repair finds no copy of the rows in the WAL.
  for (const from of [0, 10, 20]) await journal.import(counting(from, from + 10));
  await flushArchive(journal);
  const intact = [...remote.files.keys()];
  journal = await reopen(journal);
  await journal.compact();
  damage(checkpointPaths()[0]);
  journal = await reopen(journal, { archive: remote.option(0) });
  await expectRefusal(flushArchive(journal), 'CORRUPT');
  expect([...remote.files.keys()]).toEqual(intact);
  await journal.close();

  await repairJournalIn(environment, directory, {});
  journal = await open({ archive: remote.option(0) });
  await flushArchive(journal);
  expect(journal.stats().lostRanges).toEqual([{ from: 0, to: 30 }]);
  expect([...remote.files.keys()]).toEqual(intact);
});

test('a file that has vanished from the archive is uploaded again before its local copy goes', async () => {
  const { open, reopen, remote, archivedValues } = archiveBench();
  const journal = await open({ archive: remote.option() });
  await archiveUpTo(journal, 20);
  remote.files.clear();
  await flushArchive(await reopen(journal, { archive: remote.option(0) }));
  expect(await archivedValues()).toEqual(range(0, 20));
});

test('progress ends at its total, and what onProgress throws is no failure of the archive', async () => {
  const { open, remote } = archiveBench();
  const journal = await open({ archive: remote.option() });
  await journal.append(counting(0, 30));
  const reports = [];
  expect(await flushArchive(journal, { onProgress: (progress) => reports.push(progress) })).toBe(30);
  expect(reports.at(-1)).toMatchObject({ rows: 30, totalRows: 30, bytes: journal.stats().checkpointBytes });
  await journal.append(counting(30, 40));
  const mistake = new Error('in the callback');
  const onProgress = () => {
    throw mistake;
  };
  await expect(flushArchive(journal, { onProgress })).rejects.toBe(mistake);
  await flushArchive(journal);
  expect(journal.stats().backgroundErrors).toBe(0);
});
