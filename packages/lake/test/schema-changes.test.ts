import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { ingestFiles } from '@arrow-journal/formats';
import { openJournal } from '@arrow-journal/journal';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Publisher } from '../src/delta/publisher.ts';
import { openStore } from '../src/index.ts';
import { publishJournal } from '../src/public.ts';
import { filesOf, logPath, newJournal, numbered, numbersIn, query, range, replay } from './support/delta.ts';

const CHANGING = { evolveSchema: true, widenTypes: true };
const select = (table, what) => query(`select ${what} from ${filesOf(table)} order by n`);
const typesOf = (table) => Object.fromEntries(replay(table).schema.fields.map(({ name, type }) => [name, type]));
const contentOf = (table) => readdirSync(table, { recursive: true }).sort();
const failure = (code, text) => ({ code, message: expect.stringContaining(text) });

async function published(rows, options = {}, publishOptions = {}) {
  const made = await newJournal({ ...CHANGING, ...options });
  await made.journal.appendRows(rows);
  await publishJournal(made.journal, made.table, publishOptions);
  return made;
}

test('a dropped column or field keeps its published values, and is null in all other rows', async () => {
  const rowOf = (n) => ({ n, debug: 'd', attrs: { token: 't', kept: n }, items: [{ price: 1, name: 'i' }] });
  const { journal, directory, table } = await published([rowOf(0)]);
  const types = typesOf(table);
  await journal.appendRows([rowOf(1)]);
  await journal.dropColumns(['debug', 'attrs.token', 'items.price']);
  await journal.appendRows([{ n: 2, attrs: { kept: 2 }, items: [{ name: 'i' }] }]);
  await journal.compact();
  expect(await publishJournal(directory, table)).toMatchObject({ rows: 2, endOffset: 3 });
  expect(await select(table, 'n, debug, attrs.token, attrs.kept, items[1].price, items[1].name')).toEqual([
    [0, 'd', 't', 0, 1, 'i'],
    [1, null, null, 1, null, 'i'],
    [2, null, null, 2, null, 'i'],
  ]);
  expect(typesOf(table)).toEqual(types);
});

test('a struct that has lost its last field is null from then on', async () => {
  const { journal, table } = await published([{ n: 0, attrs: { token: 't' } }]);
  await journal.dropColumns(['attrs.token']);
  await journal.appendRows([{ n: 1 }]);
  await publishJournal(journal, table);
  expect(await select(table, 'attrs.token')).toEqual([['t'], [null]]);
});

test('fields of ingested JSON that have no type are left out, and join the table when they get one', async () => {
  const { journal, directory, table } = await newJournal();
  const ingestRow = async (row) => {
    const path = `${directory}-${row.n}.ndjson`;
    writeFileSync(path, `${JSON.stringify(row)}\n`);
    await ingestFiles(journal, path);
    await publishJournal(journal, table);
  };
  await ingestRow({ n: 0, o: {}, l: [], deep: { a: { b: [[]] } }, s: { x: null, y: 'y' }, items: [{ x: {}, y: 'i' }] });
  expect(Object.keys(typesOf(table))).toEqual(['n', 's', 'items']);
  expect(await select(table, 's, items')).toEqual([[{ y: 'y' }, [{ y: 'i' }]]]);
  const typed = { o: { k: 'v' }, l: ['e'], deep: { a: { b: [[true]] } }, s: { x: 'x', y: 'z' } };
  await ingestRow({ n: 1, ...typed, items: [{ x: { k: 'w' }, y: 'j' }] });
  expect(Object.keys(typesOf(table))).toEqual(['n', 's', 'items', 'o', 'l', 'deep']);
  expect(await select(table, 'o, l, deep, s, items')).toEqual([
    [null, null, null, { x: null, y: 'y' }, [{ x: null, y: 'i' }]],
    [...Object.values(typed), [{ x: { k: 'w' }, y: 'j' }]],
  ]);
});

test('a new column with the name of a dropped one shares its column, if it has the same type', async () => {
  const { journal, table } = await published([{ n: 0, x: 'old' }]);
  await journal.dropColumns(['x']);
  await journal.appendRows([{ n: 1, x: 'new' }]);
  await publishJournal(journal, table);
  await journal.dropColumns(['x']);
  await journal.appendRows([{ n: 2, x: true }]);
  await expect(publishJournal(journal, table)).rejects.toMatchObject(failure('SCHEMA_MISMATCH', '"x" is string'));
  expect(await select(table, 'x')).toEqual([['old'], ['new']]);
});

test('the option columns cannot name a dropped column, and need not know of others', async () => {
  const { journal, table } = await published([{ n: 0, x: 1, secret: 's' }], {}, { columns: ['n', 'x'] });
  await journal.dropColumns(['x', 'secret']);
  await journal.appendRows([{ n: 1 }]);
  await expect(publishJournal(journal, table, { columns: ['n', 'x'] })).rejects.toMatchObject(
    failure('INVALID_OPTION', 'If it was dropped'),
  );
  await publishJournal(journal, table, { columns: ['n'] });
  expect(await numbersIn(table)).toEqual([0, 1]);
});

