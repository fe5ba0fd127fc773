import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { ingestFiles } from '../../src/index.ts';
import { setUp, typesOf } from './support.ts';

test('a directory gives its files in name order, without hidden ones, the journal and the rejects', async () => {
  const { path, journal, stored } = await setUp();
  for (const name of ['c', 'b/2', 'b/10', 'a', '.hidden', '_SUCCESS', '_temporary/x', 'b/.git/y'])
    path(name, `s\n${name}\n`);
  path('d', 's\nd,too many\n');
  symlinkSync(path(''), path('b/loop'));
  mkdirSync(path('empty'));
  const options = { rejects: path('bad'), delimiter: ',', headerLine: 1 };
  const { outcomes } = await ingestFiles(journal, path(''), options);
  expect(outcomes.map(({ name }) => name)).toEqual(['a', 'b/10', 'b/2', 'c', 'd'].map((name) => path(name)));
  expect((await ingestFiles(journal, path(''), options)).files).toEqual({
    total: 5,
    completed: 0,
    skipped: 5,
    failed: 0,
  });
  expect(await stored()).toEqual(['a', 'b/10', 'b/2', 'c']);
  expect((await ingestFiles(journal, path('journal'))).outcomes[0].error.message).toContain('it is a journal');
});

test.each(['parquet', 'csv'])('the partitions of %s files that DuckDB wrote come back as columns', async (format) => {
  const { path, journal, warningsOf, stored } = await setUp({ timeColumn: 'day' });
  const database = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false', threads: '1' });
  await (await database.connect()).run(`
    copy (from (values (1, 'a b/é=', 2026, date '2026-03-01'), (2, null, -7, date '2026-03-02')) t(n, region, year, day))
    to '${path('hive')}' (format ${format}, partition_by (region, year, day))`);
  database.closeSync();
  expect(await warningsOf(path('hive'))).toEqual([]);
  expect(typesOf(journal.schema)).toMatchObject({ region: 'Utf8', year: 'Int64', day: 'Date32<DAY>' });
  expect((await stored()).sort()).toEqual(['1,a b/é=,2026,2026-03-01', '2,,-7,2026-03-02']);
});

test("a partition takes the journal's type or a given one, and gives way to the file's own column", async () => {
  const { path, warningsOf, ingest, stored } = await setUp();
  await warningsOf(path('month=10/zip=10115/a.jsonl', '{"n":1}'), { types: { zip: 'string' } });
  await warningsOf([path('month=03/zip=08001/a.jsonl', '{"n":2}'), path('month=4/a.jsonl', '{"n":3,"month":5}')]);
  expect(await stored()).toEqual(['1,10,10115', '2,3,08001', '3,5,']);
  expect((await ingest(path('month=May/a.jsonl', '{"n":4}'))).error.message).toMatch(/folder.*"month".*"May"/);
});

test('a partition that the journal lacks is a warning', async () => {
  const { path, warningsOf, stored } = await setUp();
  await warningsOf(path('a.csv', 'n\n1\n'));
  const warnings = await warningsOf(path('region=north/a.csv', 'n\n2\n'));
  expect([warnings, await stored()]).toEqual([
    [expect.stringMatching(/"region".*"north".*--evolve-schema/)],
    ['1', '2'],
  ]);
});

test('equal content in another partition is not a move', async () => {
  const { path, warningsOf, stored } = await setUp();
  await warningsOf(path('region=north/a.csv', 'n\n1\n'));
  rmSync(path('region=north'), { recursive: true });
  await warningsOf(path('region=south/a.csv', 'n\n1\n'));
  expect(await stored()).toEqual(['1,north', '1,south']);
});
