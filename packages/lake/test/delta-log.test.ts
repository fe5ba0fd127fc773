import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Publisher } from '../src/delta/publisher.ts';
import { openStore } from '../src/index.ts';
import { publishJournal } from '../src/public.ts';
import {
  filesOf,
  logPath,
  newJournal,
  numbered,
  numbersIn,
  query,
  range,
  replay,
  writeCommit,
} from './support/delta.ts';

const column = (name, type, more = {}) => ({ name, type, nullable: true, metadata: {}, ...more });
const checkpointOf = (table, version) => logPath(table, version, 'checkpoint.parquet');
const hintPath = (table) => join(table, '_delta_log', '_last_checkpoint');
const features = (...writerFeatures) => ({ protocol: { minReaderVersion: 1, minWriterVersion: 7, writerFeatures } });

/** The first commit of a table that another writer made. */
function foreignTable({ protocol = { minReaderVersion: 1, minWriterVersion: 2 }, fields, ...metadata } = {}) {
  const schemaString = JSON.stringify({ type: 'struct', fields: fields ?? [column('n', 'double')] });
  const format = { provider: 'parquet', options: {} };
  const metaData = { id: 'theirs', name: 'events', format, schemaString, partitionColumns: [], configuration: {} };
  return [{ commitInfo: {} }, { protocol }, { metaData: { ...metaData, ...metadata } }];
}

async function publishOneByOne(journal, table, from, to) {
  for (const n of range(from, to)) {
    await journal.appendRows([{ n }]);
    await publishJournal(journal, table);
  }
}

test('new columns and members join the table, and a timestamp without a zone raises its protocol', async () => {
  const { journal, table } = await newJournal({ evolveSchema: true });
  const fields = [column('n', 'double', { metadata: { comment: 'kept' } }), column('at', 'timestamp_ntz')];
  const protocol = { minReaderVersion: 1, minWriterVersion: 3 };
  writeCommit(table, 0, foreignTable({ protocol, fields, configuration: { 'delta.appendOnly': 'true' } }));
  await journal.appendRows([{ n: 0, place: { x: 1 }, later: null }]);
  await publishJournal(journal, table);
  expect(replay(table).schema.fields.map(({ name }) => name)).toEqual(['n', 'at', 'place']);
  await journal.appendRows([{ n: 1, place: { x: 2, y: 'a' }, later: true }]);
  await publishJournal(journal, table);

  const state = replay(table);
  const place = { type: 'struct', fields: [column('x', 'double'), column('y', 'string')] };
  expect(state.schema.fields).toEqual([...fields, column('place', place), column('later', 'boolean')]);
  expect(state.metaData).toMatchObject({ id: 'theirs', name: 'events', configuration: { 'delta.appendOnly': 'true' } });
  expect(state.protocol.writerFeatures).toEqual(['appendOnly', 'invariants', 'checkConstraints', 'timestampNtz']);
  expect(await query(`select n, place.y, later from ${filesOf(table)} order by n`)).toEqual([
    [0, null, null],
    [1, 'a', true],
  ]);
});

// biome-ignore format: one table a line
test.each([
  ['UNSUPPORTED_FORMAT', 'rowTracking', features('appendOnly', 'rowTracking')],
  ['UNSUPPORTED_FORMAT', 'deletionVectors', features('deletionVectors')],
  ['UNSUPPORTED_FORMAT', 'columnMapping', { protocol: { minReaderVersion: 2, minWriterVersion: 5 } }],
  ['UNSUPPORTED_FORMAT', 'writer version 8', { protocol: { minReaderVersion: 1, minWriterVersion: 8 } }],
  ['UNSUPPORTED_FORMAT', 'partitioned', { partitionColumns: ['n'] }],
  ['UNSUPPORTED_FORMAT', 'constraint', { configuration: { 'delta.constraints.positive': 'n > 0' } }],
  ['UNSUPPORTED_FORMAT', 'expire', { configuration: { 'delta.setTransactionRetentionDuration': 'interval 1 day' } }],
  ['UNSUPPORTED_FORMAT', 'invariant', { fields: [column('s', { type: 'struct', fields: [column('n', 'double', { metadata: { 'delta.invariants': '{}' } })] })] }],
  ['UNSUPPORTED_FORMAT', 'generated', { fields: [column('m', 'double', { metadata: { 'delta.generationExpression': 'n' } })] }],
  ['SCHEMA_MISMATCH', 'is long in the table', { fields: [column('n', 'long')] }],
  ['SCHEMA_MISMATCH', 'is spelled "n"', { fields: [column('N', 'double')] }],
  ['SCHEMA_MISMATCH', '"n" is NOT NULL', { fields: [column('n', 'double', { nullable: false })] }],
  ['SCHEMA_MISMATCH', '"m" is NOT NULL', { fields: [column('m', 'double', { nullable: false })] }],
])('a table is refused untouched with %s: %s', async (code, words, how) => {
  const { journal, table } = await newJournal();
  writeCommit(table, 0, foreignTable(how));
  await journal.appendRows(numbered(0, 1));
  await expect(publishJournal(journal, table)).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
  expect(readdirSync(table, { recursive: true })).toHaveLength(2);
});

test('a feature that arrives while a file is written stops its commit', async () => {
  const { journal, table } = await newJournal();
  writeCommit(table, 0, foreignTable());
  await journal.appendRows(numbered(0, 1));
  const onProgress = () => writeCommit(table, 1, [features('inCommitTimestamp')]);
  await expect(publishJournal(journal, table, { onProgress })).rejects.toMatchObject({ code: 'UNSUPPORTED_FORMAT' });
  expect(replay(table).version).toBe(1);
});