const [MS, US, NS] = ['123', '123456', '123456789'].map((digits) => `2026-01-02T03:04:05.${digits}Z`);

test.each([
  ['uint8', 200, -300, {}, ['200', '-300']],
  ['float16', 0.5, 65_537.5, {}, ['0.5', '65537.5']],
  ['timestamp(ms)', MS, US, {}, ['2026-01-02 03:04:05.123', '2026-01-02 03:04:05.123456']],
  ['timestamp(ms)', MS, NS, { nanoseconds: 'truncate' }, ['2026-01-02 03:04:05.123', '2026-01-02 03:04:05.123456']],
])('a wider %s that has the same Delta type is followed', async (type, narrow, wide, options, expected) => {
  const timeColumn = type.startsWith('timestamp') ? 'x' : undefined;
  const { journal, table } = await published([{ n: 0, x: narrow }], { schema: { n: 'float64', x: type }, timeColumn });
  const before = String(journal.schema.fields[1].type);
  await journal.appendRows([{ n: 1, x: wide }]);
  expect(String(journal.schema.fields[1].type)).not.toBe(before);
  expect((await publishJournal(journal, table, options)).rows).toBe(1);
  expect((await select(table, 'x::text')).flat()).toEqual(expected);
});

test.each([
  ['int32', -7, 2 ** 40, {}, 'SCHEMA_MISMATCH'],
  ['int64', 2n ** 60n / 1024n, 0.5, {}, 'SCHEMA_MISMATCH'],
  ['int16', -100, '0.25', {}, 'SCHEMA_MISMATCH'],
  ['uint64', 2n ** 64n - 1n, '-0.5', {}, 'SCHEMA_MISMATCH'],
  ['float32', Math.fround(0.1), 0.1, {}, 'SCHEMA_MISMATCH'],
  ['decimal(5,2)', '-10.50', '1.125', {}, 'SCHEMA_MISMATCH'],
  ['decimal(5,2)', '0.00', '1'.repeat(40), {}, 'UNSUPPORTED_TYPE'],
  ['timestamp(us)', US, NS, {}, 'UNSUPPORTED_TYPE'],
  ['timestamp(us)', US, NS, { nanoseconds: 'integer' }, 'SCHEMA_MISMATCH'],
])('any other widening of %s stops before anything is written', async (type, narrow, wide, options, code) => {
  const { journal, table } = await published([{ n: 0, x: narrow }], { schema: { n: 'float64', x: type } });
  const before = contentOf(table);
  await journal.appendRows([{ n: 1, x: wide }]);
  await expect(publishJournal(journal, table, options)).rejects.toMatchObject(failure(code, 'the option'));
  expect(contentOf(table)).toEqual(before);
  await publishJournal(journal, table, { columns: ['n'] });
  expect(await numbersIn(table)).toEqual([0, 1]);
});

test('a widened column can be published to a new table', async () => {
  const { journal, table } = await published([{ n: 1 }], { schema: { n: 'int32' } });
  await journal.appendRows([{ n: 1.5 }]);
  await expect(publishJournal(journal, table)).rejects.toThrow('Publish to a new table');
  await publishJournal(journal, `${table}-new`);
  expect(await numbersIn(`${table}-new`)).toEqual([1, 1.5]);
});

test.each([
  ['the same rows', 2, undefined],
  ['other rows, which differ only in a widened column that is not published', 3, 'has other rows there'],
])('a restored journal that drops and widens, and gets %s', async (_, count, problem) => {
  const columns = ['n'];
  const schema = { n: 'float64', count: 'int8', debug: 'string' };
  const { journal, directory, table } = await newJournal({ ...CHANGING, schema });
  await journal.appendRows([{ n: 0, count: 1, debug: 'd' }]);
  await journal.checkpoint();
  cpSync(directory, `${directory}-copy`, { recursive: true });
  await journal.appendRows([{ n: 1, count: 2, debug: 'd' }]);
  await publishJournal(journal, table, { columns });
  const copy = await openJournal(`${directory}-copy`, CHANGING);
  onTestFinished(() => copy.close());
  await copy.dropColumns(['debug']);
  await copy.appendRows([
    { n: 1, count },
    { n: 2, count: 0.5 },
  ]);
  if (problem) {
    for (const forkedAt of [undefined, 2])
      await expect(publishJournal(copy, table, { columns, forkedAt })).rejects.toThrow(problem);
  }
  await publishJournal(copy, table, { columns, forkedAt: 1 });
  expect(await numbersIn(table)).toEqual(problem ? [0, 1, 1, 2] : [0, 1, 2]);
});

function removeFieldChecksums(table) {
  const text = readFileSync(logPath(table, 0), 'utf8');
  writeFileSync(logPath(table, 0), text.replace(/,"fieldChecksums":\{.*?\}/, ''));
}

/** Another journal takes the table past a log checkpoint, and past one batch of commits. */
async function publishOthers(table) {
  const other = await newJournal();
  for (const n of range(100, 120)) {
    await other.journal.appendRows([{ n }]);
    await publishJournal(other.journal, table);
  }
}

