import { EventEmitter, once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { openJournal } from '@arrow-journal/journal';
import { tableFromArrays } from 'apache-arrow';
import { expect, test, vi } from 'vitest';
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

const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 20 });
const dataFilesIn = (table) => readdirSync(table).filter((name) => name.endsWith('.parquet'));

/** A store that runs `before` ahead of each call, and `after` once the call has taken effect. */
function watched(table, { before = (_name, _key) => {}, after = () => {} }) {
  const store = openStore(table);
  return new Proxy(store, {
    get(_, name) {
      if (typeof store[name] !== 'function') return store[name];
      if (name === 'list') return store.list.bind(store);
      return async (...args) => {
        await before(name, args[0]);
        const result = await store[name](...args);
        after();
        return result;
      };
    },
  });
}

test('adds only the rows that the table lacks, from a journal or its directory', async () => {
  const { journal, directory, table } = await newJournal();
  await journal.appendRows(numbered(0, 5));
  await journal.checkpoint();
  await journal.appendRows(numbered(5, 8));
  expect(await publishJournal(journal, table)).toMatchObject({ rows: 8, files: 1, endOffset: 8, version: 0 });
  expect(await publishJournal(journal, table)).toEqual({ rows: 0, files: 0, bytes: 0, endOffset: 8, version: 0 });
  await journal.appendRows(numbered(8, 10));
  await journal.checkpoint();
  const onProgress = vi.fn();
  const { bytes } = await publishJournal(directory, table, { onProgress });

  const { txns, adds, protocol } = replay(table);
  expect(await numbersIn(table)).toEqual(range(0, 10));
  const { id } = journal.stats();
  const fingerprint = 10 * 2 ** 32 + crc32(Float64Array.from(range(0, 10)));
  expect(txns).toEqual({ [id]: 10, [`${id}/fingerprint`]: fingerprint });
  expect(protocol).toEqual({ minReaderVersion: 1, minWriterVersion: 2 });
  expect(onProgress).toHaveBeenLastCalledWith(expect.objectContaining({ rows: 2, totalRows: 2, bytes }));
  for (const { path, size } of adds.values()) expect(statSync(join(table, path)).size).toBe(size);
  expect(await query(`select distinct compression from parquet_metadata('${table}/*.parquet')`)).toEqual([['ZSTD']]);
});

test('a journal without rows makes an empty table, and one without a schema none', async () => {
  const bare = await newJournal();
  expect(await publishJournal(bare.journal, bare.table)).toMatchObject({ rows: 0, version: undefined });
  expect(existsSync(bare.table)).toBe(false);
  const { journal, table } = await newJournal({ schema: tableFromArrays({ n: Int8Array.of(1) }).schema });
  expect(await publishJournal(journal, table)).toMatchObject({ rows: 0, version: 0 });
  expect(replay(table).schema.fields).toEqual([{ name: 'n', type: 'byte', nullable: true, metadata: {} }]);
});

test('many rows become several files', async () => {
  const { journal, table } = await newJournal();
  for (let start = 0; start < 1_200_000; start += 100_000) {
    await journal.append(tableFromArrays({ n: new Int32Array(100_000).map((_, at) => start + at) }));
  }
  expect((await publishJournal(journal, table, { fileBytes: 1000 })).files).toBeGreaterThan(1);
  expect(await query(`select count(*)::int, count(distinct n)::int, max(n) from ${filesOf(table)}`)).toEqual([
    [1_200_000, 1_200_000, 1_199_999],
  ]);
});

