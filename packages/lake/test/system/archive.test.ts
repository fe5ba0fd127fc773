import { spawn } from 'node:child_process';
import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { readBatches } from '@arrow-journal/formats';
import { nodeEnvironment, openJournal, openJournalIn } from '@arrow-journal/journal';
import { tableFromArrays } from 'apache-arrow';
import polars from 'nodejs-polars';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { archiveJournal, publishJournal, restoreJournal, s3Archive } from '../../src/public.ts';
import { FaultProxy } from '../support/fault-proxy.ts';
import { temporaryFolder } from '../support/folders.ts';
import { CREDENTIALS, createBucket, plainClient, S3_PORT, s3Environment } from '../support/s3.ts';

const FLIGHTS = fileURLToPath(new URL('../../node_modules/vega-datasets/data/flights-3m.parquet', import.meta.url));
const Bucket = await createBucket();
const client = plainClient();
afterAll(() => client.destroy());

const range = (from, to) => Array.from({ length: to - from }, (_, at) => from + at);
const counting = (from, to) => tableFromArrays({ n: Float64Array.from(range(from, to)) });
const valuesOf = async (scan) => [...(await scan.toTable()).getChild('n')];
const isCommit = ({ method, path }) => method === 'PUT' && path.endsWith('/MANIFEST');
const eventually = (check) => vi.waitFor(check, { timeout: 120_000, interval: 20 });

/** A new prefix behind a proxy of its own, and a directory for its journal. */
async function newPlace(options = {}) {
  const proxy = await FaultProxy.start(S3_PORT);
  onTestFinished(() => proxy.close());
  const Prefix = `${randomUUID()}/`;
  const url = `s3://${Bucket}/${Prefix}`;
  const s3 = { endpoint: proxy.endpoint, credentials: CREDENTIALS, ...options };
  const directory = temporaryFolder();
  async function open(more = {}, path = directory) {
    const journal = await openJournal(path, { archive: s3Archive(url, { s3, keepLocalBytes: 0 }), ...more });
    onTestFinished(() => journal.close());
    return journal;
  }
  async function restore(more = { readOnly: true }) {
    const path = temporaryFolder();
    await restoreJournal(url, path, { s3 });
    return open(more, path);
  }
  const objects = async () => (await client.listObjectsV2({ Bucket, Prefix })).Contents ?? [];
  const uploads = async () => (await client.listMultipartUploads({ Bucket, Prefix })).Uploads ?? [];
  return { proxy, url, s3, directory, open, restore, objects, uploads };
}

/** Runs a module on the built package in another process, which reaches S3 by the standard variables. */
function run(source, { proxy, url, directory }) {
  const entry = (name) => new URL(`../../../../dist/${name}.js`, import.meta.url);
  const preamble = `import { openJournal } from '${entry('index')}'; import * as lake from '${entry('lake')}';
    const [url, directory] = ${JSON.stringify([url, directory])};`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', preamble + source], {
    env: { ...process.env, ...s3Environment(proxy.endpoint) },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const ended = Promise.all([once(child, 'exit'), text(child.stdout), text(child.stderr)]);
  return { child, ended: ended.then(([[code, signal], out, errors]) => ({ status: signal ?? code, out, errors })) };
}

async function toPolars(scan) {
  const chunks = [];
  for await (const chunk of scan.toIPC()) chunks.push(Buffer.from(chunk));
  return polars.readIPCStream(Buffer.concat(chunks));
}