test('a log checkpoint holds the whole table, and is all that a publisher needs', async () => {
  const { journal, table } = await newJournal();
  const idle = new Publisher(journal, openStore(table), {});
  await publishOneByOne(journal, table, 0, 2);
  await idle.catchUp();
  const [removed] = replay(table).adds.keys();
  const remove = { path: removed, deletionTimestamp: 5, dataChange: true, unknown: 1 };
  writeCommit(table, 2, [{ remove }, { txn: { appId: 'spark', version: 7 } }, { cdc: { path: 'x' } }]);
  await publishOneByOne(journal, table, 2, 10);

  const state = replay(table);
  const from = `read_parquet('${checkpointOf(table, 10)}')`;
  const rowsOf = (action, fields) => query(`select ${fields} from ${from} where "${action}" is not null order by 1`);
  expect(JSON.parse(readFileSync(hintPath(table), 'utf8'))).toMatchObject({ version: 10, size: 15 });
  expect(await rowsOf('add', '"add".path, "add".size::int, "add".stats, cardinality("add".partitionValues)')).toEqual(
    Array.from(state.adds.values(), ({ path, size, stats }) => [path, size, stats, 0n]).sort(),
  );
  expect(await rowsOf('remove', 'remove.path, remove.deletionTimestamp')).toEqual([[removed, 5n]]);
  expect(Object.fromEntries(await rowsOf('txn', 'txn.appId, txn.version::double'))).toEqual(state.txns);
  expect(await rowsOf('metaData', 'metaData.schemaString')).toEqual([[state.metaData.schemaString]]);
  expect(await rowsOf('protocol', 'protocol.minWriterVersion, protocol.writerFeatures')).toEqual([[2, null]]);

  for (const version of range(0, 11)) rmSync(logPath(table, version));
  for (const [at, hint] of ['{"version":10}', '{"vers', '{"version":99}'].entries()) {
    writeFileSync(hintPath(table), hint);
    await journal.appendRows([{ n: 10 + at }]);
    expect(await publishJournal(journal, table)).toMatchObject({ rows: 1, version: 11 + at });
  }
  await idle.catchUp();
  expect(idle.result).toMatchObject({ rows: 0, version: 13 });
});

test("another writer's checkpoint in parts is read, and its actions go into ours", async () => {
  const { journal, table } = await newJournal();
  await journal.appendRows(numbered(0, 5));
  const { schemaString } = foreignTable()[2].metaData;
  const parts = [
    `select {minReaderVersion: 1, minWriterVersion: 2} protocol union all by name
     select {id: 'theirs', format: {provider: 'parquet', options: map {}::map(text, text)}, partitionColumns: []::text[],
       schemaString: '${schemaString}', configuration: map {'delta.checkpointInterval': '2'}} metaData union all by name
     select {appId: '${journal.stats().id}', version: 3::bigint} txn union all by name
     select {appId: 'spark', version: 7::bigint} txn`,
    `select {path: 'a%20b.parquet', partitionValues: map {}::map(text, text), size: 5000000000, modificationTime: 1::bigint,
       dataChange: false, stats: '{"numRecords":3}', tags: map {'k': 'v'}, stats_parsed: {t: now()}} "add" union all by name
     select {path: 'old.parquet', deletionTimestamp: 9::bigint, dataChange: true} remove`,
  ];
  writeCommit(table, 21, [{ commitInfo: {} }]);
  const partPath = (version, part) => logPath(table, version, `checkpoint.000000000${part}.0000000002.parquet`);
  for (const [at, sql] of parts.entries()) await query(`copy (${sql}) to '${partPath(20, at + 1)}' (format parquet)`);
  writeFileSync(partPath(21, 1), 'a checkpoint that lacks a part is not looked at');

  expect(await publishJournal(journal, table)).toMatchObject({ rows: 2, version: 22 });
  const valuesOf = async (value) =>
    (await query(`select ${value} v from '${checkpointOf(table, 22)}' where v is not null order by 1`)).flat();
  expect(await valuesOf('txn.version')).toEqual([5n, 7n, expect.any(BigInt)]);
  expect(await valuesOf('remove.path')).toEqual(['old.parquet']);
  expect(await valuesOf(`"add".path || ' ' || "add".size || "add".tags['k'] || "add".stats`)).toEqual([
    'a%20b.parquet 5000000000v{"numRecords":3}',
  ]);
  const ours = (await valuesOf('"add".path')).slice(1);
  expect(await query(`select n from ${filesOf(table, ours)}`)).toEqual([[3], [4]]);
});

test('a long log without a checkpoint is replayed, and gets one', async () => {
  const { journal, table } = await newJournal();
  await publishOneByOne(journal, table, 0, 1);
  for (const version of range(1, 50)) writeCommit(table, version, [{ txn: { appId: 'other', version } }]);
  await publishOneByOne(journal, table, 1, 2);
  expect(await numbersIn(table)).toEqual([0, 1]);
  expect(existsSync(checkpointOf(table, 50))).toBe(true);
});

test.each([
  ['a missing commit', (table) => rmSync(logPath(table, 1))],
  ['a missing start', (table) => rmSync(logPath(table, 0))],
  ['a commit cut short', (table) => writeFileSync(logPath(table, 2), '{"txn":{"app')],
  ['an emptied commit', (table) => writeFileSync(logPath(table, 2), '')],
  ['a damaged checkpoint', (table) => writeFileSync(checkpointOf(table, 2), 'PAR1 not really PAR1')],
])('%s is reported, and nothing is added', async (_, damage) => {
  const { journal, table } = await newJournal();
  await publishOneByOne(journal, table, 0, 3);
  damage(table);
  await journal.appendRows([{ n: 3 }]);
  await expect(publishJournal(journal, table)).rejects.toMatchObject({ code: 'CORRUPT' });
  expect(existsSync(logPath(table, 3))).toBe(false);
});