test('a publisher that dies before or after any step leaves every row to be published once', async () => {
  const { journal, table: base } = await newJournal();
  for (const n of range(0, 10)) {
    await journal.appendRows([{ n }]);
    await publishJournal(journal, base);
  }
  await journal.appendRows(numbered(10, 12));
  // The first commit of a table, and one that a log checkpoint follows.
  for (const start of [undefined, base]) {
    let writes = 0;
    for (let fatalStep = 1; ; fatalStep++) {
      const table = `${base}-${start ? 'old' : 'new'}-${fatalStep}`;
      if (start) cpSync(start, table, { recursive: true });
      let step = 0;
      let isWrite = false;
      const live = () => {
        if (isWrite && ++step >= fatalStep) throw new Error('killed');
      };
      const before = (name) => {
        isWrite = name !== 'get';
        live();
      };
      const dying = new Publisher(journal, watched(table, { before, after: live }), {}).catchUp();
      const error = await dying.catch((error) => error);
      await publishJournal(journal, table);
      expect(await numbersIn(table), `step ${fatalStep}`).toEqual(range(0, 12));
      if (!error) break;
      expect(error.message).toBe('killed');
      writes = fatalStep / 2;
    }
    expect(writes).toBe(start ? 4 : 2);
  }
});

test('a publisher that another of the same journal overtakes discards its file and goes on', async () => {
  const { journal, table } = await newJournal();
  await journal.appendRows(numbered(0, 3));
  const steps = new EventEmitter();
  const pause = (name) => name === 'putIfAbsent' && steps.emit('uploaded') && once(steps, 'go');
  const shorter = new Publisher(journal, watched(table, { before: pause }), {}).catchUp();
  await once(steps, 'uploaded');
  await journal.appendRows(numbered(3, 7));
  const letOtherWin = (name) => name === 'putIfAbsent' && steps.emit('go') && shorter;
  const longer = new Publisher(journal, watched(table, { before: letOtherWin }), {});
  await longer.catchUp();

  expect(longer.result).toMatchObject({ rows: 4, endOffset: 7, version: 1 });
  expect(await numbersIn(table)).toEqual(range(0, 7));
  expect(dataFilesIn(table)).toHaveLength(2);
});

test('journals with different columns publish at once, each by two publishers', async () => {
  const journals = await Promise.all(range(0, 3).map(() => newJournal()));
  const { table } = journals[0];
  await Promise.all(
    journals.map(async ({ journal }, at) => {
      for (const start of [0, 5]) {
        await journal.appendRows(numbered(at * 10 + start, at * 10 + start + 5, { [`only${at}`]: true }));
        await Promise.all([publishJournal(journal, table), publishJournal(journal, table)]);
      }
    }),
  );
  expect(await numbersIn(table)).toEqual(range(0, 30));
  expect(
    replay(table)
      .schema.fields.map(({ name }) => name)
      .sort(),
  ).toEqual(['n', 'only0', 'only1', 'only2']);
  expect(dataFilesIn(table)).toHaveLength(6);
});

test('rows that were dropped before they were published are an error until they are given up', async () => {
  const { journal, table } = await newJournal();
  for (const start of [0, 5, 10]) {
    await journal.appendRows(numbered(start, start + 5));
    await journal.checkpoint();
    if (start === 0) await publishJournal(journal, table);
  }
  await journal.truncate(10);
  for (const target of [table, `${table}-new`]) {
    await expect(publishJournal(journal, target)).rejects.toMatchObject({
      code: 'OFFSET_TRUNCATED',
      message: expect.stringContaining('from to 10'),
    });
  }
  await publishJournal(journal, table, { from: 10 });
  await publishJournal(journal, table, { from: 10 });
  expect(await numbersIn(table)).toEqual([...range(0, 5), ...range(10, 15)]);
});

test('an older copy of a journal is refused', async () => {
  const { journal, directory, table } = await newJournal();
  await journal.appendRows(numbered(0, 2));
  await journal.checkpoint();
  cpSync(directory, `${directory}-copy`, { recursive: true });
  await journal.appendRows(numbered(2, 4));
  await publishJournal(journal, table);
  await expect(publishJournal(`${directory}-copy`, table)).rejects.toMatchObject({ code: 'CONFLICT' });
});