test('three million flights come back from the bucket alone, and a 1% range fetches under 5% of them', async () => {
  const { proxy, url, s3, directory, restore, objects } = await newPlace();
  const journal = await openJournal(directory, { timeColumn: 'date' });
  await journal.import(readBatches(FLIGHTS));
  await journal.close();
  const result = await archiveJournal(directory, url, { s3, keepLocalBytes: 0 });
  expect(result).toEqual({ url: url.slice(0, -1), endOffset: 3_000_000, localBytes: 0 });
  expect(proxy.requests.some(({ query }) => query.has('partNumber'))).toBe(true);
  rmSync(directory, { recursive: true });
  const archivedBytes = (await objects()).reduce((sum, { Size }) => sum + Size, 0);

  const expected = polars.readParquet(FLIGHTS);
  const milliseconds = expected.getColumn('date').cast(polars.Datetime('ms')).cast(polars.Int64);
  const [first, last] = [Number(milliseconds.min()), Number(milliseconds.max())];
  for (const share of [0, 0.33, 0.5, 0.99]) {
    const [since, until] = [share, share + 0.01].map((at) => Math.round(first + (last - first) * at));
    proxy.reset();
    const found = await toPolars((await restore()).read({ since, until }));
    const fetched = proxy.replyBytes / archivedBytes;
    const time = polars.col('date').cast(polars.Datetime('ms')).cast(polars.Float64);
    expect(found.height).toBeGreaterThan(20_000);
    expect(found.frameEqual(expected.filter(time.gtEq(since).and(time.lt(until))), true)).toBe(true);
    console.log(`${found.height} rows took ${proxy.replyBytes} of ${archivedBytes} bytes`);
    expect(fetched).toBeLessThan(0.05);
  }

  const restored = await restore();
  proxy.reset();
  expect((await toPolars(restored.read({ columns: ['delay'] }))).frameEqual(expected.select('delay'), true)).toBe(true);
  expect(proxy.replyBytes).toBeLessThan(archivedBytes / 3);
  expect((await toPolars(restored.read())).frameEqual(expected, true)).toBe(true);
});

test('a kill before or after any write leaves a whole archive, and the next run finishes and tidies up', async () => {
  // The second run has a multipart upload, a small one, a commit, and merged files to delete.
  const rows = range(0, 40).map((n) => ({ n, data: randomBytes(n === 25 ? 9 * 2 ** 20 : 10) }));
  const expectRows = async (journal) => {
    const found = (await journal.read().toTable()).toArray();
    expect(found.every(({ n, data }, at) => n === at && rows[at].data.equals(data))).toBe(true);
    return found.length;
  };
  let leftUploads = 0;
  let step = 1;
  for (let status = 'SIGKILL'; status === 'SIGKILL'; step++) {
    const place = await newPlace();
    const { proxy, url, s3, directory, restore, objects, uploads } = place;
    for (const from of [0, 10, 20, 30]) {
      const journal = await openJournal(directory);
      await journal.appendRows(rows.slice(from, from + 10));
      if (from === 20) await journal.compact();
      await journal.close();
      if (from < 20) await archiveJournal(directory, url, { s3 });
    }
    const { child, ended } = run('await lake.archiveJournal(directory, undefined, { keepLocalBytes: 0 });', place);
    let steps = 0;
    proxy.onRequest = proxy.onReply = ({ method }) => {
      if (steps < step && (method === 'GET' || method === 'HEAD' || ++steps < step)) return undefined;
      child.kill('SIGKILL');
      return 'reset';
    };
    ({ status } = await ended);
    expect(status).toBeOneOf(['SIGKILL', 0]);
    proxy.reset();
    leftUploads += (await uploads()).length;
    expect(await expectRows(await restore())).toBeOneOf([20, 30, 40]);

    expect(await archiveJournal(directory, undefined, { s3 })).toMatchObject({ endOffset: 40, localBytes: 0 });
    expect(await expectRows(await restore())).toBe(40);
    expect([(await objects()).length, await uploads()]).toEqual([3, []]);
    await client.deleteObjects({ Bucket, Delete: { Objects: (await objects()).map(({ Key }) => ({ Key })) } });
    rmSync(directory, { recursive: true });
  }
  expect(step).toBeGreaterThan(16);
  expect(leftUploads).toBeGreaterThan(0);
});

test.each([1, 6])('the reply to a commit is lost, with %i attempts to a request', async (attempts) => {
  const { proxy, open, restore } = await newPlace({ attempts });
  const lost = proxy.inject('lose-reply', isCommit);
  const journal = await open();
  for (const from of [0, 10]) {
    await journal.append(counting(from, from + 10));
    await journal.checkpoint();
    await eventually(() => expect(journal.stats()).toMatchObject({ localBytes: 0, lastError: undefined }));
    expect(lost.left).toBe(0);
    lost.left = 1;
  }
  expect(await valuesOf((await restore()).read())).toEqual(range(0, 20));
});

