import { spawn } from 'node:child_process';
import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as arrow from 'apache-arrow';
import { build } from 'tsdown';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { openStore } from '../../src/index.ts';
import { publishJournal } from '../../src/public.ts';
import { clickhouse, deltaTable } from '../support/clickhouse.ts';
import { logPath, newJournal, numbered, range } from '../support/delta.ts';
import { FaultProxy } from '../support/fault-proxy.ts';
import { CREDENTIALS, createBucket, S3_ENDPOINT, S3_PORT, s3Environment } from '../support/s3.ts';
import { bytesOf, keysOf } from '../support/store-conformance.ts';

// Bundled once, since it is started some fifty times.
const outDir = fileURLToPath(new URL(`../../../../node_modules/.cache/publisher-${randomUUID()}`, import.meta.url));
const entry = { publisher: fileURLToPath(new URL('../support/publish-process.ts', import.meta.url)) };
await build({ config: false, entry, outDir, platform: 'node', dts: false, logLevel: 'warn' });
afterAll(() => rmSync(outDir, { recursive: true }));

const bucket = await createBucket();
const s3 = { endpoint: S3_ENDPOINT, credentials: CREDENTIALS };

const newTable = () => `s3://${bucket}/${randomUUID()}`;
const isCommit = ({ method, path }) => method === 'PUT' && path.endsWith('.json');

async function newProxy() {
  const proxy = await FaultProxy.start(S3_PORT);
  onTestFinished(() => proxy.close());
  return proxy;
}

async function expectEachOnce(table, rows) {
  const totals = 'toInt32(count()), toInt32(uniqExact(n)), min(n), max(n)';
  expect(await clickhouse(`select ${totals} from ${deltaTable(table)}`)).toEqual([[rows, rows, 0, rows - 1]]);
}

/** Publishes in another process, and kills it at `step`: 1 is before its first write, 2 after it, and so on. */
async function publishUntil(step, directory, table) {
  const proxy = await newProxy();
  const env = { ...process.env, ...s3Environment(proxy.endpoint) };
  const child = spawn(process.execPath, [join(outDir, 'publisher.mjs'), directory, table], { env, stdio: 'inherit' });
  let steps = 0;
  proxy.onRequest = proxy.onReply = ({ method }) => {
    if (method === 'GET' || method === 'HEAD' || ++steps < step) return undefined;
    child.kill('SIGKILL');
    return 'reset';
  };
  const [code, signal] = await once(child, 'exit');
  expect(signal ?? code).toBeOneOf(['SIGKILL', 0]);
  return signal ? 'killed' : 'finished';
}

test('four journals publish at once, with kills, and ClickHouse finds every row once', async () => {
  const table = newTable();
  const [rounds, rows] = [8, 5000];
  const outcomes = [];
  await Promise.all(
    range(0, 4).map(async (writer) => {
      const { journal, directory } = await newJournal({ durability: 'sync' });
      for (const round of range(0, rounds)) {
        const start = (writer * rounds + round) * rows;
        await journal.appendRows(numbered(start, start + rows, { [`from${writer}`]: `round ${round}` }));
        outcomes.push(await publishUntil(9 + ((round + writer) % 5), directory, table));
        if (round % 3 !== 2) await publishJournal(journal, table, { s3 });
      }
    }),
  );
  expect(outcomes.filter((outcome) => outcome === 'killed').length).toBeGreaterThan(20);
  expect(await keysOf(openStore(table, s3), '_delta_log/')).toContain('_delta_log/_last_checkpoint');
  await expectEachOnce(table, 4 * rounds * rows);
  const perWriter = range(0, 4).map((writer) => `toInt32(count(from${writer}))`);
  expect(await clickhouse(`select ${perWriter} from ${deltaTable(table)}`)).toEqual([Array(4).fill(rounds * rows)]);
});

test('a kill before or after any write of an upload in parts, a commit or a checkpoint does no harm', async () => {
  const { journal, directory, table: folder } = await newJournal({ durability: 'sync' });
  for (const n of range(0, 10)) {
    await journal.appendRows([{ n, noise: randomBytes(1) }]);
    await publishJournal(journal, folder);
  }
  await journal.appendRows(range(10, 100).map((n) => ({ n, noise: randomBytes(100_000) })));
  const start = openStore(folder);
  let step = 0;
  for (let outcome = 'killed'; outcome === 'killed'; ) {
    const table = newTable();
    const store = openStore(table, s3);
    for (const key of await keysOf(start)) await store.put(key, (await start.get(key)).bytes);
    outcome = await publishUntil(++step, directory, table);
    await publishJournal(journal, table, { s3 });
    await expectEachOnce(table, 100);
    for (const key of await keysOf(store)) await store.delete(key);
  }
  // The start, two parts and the end of the upload, four for the probe, the commit, the checkpoint and its hint.
  expect(step).toBe(2 * 11 + 1);
});

test('a commit whose reply is lost counts once, and 503s are retried', async () => {
  const [{ journal }, proxy, table] = [await newJournal(), await newProxy(), newTable()];
  const options = { s3: { ...s3, endpoint: proxy.endpoint } };
  await journal.appendRows(numbered(0, 3));
  const lost = proxy.inject('lose-reply', isCommit);
  expect(await publishJournal(journal, table, options)).toMatchObject({ rows: 3, version: 0 });
  expect(lost.left).toBe(0);

  await journal.appendRows(numbered(3, 6));
  proxy.onRequest = () => (proxy.requests.length % 2 === 0 ? '503' : undefined);
  expect(await publishJournal(journal, table, options)).toMatchObject({ rows: 3, version: 1 });
  await expectEachOnce(table, 6);
});

