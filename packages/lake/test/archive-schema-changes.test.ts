import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { nodeEnvironment, openJournal, restoreIn } from '@arrow-journal/journal';
import { Decimal, Table, TimestampMillisecond, vectorFromArray } from 'apache-arrow';
import { expect, onTestFinished, test } from 'vitest';
import { connectionTo } from '../src/archive/store-connection.ts';
import { openStore } from '../src/index.ts';
import { archiveJournal, publishJournal } from '../src/public.ts';
import { temporaryFolder } from './support/folders.ts';

const at = (second, digits = '') => `2026-01-01T00:00:0${second}.000${digits}Z`;
const rowOf = (n) => ({ time: at(n), n, debug: `d${n}`, attrs: { token: 't', kept: n } });
const valuesOf = async (journal, name, options = {}) =>
  (await journal.read({ columns: [name], ...options }).toRows()).map((row) => row[name]);

/** A journal with a checkpoint for each row, all of them only in an archive in a folder. */
async function archived(rows = [0, 1, 2].map(rowOf), keepLocalBytes = 0) {
  const folder = temporaryFolder();
  const connect = () => connectionTo(openStore(join(folder, 'bucket')));
  const archive = { url: 's3://bucket/journal', keepLocalBytes, connect };
  const open = async (name, options) => {
    const journal = await openJournal(join(folder, name), { archive, ...options });
    onTestFinished(() => journal.close());
    return journal;
  };
  const changing = { evolveSchema: true, widenTypes: true };
  const schema = { time: 'timestamp(ms,UTC)', n: 'int64' };
  const journal = await open('journal', { ...changing, schema, timeColumn: 'time' });
  for (const row of rows) {
    await journal.appendRows([row]);
    await archiveJournal(journal);
  }
  if (keepLocalBytes === 0) expect(readdirSync(join(folder, 'journal', 'checkpoints'))).toEqual([]);
  const restore = async (name, options = { readOnly: true }) => {
    await restoreIn(nodeEnvironment, archive, join(folder, name), undefined);
    return open(name, options);
  };
  return { journal, restore, changing, table: join(folder, 'table') };
}

async function dropAndWiden(journal) {
  await journal.dropColumns(['debug', 'attrs.token']);
  await journal.appendRows([{ time: at(3, '001'), n: 3.5, debug: true, attrs: { kept: 3 } }]);
  await archiveJournal(journal);
}

async function expectChanged(journal) {
  expect((await journal.read().toRows()).map(({ time, ...rest }) => rest)).toEqual([
    ...[0, 1, 2].map((n) => ({ n, attrs: { kept: n }, debug: null })),
    { n: 3.5, attrs: { kept: 3 }, debug: true },
  ]);
  for (const order of ['append', 'time']) {
    expect(await valuesOf(journal, 'n', { order, since: at(1), until: at(2, '001') })).toEqual([1, 2]);
    expect(await valuesOf(journal, 'n', { order, since: at(1, '001') })).toEqual([2, 3.5]);
    expect(await valuesOf(journal, 'n', { order, until: BigInt(Date.parse(at(1))) * 1000n })).toEqual([0]);
  }
}

test('archived files are read in the new schema, also by a journal that is restored afterwards', async () => {
  const { journal, restore } = await archived();
  await dropAndWiden(journal);
  await expectChanged(journal);
  await expectChanged(await restore('copy'));
});

test('a drop is archived without any new row', async () => {
  const { journal, restore } = await archived();
  await journal.dropColumns(['debug']);
  await archiveJournal(journal);
  expect((await restore('copy')).schema.names).toEqual(['time', 'n', 'attrs']);
});

test('a restored journal can drop and widen, and takes the archive over', async () => {
  const { journal, restore, changing } = await archived();
  await journal.close();
  await dropAndWiden(await restore('owner', changing));
  await expectChanged(await restore('copy'));
});

test('a copy keeps its own schema while the files that it was restored with remain', async () => {
  const { journal, restore } = await archived();
  const copy = await restore('copy');
  const rows = await copy.read().toRows();
  await dropAndWiden(journal);
  expect(await copy.read().toRows()).toEqual(rows);
  expect(await valuesOf(await restore('later'), 'debug')).toEqual([null, null, null, true]);
});

test('a copy whose files were rewritten without a column refuses to read that column', async () => {
  const { journal, restore, table } = await archived(undefined, Number.POSITIVE_INFINITY);
  const copy = await restore('copy');
  await journal.dropColumns(['debug']);
  await journal.compact();
  await archiveJournal(journal);
  await expect(valuesOf(copy, 'debug')).rejects.toMatchObject({ code: 'CONFLICT' });
  await expect(publishJournal(copy, table)).rejects.toMatchObject({ code: 'CONFLICT' });
  expect(await valuesOf(copy, 'n', { since: at(1) })).toEqual([1n, 2n]);
});

/** A writable copy whose files the original has replaced with one, after `change`. */
async function staleCopy(change) {
  const { journal, restore, changing } = await archived(undefined, Number.POSITIVE_INFINITY);
  const copy = await restore('copy', changing);
  await change(journal);
  await journal.compact();
  await archiveJournal(journal);
  return copy;
}

const mustRestore = (name) => ({ code: 'CONFLICT', message: expect.stringMatching(`"${name}".*Restore again`) });