test('follows a directory until the signal', async () => {
  const { journal, directory, table } = await newJournal({ durability: 'sync' });
  const controller = new AbortController();
  const options = { follow: true, intervalMs: 0, signal: controller.signal };
  const ended = publishJournal(directory, table, options).catch((error) => error);
  for (const end of [2, 4]) {
    await journal.appendRows(numbered(end - 2, end));
    await eventually(() => expect(replay(table).txns[journal.stats().id]).toBe(end));
  }
  expect(await numbersIn(table)).toEqual(range(0, 4));
  controller.abort();
  expect(await ended).toMatchObject({ code: 'ABORTED' });
});

test('following ends when the journal is closed', async () => {
  const { journal, table } = await newJournal();
  await journal.appendRows(numbered(0, 2));
  const following = publishJournal(journal, table, { follow: true, intervalMs: 3_600_000 });
  await eventually(() => expect(existsSync(logPath(table, 0))).toBe(true));
  await journal.close();
  expect(await following).toMatchObject({ rows: 2 });
});

test('a running publisher notices that its table was replaced', async () => {
  const [own, other] = [await newJournal(), await newJournal()];
  const publisher = new Publisher(own.journal, openStore(own.table), {});
  await own.journal.appendRows(numbered(0, 2));
  await publisher.catchUp();
  rmSync(own.table, { recursive: true });
  await other.journal.appendRows(numbered(4, 6));
  await publishJournal(other.journal, own.table);
  await own.journal.appendRows(numbered(2, 4));
  await publisher.catchUp();
  expect(await numbersIn(own.table)).toEqual(range(0, 6));
});

test('refuses wrong arguments, a missing journal, and a folder with other files', async () => {
  const { journal, directory, table } = await newJournal();
  await journal.appendRows(numbered(0, 1));
  for (const options of [{ folow: true }, { nanoseconds: 'round' }, { columns: ['m'] }, { s3: { endpont: '' } }]) {
    await expect(publishJournal(journal, table, options)).rejects.toMatchObject({ code: 'INVALID_OPTION' });
  }
  await expect(publishJournal(`${directory}-missing`, table)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  mkdirSync(table);
  writeFileSync(join(table, 'thesis.txt'), '');
  await expect(publishJournal(journal, table)).rejects.toThrow(/not a Delta table.*thesis\.txt/);
  expect(readdirSync(table)).toEqual(['thesis.txt']);
});

test("another writer's very large transaction version stops only the log checkpoints", async () => {
  const { journal, table } = await newJournal();
  for (const n of range(0, 12)) {
    await journal.appendRows(numbered(n, n + 1));
    await publishJournal(journal, table);
    if (n === 0) writeCommit(table, 1, [{ txn: { appId: 'clock', version: 2 ** 62 } }]);
  }
  expect(await numbersIn(table)).toEqual(range(0, 12));
  expect(existsSync(logPath(table, 10, 'checkpoint.parquet'))).toBe(false);
});

test('floats have no Parquet bounds, which would leave a NaN out', async () => {
  const { journal, table } = await newJournal();
  await journal.appendRows([1, Number.NaN].map((x) => ({ n: 1n, x })));
  await publishJournal(journal, table);
  const bounds = `select path_in_schema, stats_max_value from parquet_metadata('${table}/*.parquet') order by 1`;
  expect(await query(bounds)).toEqual([
    ['n', '1'],
    ['x', null],
  ]);
});

test('a read-only handle publishes the rows that were appended just before the call', async () => {
  const { journal, directory, table } = await newJournal();
  await journal.appendRows(numbered(0, 1));
  await using reader = await openJournal(directory, { readOnly: true });
  for (let n = 1; n < 5; n++) {
    await journal.appendRows(numbered(n, n + 1));
    expect(await publishJournal(reader, table)).toMatchObject({ endOffset: n + 1 });
  }
  expect(await numbersIn(table)).toEqual(range(0, 5));
});