test('following outlasts an outage that begins as a commit is stored', async () => {
  const [{ journal }, proxy, table] = [await newJournal(), await newProxy(), newTable()];
  const controller = new AbortController();
  const onRetry = vi.fn();
  const eventually = (check) => vi.waitFor(check, { timeout: 60_000 });
  const commits = () => proxy.requests.filter((request) => isCommit(request) && request.status === 200);
  await journal.appendRows(numbered(0, 2));
  const options = { follow: true, intervalMs: 0, signal: controller.signal, onRetry };
  const through = { ...s3, endpoint: proxy.endpoint, attempts: 2 };
  const ended = publishJournal(journal, table, { ...options, s3: through }).catch((error) => error);
  await eventually(() => expect(commits()).toHaveLength(1));

  proxy.onReply = (request) => {
    proxy.isDown ||= isCommit(request);
    return proxy.isDown ? 'lose-reply' : undefined;
  };
  await journal.appendRows(numbered(2, 4));
  await eventually(() => expect(onRetry.mock.calls.length).toBeGreaterThan(1));
  await journal.appendRows(numbered(4, 6));
  proxy.reset();
  await eventually(() => expect(commits()).toHaveLength(1));
  controller.abort();
  expect(await ended).toMatchObject({ code: 'ABORTED' });
  await expectEachOnce(table, 6);
});

test('a log of more than 1,000 commits is read to its end, and then never again', async () => {
  const [{ journal }, proxy, table] = [await newJournal(), await newProxy(), newTable()];
  const store = openStore(table, s3);
  await journal.appendRows(numbered(0, 2));
  await publishJournal(journal, table, { s3 });
  const commit = (version) =>
    store.put(logPath('', version), bytesOf(`{"txn":{"appId":"other","version":${version}}}`));
  for (let start = 1; start < 1050; start += 10) await Promise.all(range(start, start + 10).map(commit));
  await journal.appendRows(numbered(2, 4));
  expect(await publishJournal(journal, table, { s3 })).toMatchObject({ rows: 2, version: 1051 });

  await journal.appendRows(numbered(4, 6));
  await publishJournal(journal, table, { s3: { ...s3, endpoint: proxy.endpoint } });
  expect(proxy.requests.length).toBeLessThan(20);
  await expectEachOnce(table, 6);
});

test('ClickHouse reads each type, from a checkpoint alone, and skips no file that it needs', async () => {
  const item = (type, name = 'item') => new arrow.Field(name, type, true);
  const types = {
    n: new arrow.Int32(),
    big: new arrow.Uint64(),
    price: new arrow.Decimal(2, 9, 32),
    ratio: new arrow.Float32(),
    text: new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8()),
    day: new arrow.DateDay(),
    at: new arrow.TimestampMicrosecond('Asia/Tokyo'),
    local: new arrow.TimestampSecond(),
    list: new arrow.List(item(new arrow.Uint8())),
    map: new arrow.Map_(item(new arrow.Struct([new arrow.Field('k', new arrow.Utf8()), item(new arrow.Bool())]))),
    inner: new arrow.Struct([item(new arrow.Int16(), 'a')]),
  };
  const schema = new arrow.Schema(Object.entries(types).map(([name, type]) => item(type, name)));
  const { journal, table } = await newJournal({ schema });
  const textOf = (n) => `${String.fromCharCode(97 + n).repeat(40)}😀`;
  for (const n of range(0, 11)) {
    const times = { day: '2024-02-29', at: BigInt(n) * 10_000_000n + 999n, local: 86_400n };
    const nested = { list: [200, null], map: { yes: true }, inner: { a: -n } };
    await journal.appendRows([
      { n, big: 2n ** 64n - 1n, price: `${n}.25`, ratio: n + 0.5, text: textOf(n), ...times, ...nested },
    ]);
    await publishJournal(journal, table);
  }
  for (const version of range(0, 10)) rmSync(logPath(table, version));
  await expectEachOnce(table, 11);

  const settings = `settings session_timezone = 'UTC'`;
  const texts = Object.keys(types).map((name) => `toString(${name})`);
  expect(await clickhouse(`select ${texts} from ${deltaTable(table)} where n = 3 ${settings}`)).toEqual([
    // biome-ignore format: as the columns go
    ['3', '18446744073709551615', '3.25', '3.5', textOf(3), '2024-02-29', '1970-01-01 00:00:30.000999',
      '1970-01-02 00:00:00.000000', '[200,NULL]', "{'yes':true}", '(-3)'],
  ]);
  for (const filter of [`text = '${textOf(3)}'`, `at = '1970-01-01 00:00:30.000999'`, 'price = 3.25', 'ratio = 3.5']) {
    expect(await clickhouse(`select n from ${deltaTable(table)} where ${filter} ${settings}`), filter).toEqual([[3]]);
  }

  // With every other data file gone, only a query that skips them by the log's statistics can succeed.
  const [[needed]] = await clickhouse(`select _file from ${deltaTable(table)} where n = 3`);
  for (const name of readdirSync(table)) if (name.endsWith('.parquet') && name !== needed) rmSync(join(table, name));
  expect(await clickhouse(`select n from ${deltaTable(table)} where n = 3`)).toEqual([[3]]);
  await expect(clickhouse(`select sum(n) from ${deltaTable(table)}`)).rejects.toThrow();
});

test('ClickHouse skips no NaN', async () => {
  const { journal, table } = await newJournal();
  await journal.appendRows([1, Number.NaN].map((x) => ({ x, point: { x } })));
  await publishJournal(journal, table);
  for (const column of ['x', 'point.x'])
    expect(await clickhouse(`select toInt32(count()) from ${deltaTable(table)} where ${column} != 1`)).toEqual([[1]]);
});