test.each([
  ['nothing', []],
  ['as often', ['attrs']],
  ['more often', ['attrs.token', 'attrs']],
])('a copy that has dropped %s is told to restore again for a column that the original dropped', async (_, names) => {
  const copy = await staleCopy((journal) => journal.dropColumns(['debug']));
  for (const name of names) await copy.dropColumns([name]);
  for (let reads = 0; reads < 2; reads++)
    await expect(valuesOf(copy, 'debug')).rejects.toMatchObject(mustRestore('debug'));
  await expect(copy.subscribe({ from: 0 }).next()).rejects.toMatchObject(mustRestore('debug'));
  expect(await valuesOf(copy, 'n')).toEqual([0n, 1n, 2n]);
});

test('a copy does not take a column that the original dropped and added again for its own', async () => {
  const copy = await staleCopy(async (journal) => {
    await journal.dropColumns(['debug', 'attrs.token']);
    await journal.appendRows([rowOf(3)]);
  });
  await copy.dropColumns(['n']);
  await expect(valuesOf(copy, 'debug')).rejects.toMatchObject(mustRestore('debug'));
  await expect(valuesOf(copy, 'attrs')).rejects.toMatchObject(mustRestore('attrs.token'));
});

test("a copy's own drops hold in a file that the original has extended with later rows", async () => {
  const copy = await staleCopy((journal) => journal.appendRows([rowOf(3)]));
  await copy.dropColumns(['debug', 'attrs.token']);
  await copy.appendRows([rowOf(4)]);
  expect(await valuesOf(copy, 'debug')).toEqual([null, null, null, 'd4']);
  expect((await valuesOf(copy, 'attrs')).map(({ token }) => token)).toEqual([null, null, null, 't']);
});

test('a copy reads on once it has dropped what the original dropped', async () => {
  const copy = await staleCopy(async (journal) => {
    await journal.dropColumns(['debug']);
    await journal.dropColumns(['attrs.token']);
  });
  await copy.dropColumns(['debug', 'attrs']);
  await copy.appendRows([rowOf(4)]);
  expect(await valuesOf(copy, 'debug')).toEqual([null, null, null, 'd4']);
  expect(await valuesOf(copy, 'attrs')).toEqual([null, null, null, { token: 't', kept: 4 }]);
});

test('a drop from before the restore does not hide a second drop of the same name', async () => {
  const { journal, restore } = await archived(undefined, Number.POSITIVE_INFINITY);
  await journal.dropColumns(['debug']);
  await journal.appendRows([rowOf(3)]);
  await archiveJournal(journal);
  const copy = await restore('copy');
  await journal.compact();
  await archiveJournal(journal);
  expect(await valuesOf(copy, 'debug')).toEqual([null, null, null, 'd3']);
  await journal.dropColumns(['debug']);
  await journal.compact();
  await archiveJournal(journal);
  await expect(valuesOf(copy, 'debug')).rejects.toMatchObject(mustRestore('debug'));
});

test('a copy and the original can widen and add columns in different ways', async () => {
  const copy = await staleCopy((journal) => journal.appendRows([{ time: at(3, '000001'), n: 3.5, extra: 'text' }]));
  await copy.appendRows([{ time: at(4, '001'), n: 4, extra: true }]);
  expect(await valuesOf(copy, 'n')).toEqual([0n, 1n, 2n, 4n]);
  expect(await valuesOf(copy, 'extra')).toEqual([null, null, null, true]);
  expect(await valuesOf(copy, 'debug', { since: at(1), until: at(2) })).toEqual(['d1']);
});

test('a copy refuses a column that the original has widened to a type that does not convert to its own', async () => {
  const decimal = new Decimal(1, 38);
  const copy = await staleCopy((journal) => journal.appendRows([{ time: at(3), n: 3.5 }]));
  await copy.append(
    new Table({
      time: vectorFromArray([Date.parse(at(4))], new TimestampMillisecond('UTC')),
      n: vectorFromArray([Uint32Array.of(45, 0, 0, 0)], decimal),
    }),
  );
  await expect(valuesOf(copy, 'n')).rejects.toMatchObject({ code: 'SCHEMA_MISMATCH' });
});

test('a copy whose files were rewritten with wider types reads them in its own', async () => {
  const { journal, restore } = await archived(undefined, Number.POSITIVE_INFINITY);
  const copy = await restore('copy');
  await journal.appendRows([{ time: at(3, '001'), n: 3.5 }]);
  await journal.compact();
  await archiveJournal(journal);
  expect(await valuesOf(copy, 'debug')).toEqual(['d0', 'd1', 'd2']);
  expect(await valuesOf(copy, 'debug', { since: at(1), until: at(2) })).toEqual(['d1']);
  expect(await valuesOf(copy, 'n')).toEqual([0n, 1n, 2n]);
});

test.each([
  [
    { time: at(0), n: 2n ** 53n + 1n },
    { time: at(1), n: 0.5 },
  ],
  [
    { time: '9000-01-01T00:00:00Z', n: 1n },
    { time: at(1, '000001'), n: 1n },
  ],
])('a value that is only in the archive prevents a widening that would change it', async (stored, wider) => {
  const { journal } = await archived([stored]);
  const rows = await journal.read().toRows();
  await expect(journal.appendRows([wider])).rejects.toMatchObject({
    code: 'SCHEMA_MISMATCH',
    message: expect.stringContaining('a stored value'),
  });
  expect(await journal.read().toRows()).toEqual(rows);
});