test('a commit that arrives after its retry and a later commit is refused by the server', async () => {
  const { proxy, open, restore } = await newPlace({ timeoutMs: 1000 });
  const journal = await open();
  await archiveJournal(journal);
  let delayed;
  proxy.onRequest = (request) => {
    if (!isCommit(request) || delayed) return undefined;
    return new Promise((resume) => {
      delayed = { request, resume };
    });
  };
  for (const from of [0, 10]) {
    await journal.append(counting(from, from + 10));
    await archiveJournal(journal);
  }
  delayed.resume();
  await eventually(() => expect(delayed.request.status).toBe(412));
  expect(await valuesOf((await restore()).read())).toEqual(range(0, 20));
});

test('503s and broken replies are retried, and a changed byte is never served', async () => {
  const { proxy, open, restore } = await newPlace();
  const faults = ['503', undefined, 'reset', undefined, '503', undefined, 'cut-body', undefined];
  proxy.onRequest = () => faults[proxy.requests.length % faults.length];
  const journal = await open();
  await journal.append(counting(0, 1000));
  await archiveJournal(journal);
  const restored = await restore();
  expect(await valuesOf(restored.read())).toEqual(range(0, 1000));
  proxy.inject('damage-reply');
  await expect(restored.read().toTable()).rejects.toMatchObject({ code: 'CORRUPT' });
});

test.each(['reset', 'hang'])('an outage (%s) stops no append or local read, and is caught up with', async (fault) => {
  const { proxy, open, restore } = await newPlace({ timeoutMs: 2000, attempts: 2 });
  const journal = await open();
  await journal.append(counting(0, 10));
  await archiveJournal(journal);
  proxy.onRequest = () => fault;
  await journal.append(counting(10, 30));
  await journal.checkpoint();
  expect(await valuesOf(journal.read({ from: 10 }))).toEqual(range(10, 30));
  await expect(journal.read().toTable()).rejects.toMatchObject({ code: 'IO_FAILED' });
  await eventually(() =>
    expect(journal.stats().archive).toMatchObject({ lagRows: 20, lastError: { code: 'IO_FAILED' } }),
  );
  proxy.reset();
  await eventually(() => expect(journal.stats().archive).toMatchObject({ lagRows: 0, lastError: undefined }));
  expect(await valuesOf((await restore()).read())).toEqual(range(0, 30));
});

test('a signal and close() do not wait for a silent server, even in a multipart upload', async () => {
  const { proxy, open } = await newPlace({ timeoutMs: 3_600_000 });
  const journal = await open();
  await journal.append(counting(0, 10));
  await archiveJournal(journal);
  proxy.reset();
  proxy.onRequest = ({ query }) => (query.has('uploads') ? undefined : 'hang');
  await journal.append(counting(10, 1_200_000));
  await journal.checkpoint();
  await eventually(() => expect(proxy.requests.some(({ query }) => query.has('partNumber'))).toBe(true));
  await expect(journal.read({ signal: AbortSignal.timeout(100) }).toTable()).rejects.toMatchObject({ code: 'ABORTED' });
  await journal.close();
  expect(journal.stats()).toMatchObject({ backgroundErrors: 0, archive: { lagRows: 1_199_990 } });
});

test.each([false, true])(
  'a process with an open journal exits by itself and prints nothing (outage: %s)',
  async (isDown) => {
    const place = await newPlace();
    place.proxy.isDown = isDown;
    const source = `const journal = await openJournal(directory, { archive: lake.s3Archive(url) });
    await journal.appendRows([{ n: 1 }]);
    await journal.checkpoint();
    process.on('exit', () => console.log(journal.stats().archive.lagRows));`;
    expect(await run(source, place).ended).toEqual({ status: 0, out: isDown ? '1\n' : '0\n', errors: '' });
  },
);

test('without the SDK a journal still appends, and says what to install', async () => {
  // The built package loads the SDK with `require`.
  const source = `const { Module } = await import('node:module');
    const resolve = Module._resolveFilename;
    Module._resolveFilename = (name, ...rest) => resolve(name.replace('@aws-sdk/', '@absent/'), ...rest);
    const journal = await openJournal(directory, { archive: lake.s3Archive(url) });
    await journal.appendRows([{ n: 1 }]);
    await lake.archiveJournal(journal).catch((error) => console.log(error.message));
    console.log(journal.stats().archive.lastError.message);`;
  const { status, out } = await run(source, await newPlace()).ended;
  expect([status, out.match(/npm install @aws-sdk\/client-s3/g)?.length]).toEqual([0, 2]);
});