test('the checksums of the fields are found behind later commits', async () => {
  const { journal, table } = await published([{ n: 0, x: 1 }]);
  await publishOthers(table);
  await journal.dropColumns(['x']);
  await journal.appendRows([{ n: 1 }]);
  expect((await publishJournal(journal, table)).rows).toBe(1);
});

test.each([
  ['release 1 made the commit', { n: 0, x: 1 }, removeFieldChecksums],
  ['the log was cleaned up', { n: 0, x: 1 }, (table) => publishOthers(table).then(() => rmSync(logPath(table, 0)))],
  ['no value is left', { n: null, x: 1 }, () => {}],
])('if %s, a drop cannot be told from a fork, and the user decides', async (_, row, prepare) => {
  const { journal, table } = await published([row], { schema: { n: 'float64' } });
  await prepare(table);
  expect((await publishJournal(journal, table)).rows).toBe(0);
  await journal.dropColumns(['x']);
  await journal.appendRows([{ n: 1 }]);
  for (const forkedAt of [undefined, 2]) {
    await expect(publishJournal(journal, table, { forkedAt })).rejects.toMatchObject(
      failure('CONFLICT', '--forked-at 1 '),
    );
  }
  expect(await publishJournal(journal, table, { forkedAt: 1 })).toMatchObject({ rows: 1, endOffset: 2 });
  expect((await publishJournal(journal, table)).rows).toBe(0);
});

test('the checksums of the fields are what the documentation says', async () => {
  const schema = { price: 'decimal(5,2)', at: 'timestamp(s)', empty: 'string' };
  const rows = [
    { price: '1.50', more: { list: [2, 0.5] } },
    { at: new Date(1000), word: 'w' },
  ];
  const { table } = await published(rows, { schema });
  const { commitInfo } = JSON.parse(readFileSync(logPath(table, 0), 'utf8').split('\n')[0]);
  expect(commitInfo.fieldChecksums).toEqual({
    [crc32('["price"]')]: crc32(' 0:1.5'),
    [crc32('["more","list"]')]: crc32(' 0:2 0:0.5'),
    [crc32('["at"]')]: crc32(' 1:1000000000'),
    [crc32('["word"]')]: crc32(' 1:w'),
  });
});

test('a column that is dropped during any read of a round costs no row and leaves no file', async () => {
  for (let fatalRead = 1, isDropped = true; isDropped; fatalRead++) {
    const { journal, table } = await published(numbered(0, 2, { x: 1 }));
    await journal.appendRows(numbered(2, 4, { x: 1 }));
    let reads = 0;
    isDropped = false;
    const read = journal.read.bind(journal);
    vi.spyOn(journal, 'read').mockImplementation((options) => {
      const scan = read(options);
      if (options.to === 0 || ++reads !== fatalRead) return scan;
      isDropped = true;
      return (async function* () {
        await journal.dropColumns(['x']);
        yield* scan;
      })();
    });
    const publisher = new Publisher(journal, openStore(table), {});
    await publisher.catchUp();
    expect(publisher.result).toMatchObject({ rows: 2, files: 1 });
    expect(await numbersIn(table)).toEqual(range(0, 4));
    expect(readdirSync(table).filter((name) => name.endsWith('.parquet'))).toHaveLength(2);
    expect(isDropped).toBe(fatalRead <= 3);
  }
});

test('follow goes on through drops, and stops at a type that the table cannot take', async () => {
  const names = range(0, 6).map((at) => `x${at}`);
  const ones = (from) => Object.fromEntries(names.slice(from).map((name) => [name, 1]));
  const { journal, directory, table } = await published(numbered(0, 1, ones(0)), { schema: { n: 'int32' } });
  const ended = publishJournal(directory, table, { follow: true, intervalMs: 0 }).catch((error) => error);
  for (const [at, name] of names.entries()) {
    await journal.appendRows(numbered(at + 1, at + 2, ones(at)));
    await journal.dropColumns([name]);
  }
  await vi.waitFor(() => expect(replay(table).txns[journal.stats().id]).toBe(7), { timeout: 30_000 });
  await journal.appendRows([{ n: 0.5 }]);
  await journal.checkpoint();
  expect(await ended).toMatchObject({ code: 'SCHEMA_MISMATCH' });
  expect(await numbersIn(table)).toEqual(range(0, 7));
});

test('a json column is a string of JSON text', async () => {
  const values = [{ a: [1, 'é'] }, 'text', 1.5, {}, null];
  const rows = values.map((attrs, n) => ({ n, attrs }));
  const { table } = await published(rows, { schema: { n: 'float64', attrs: 'json' } });
  expect(typesOf(table).attrs).toBe('string');
  expect((await select(table, 'attrs')).flat()).toEqual(['{"a":[1,"é"]}', '"text"', '1.5', '{}', null]);
  const [path] = replay(table).adds.keys();
  const annotation = `select converted_type from parquet_schema('${join(table, path)}') where name = 'attrs'`;
  expect(await query(annotation)).toEqual([['UTF8']]);
});
