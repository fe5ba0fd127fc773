import { appendFileSync, cpSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ingestFiles, readBatches } from '@arrow-journal/formats';
import { describeType } from '@arrow-journal/ipc';
import { nodeEnvironment, restoreIn } from '@arrow-journal/journal';
import { expect, onTestFinished, test } from 'vitest';
import { openJournal, verifyJournal } from '../../journal/src/public.ts';
import { connectionTo } from '../src/archive/store-connection.ts';
import { archiveJournal, publishJournal } from '../src/public.ts';
import { openStore } from '../src/store/open-store.ts';
import { FIRST_TIME, fixtureRow } from './support/fixture-rows.ts';

const range = (from, to) => Array.from({ length: to - from }, (_, at) => from + at);
const OFFSETS = [...range(20, 25), ...range(30, 161)];

function copyOfFixture() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'arrow-journal-fixture-')));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  cpSync(new URL('../../../fixtures/format-1', import.meta.url), root, { recursive: true });
  const path = (name) => join(root, name);
  const archive = { url: 's3://fixtures/format-1', connect: () => connectionTo(openStore(path('archive'))) };
  async function open(options = {}, name = 'journal') {
    const journal = await openJournal(path(name), { archive, ...options });
    onTestFinished(() => journal.close());
    return journal;
  }
  return { path, archive, open };
}

async function rowsOf(batches) {
  const rows = [];
  for await (const batch of batches) {
    const times = batch.getChild('time').data[0].values;
    for (const [at, { n, word, text, price, tags, place, extra }] of batch.toArray().entries()) {
      const exact = { time: times[at], price: String(price).padStart(3, '0').replace(/..$/, '.$&') };
      rows.push({ ...exact, n, word, text, tags: [...tags], place: place.toJSON(), extra: extra ?? undefined });
    }
  }
  return rows;
}

test.each([true, false])('the journal opens whole, with readOnly: %s', async (readOnly) => {
  const { path, archive, open } = copyOfFixture();
  expect(await verifyJournal(path('journal'), { archive })).toMatchObject({ ok: true, rows: 136, checkpointFiles: 8 });
  const journal = await open({ readOnly });
  const expected = OFFSETS.map(fixtureRow);
  expect(await rowsOf(journal.read())).toEqual(expected);
  const since = FIRST_TIME + 50_000n;
  const inOrder = expected
    .filter(({ time }) => time >= since)
    .sort((a, b) => Number(a.time - b.time) || a.word.localeCompare(b.word));
  expect(await rowsOf(journal.read({ order: 'time', since }))).toEqual(inOrder);
  expect([...(await journal.read({ from: 159 }).toTable()).getChild('last')]).toEqual([null, true]);
  expect(
    journal.schema.fields.map(({ name, type, nullable }) => `${name}${nullable ? '?' : ''} ${describeType(type)}`),
  ).toEqual([
    'time Timestamp<NANOSECOND, UTC>',
    'n Int32',
    'word? Dictionary<Int8, Utf8>',
    'text? Utf8View',
    'price? Decimal128(10, 2)',
    'tags? List<Int32>',
    'place? Struct<x: Float64, seen: Bool>',
    'extra? Float64',
    'last? Bool',
  ]);
  expect([journal.schema.metadata.get('fixture'), journal.schema.fields[1].metadata.get('unit')]).toEqual([
    'format 1',
    'row',
  ]);
  expect(journal.stats()).toMatchObject({
    ...{ startOffset: 20, endOffset: 161, lostRanges: [{ from: 25, to: 30 }], lateRows: 22 },
    ...{ timeColumn: 'time', tieBreakers: ['word'], watermark: FIRST_TIME + 159n * 1001n },
    cursors: [{ name: 'billing/eu', offset: 42, lag: 119 }],
  });
  expect([journal.source('producer'), journal.source('finished 😀').done]).toEqual([
    { id: 'producer', sequence: 14, state: { next: 160 }, done: false },
    true,
  ]);
});

test('a read-only handle leaves it at version 1, and a writer upgrades it without rewriting a checkpoint', async () => {
  const { path, open } = copyOfFixture();
  const contents = (folder) => readdirSync(path(folder)).map((name) => readFileSync(path(`${folder}/${name}`)));
  const versions = () =>
    [readFileSync(path('journal/MANIFEST')), ...contents('journal/cursors')].map((bytes) => bytes[8]);
  const checkpoints = contents('journal/checkpoints');
  const reader = await open({ readOnly: true });
  await reader.commitCursor('new', 30);
  expect(versions()).toEqual([1, 1, 1]);
  await open();
  expect(versions()).toEqual([2, 1, 1]);
  expect(contents('journal/checkpoints')).toEqual(expect.arrayContaining(checkpoints));
  expect(await rowsOf(reader.read())).toEqual(OFFSETS.map(fixtureRow));
});

test('it goes on: appending, compacting, archiving and publishing', async () => {
  const { path, open } = copyOfFixture();
  const journal = await open();
  expect(await journal.appendRows([fixtureRow(161)], { source: { id: 'producer', sequence: 15 } })).toMatchObject({
    offset: 161,
  });
  await journal.compact();
  expect(await archiveJournal(journal)).toMatchObject({ endOffset: 162 });
  expect(await publishJournal(journal, path('delta'), { nanoseconds: 'integer' })).toMatchObject({
    rows: 1,
    version: 1,
  });
  expect(await rowsOf(journal.read())).toEqual([...OFFSETS, 161].map(fixtureRow));
});

test('publishing passes over the offsets that a repair gave up, and repeats no row', async () => {
  const { path, open } = copyOfFixture();
  const journal = await open();
  for (const [from, rows] of [
    [20, 136],
    [27, 131],
  ]) {
    const options = { from, nanoseconds: 'integer' };
    expect(await publishJournal(journal, path(`from-${from}`), options)).toMatchObject({ rows, endOffset: 161 });
    expect(await publishJournal(journal, path(`from-${from}`), options)).toMatchObject({ rows: 0 });
  }
});

test('its archive restores', async () => {
  const { path, archive, open } = copyOfFixture();
  await restoreIn(nodeEnvironment, archive, path('restored'));
  const journal = await open({ readOnly: true }, 'restored');
  expect(await rowsOf(journal.read())).toEqual(OFFSETS.filter((offset) => offset < 80).map(fixtureRow));
  expect(journal.source('producer').state).toEqual({ next: 80 });
});

test('its ingested files are resumed, and its Parquet file reads back', async () => {
  const { path, open } = copyOfFixture();
  const journal = await open();
  // A file's source is named after its path, which differs for the copy.
  for (const name of ['rows.csv', 'rows.parquet']) {
    const { state, done } = [...journal.sources()].find(({ id }) => id.endsWith(name));
    await journal.append(null, { source: { id: `file:${path(name)}`, sequence: 0, state, done } });
  }
  appendFileSync(path('rows.csv'), '2024-01-01T00:00:00Z,161,,,,,,\n');
  const { outcomes } = await ingestFiles(journal, [path('rows.csv'), path('rows.parquet')]);
  expect(outcomes).toMatchObject([{ status: 'completed', rows: 1 }, { status: 'skipped' }]);
  expect(await rowsOf(readBatches(path('rows.parquet')))).toEqual(range(125, 130).map(fixtureRow));
});