test('of two writers the stale one is refused by the server, after its files were cleaned up too', async () => {
  const { proxy, open, restore } = await newPlace();
  const stale = await open();
  await stale.append(counting(0, 10));
  await archiveJournal(stale);
  const current = await restore({});
  await current.append(counting(10, 20));
  await current.truncate(10);
  await archiveJournal(current);
  proxy.reset();
  await stale.append(counting(1000, 1010));
  // In the background it writes without looking first.
  await stale.checkpoint();
  await eventually(() => expect(stale.stats().archive.lastError).toMatchObject({ code: 'CONFLICT' }));
  await expect(archiveJournal(stale)).rejects.toMatchObject({ code: 'CONFLICT' });
  expect(proxy.requests.filter(isCommit).map(({ status }) => status)).toEqual([412]);
  expect(proxy.requests.filter(({ method }) => method === 'DELETE')).toEqual([]);
  expect(await valuesOf(stale.read({ from: 10 }))).toEqual(range(1000, 1010));
  expect(await valuesOf((await restore()).read())).toEqual(range(10, 20));
});

test('more than 1,000 archived files are listed, restored and dropped by retention', async () => {
  const { proxy, url, s3, directory, open, restore, objects } = await newPlace();
  // With this size no checkpoints are merged.
  const environment = { ...nodeEnvironment, sizes: { ...nodeEnvironment.sizes, fileBytes: 1 } };
  const offline = await openJournalIn(environment, directory, { checkpoint: { rows: 1 } });
  await Promise.all(range(0, 1100).map((n) => offline.append(counting(n, n + 1))));
  await offline.close();
  for (const uploads of [1100, 0]) {
    proxy.reset();
    const journal = await openJournalIn(environment, directory, { archive: s3Archive(url, { s3 }) });
    await archiveJournal(journal, url, { keepLocalBytes: uploads > 0 ? undefined : 0 });
    await journal.close();
    expect(proxy.requests.filter(({ method, path }) => method === 'PUT' && path.endsWith('.arrow'))).toHaveLength(
      uploads,
    );
  }
  expect(proxy.requests.some(({ query }) => query.has('continuation-token'))).toBe(true);
  expect(await valuesOf((await restore()).read())).toEqual(range(0, 1100));

  await archiveJournal(await open({ retention: { maxBytes: 1 } }));
  expect(await objects()).toHaveLength(2);
  expect(await valuesOf((await restore()).read())).toEqual([1099]);
});

test('a missing bucket and wrong credentials are named, no secret is kept, and the journal can go elsewhere', async () => {
  const { url, s3, directory } = await newPlace();
  const journal = await openJournal(directory);
  await journal.append(counting(0, 10));
  await journal.close();
  const nowhere = `s3://absent-${randomUUID()}/journal`;
  await expect(archiveJournal(directory, nowhere, { s3 })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  const credentials = { accessKeyId: 'test', secretAccessKey: 'wrongsecret' };
  await expect(archiveJournal(directory, url, { s3: { ...s3, credentials } })).rejects.toThrow(/Check the credentials/);
  const copy = join(temporaryFolder(), 'copy');
  await expect(restoreJournal(url, copy, { s3 })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect(existsSync(copy)).toBe(false);

  expect(await archiveJournal(directory, url, { s3 })).toMatchObject({ endOffset: 10 });
  const paths = readdirSync(directory, { recursive: true }).map((name) => join(directory, name));
  for (const path of paths.filter((each) => statSync(each).isFile())) {
    expect(readFileSync(path, 'latin1')).not.toMatch(/testsecret|wrongsecret/);
  }
});

test("an archived directory can be published, but not archived into the table's prefix", async () => {
  const [{ open, directory, s3 }, table] = [await newPlace(), await newPlace()];
  const journal = await open();
  await journal.append(counting(0, 10));
  await archiveJournal(journal);
  expect(await publishJournal(directory, table.url, { s3 })).toMatchObject({ rows: 10 });
  const misplaced = await table.open();
  await misplaced.append(counting(0, 1));
  await expect(archiveJournal(misplaced)).rejects.toThrow(/is a Delta table/);
});
