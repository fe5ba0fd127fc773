import { existsSync, readdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { Field, Float64, Schema, Utf8 } from 'apache-arrow';
import { expect, onTestFinished, test, vi } from 'vitest';
import { columnOf, counting, eventually, expectRefusal, range, runChild, workbench } from './support/workbench.ts';

test('there is one writer at a time, and a kill frees its lock', async () => {
  const { open, directory } = workbench();
  const { child, lines, exited } = runChild(
    directory,
    `
    const journal = await openJournal(directory);
    await journal.appendRows([{ n: 0 }]);
    console.log('ready');
    process.stdin.resume();`,
  );
  await eventually(() => expect(lines).toEqual(['ready']));
  await expectRefusal(open(), 'LOCKED', /readOnly/);
  child.kill('SIGKILL');
  await exited;
  const journal = await open();
  await expectRefusal(open(), 'LOCKED');
  expect(await columnOf(journal.read())).toEqual([0]);
});

test('an idle journal lets the process end, and a subscription does not', async () => {
  const { directory } = workbench();
  const { lines, exited } = runChild(
    directory,
    `
    const journal = await openJournal(directory, { retention: { maxAgeMs: 1e9 } });
    await openJournal(directory, { readOnly: true });
    setTimeout(() => journal.appendRows([{ n: 7 }]), 300).unref();
    for await (const { batch } of journal.subscribe()) {
      console.log(batch.get(0).n);
      break;
    }`,
  );
  expect([(await exited)[0], lines]).toEqual([0, ['7']]);
});

test('close finishes earlier appends, refuses later calls, and may be called again', async () => {
  const { open, spy } = workbench();
  const journal = await open();
  const appending = journal.append(counting(0, 3));
  await Promise.all([journal.close(), journal.close(), appending]);
  await journal.close();
  for (const call of [
    () => journal.append(counting(3, 4)),
    () => journal.appendRows([{ n: 1 }]),
    () => journal.import([]),
    () => journal.read().toTable(),
    () => journal.checkpoint(),
    () => journal.compact(),
    () => journal.truncate(0),
    () => journal.commitCursor('a', 0),
    async () => journal.subscribe(),
  ]) {
    await expectRefusal(call(), 'CLOSED');
  }
  expect(spy.open).toBe(0);
  expect(await columnOf((await open()).read())).toEqual([0, 1, 2]);
});

test('disposing closes', async () => {
  const { open } = workbench();
  await (await open())[Symbol.asyncDispose]();
  expect((await open()).stats().endOffset).toBe(0);
});

test('opening replays only the WAL after the last checkpoint', async () => {
  const { open, spy } = workbench();
  const journal = await open();
  await journal.append(counting(0, 100_000));
  await journal.checkpoint();
  await journal.append(counting(100_000, 100_010));
  await journal.close();
  const before = spy.readBytes;
  const reopened = await open();
  expect(spy.readBytes - before).toBeLessThan(10_000);
  expect(await columnOf(reopened.read({ from: 99_990 }))).toEqual(range(99_990, 100_010));
});

test('a readOnly handle refuses changes, and makes no journal', async () => {
  const { open, directory } = workbench();
  await expectRefusal(open({ readOnly: true }), 'NOT_FOUND');
  expect(existsSync(directory)).toBe(false);
  await (await open()).append(counting(0, 1));
  const files = readdirSync(directory, { recursive: true });
  const reader = await open({ readOnly: true });
  for (const call of [
    () => reader.append(counting(1, 2)),
    () => reader.import([]),
    () => reader.checkpoint(),
    () => reader.compact(),
    () => reader.truncate(0),
  ]) {
    await expectRefusal(call(), 'READ_ONLY');
  }
  await reader.close();
  expect(readdirSync(directory, { recursive: true })).toEqual(files);
});

test.each([
  [{ readonly: true }, /Unknown option "readonly". Did you mean "readOnly"/],
  [{ checkpoint: { interval: 5 } }, /"checkpoint.interval". Did you mean "intervalMs"/],
  [{ retention: { maxAge: 5 } }, /Did you mean "maxAgeMs"/],
  [{ compresion: 'lz4' }, /Did you mean "compression"/],
  [{ compression: 'gzip' }, /none, lz4, zstd/],
  [{ durability: 'relax' }, /Did you mean "relaxed"/],
  [{ maxBufferedBytes: '64MB' }, /whole number/],
  [{ checkpoint: { rows: 0 } }, /checkpoint.rows/],
  [{ checkpoint: 5 }, /must be an object/],
  [{ schema: { n: 'flot' } }, /not a type/],
  [{ tieBreakers: ['a'] }, /needs a timeColumn/],
  [{ archive: 's3://bucket' }, /s3Archive/],
  [null, /must be an object/],
])('the options %j are refused before anything is made', async (options, message) => {
  const { open, directory } = workbench();
  await expectRefusal(open(options), 'INVALID_OPTION', message);
  expect(existsSync(`${directory}/checkpoints`) && readdirSync(`${directory}/checkpoints`).length > 0).toBe(false);
  expect((await open()).stats()).toMatchObject({ endOffset: 0, tieBreakers: [] });
});

test('the schema and the ordering are stored, and options that disagree with them are refused', async () => {
  const { open } = workbench();
  const schema = new Schema([new Field('n', new Float64()), new Field('key', new Utf8(), true)]);
  await (await open({ schema, timeColumn: 'n', tieBreakers: ['key'] })).close();
  const journal = await open();
  expect([journal.schema.names, journal.stats().timeColumn, journal.stats().tieBreakers]).toEqual([
    ['n', 'key'],
    'n',
    ['key'],
  ]);
  await journal.append(counting(0, 1));
  await journal.close();
  await expectRefusal(open({ timeColumn: 'key' }), 'INVALID_OPTION', /cannot change/);
  await expectRefusal(open({ tieBreakers: [] }), 'INVALID_OPTION', /cannot change/);
  await expectRefusal(open({ schema: new Schema([new Field('n', new Utf8())]) }), 'SCHEMA_MISMATCH', /Utf8.*Float64/);
  expect((await open({ schema, timeColumn: 'n' })).stats().endOffset).toBe(1);
});

test('a mistyped time column can be corrected until the first row', async () => {
  const { open, reopen } = workbench();
  const journal = await reopen(await open({ timeColumn: 'm' }), { timeColumn: 'n' });
  await journal.append(counting(0, 2));
  expect(await columnOf(journal.read({ since: 1 }))).toEqual([1]);
});

test('a timeout signal ends a subscription, and one that is left half-read holds nothing after its end', async () => {
  const { lines, exited } = runChild(
    workbench().directory,
    `
    const journal = await openJournal(directory);
    setTimeout(gc, 50);
    for await (const _ of journal.subscribe({ signal: AbortSignal.timeout(300) }));
    await journal.appendRows([{ n: 1 }]);
    const controller = new AbortController();
    await journal.subscribe({ signal: controller.signal }).next();
    controller.abort();
    await (await openJournal(directory, { readOnly: true }).then((reader) => reader.subscribe().next().then(() => reader))).close();
    console.log('ended');`,
  );
  expect([(await exited)[0], lines]).toEqual([0, ['ended']]);
});

test('a file URL names a directory, also as a string, and no other URL does', async () => {
  const { open, directory } = workbench();
  await open({}, pathToFileURL(directory).href);
  await expectRefusal(open(), 'LOCKED');
  for (const url of ['s3://bucket/journal', new URL('s3://bucket/journal')])
    await expectRefusal(open({}, url), 'INVALID_OPTION', /local path/);
});

test('any number of waiting appends may share a signal without a warning', async () => {
  const warn = vi.spyOn(process, 'emitWarning');
  onTestFinished(() => warn.mockRestore());
  const journal = await workbench().open({ maxBufferedBytes: 4096 });
  const { signal } = new AbortController();
  await Promise.all(Array.from({ length: 50 }, (_, n) => journal.append(counting(n, n + 1), { signal })));
  expect(warn).not.toHaveBeenCalled();
});
