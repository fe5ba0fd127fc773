import { randomBytes, randomUUID } from 'node:crypto';
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { isTransient, openStore, sourceOf } from '../../src/index.ts';
import { FaultProxy } from '../support/fault-proxy.ts';
import { CREDENTIALS, createBucket, S3_PORT } from '../support/s3.ts';
import { bytesOf, keysOf, testObjectStore, textAt } from '../support/store-conformance.ts';

const bucket = await createBucket();
const proxy = await FaultProxy.start(S3_PORT);
beforeEach(() => proxy.reset());
afterAll(() => proxy.close());

function open(options = {}, url = `s3://${bucket}/${randomUUID()}`) {
  const store = openStore(url, { endpoint: proxy.endpoint, credentials: CREDENTIALS, ...options });
  onTestFinished(() => store.close());
  return store;
}

const isPutOf = (key) => (request) => request.method === 'PUT' && request.path.endsWith(`/${key}`);
const large = randomBytes(17 * 2 ** 20);

describe('as any store', () => testObjectStore(open));

test('takes its endpoint and credentials from the environment', async () => {
  const store = open({ endpoint: undefined, credentials: undefined });
  await store.put('k', bytesOf('x'));
  expect(await textAt(store, 'k')).toBe('x');
  expect(proxy.requests).toEqual([]);
});

test('lists past 1,000 keys', async () => {
  const store = open();
  const keys = Array.from({ length: 1030 }, (_, at) => `k/${String(at).padStart(4, '0')}`);
  for (let at = 0; at < keys.length; at += 10) {
    await Promise.all(keys.slice(at, at + 10).map((key) => store.put(key, bytesOf(''))));
  }
  expect(await keysOf(store, 'k/')).toEqual(keys);
  expect(await keysOf(store, 'k/', 'k/0009')).toEqual(keys.slice(10));
});

test.each(['503', 'reset', 'hang', 'hang-body', 'cut-body'])('reads and lists in spite of %s', async (fault) => {
  const store = open({ timeoutMs: 1000 });
  await store.put('k', bytesOf('0123456789'));
  for (const [read, expected] of [
    [() => textAt(store, 'k'), '0123456789'],
    [() => store.getRange('k', 2, 6), bytesOf('234567')],
    [() => keysOf(store), ['k']],
  ]) {
    const faults = proxy.inject(fault, undefined, 2);
    expect(await read()).toEqual(expected);
    expect(faults.left).toBe(0);
  }
});

test('knows its own conditional write after a lost reply', async () => {
  const store = open();
  const faults = [proxy.inject('lose-reply', isPutOf('k'))];
  const tag = await store.putIfAbsent('k', bytesOf('first'));
  faults.push(proxy.inject('lose-reply', isPutOf('k')));
  expect(await store.replace('k', bytesOf('second'), tag)).toBe((await store.get('k')).tag);
  expect(await textAt(store, 'k')).toBe('second');
  expect(faults).toEqual([{ left: 0 }, { left: 0 }]);
});

test("does not take another's equal write for its own after a lost reply", async () => {
  const store = open();
  await store.put('k', bytesOf('same'));
  proxy.inject('lose-reply', isPutOf('k'));
  expect(await store.putIfAbsent('k', bytesOf('same'))).toBeUndefined();
});

test.each([
  ['503', 'partNumber'],
  ['damage-request', 'partNumber'],
  ['lose-reply', 'partNumber'],
  ['lose-reply', 'uploads'],
  ['lose-reply', 'complete'],
])('uploads the right bytes in spite of %s at %s', async (fault, step) => {
  const store = open();
  const isStep = ({ method, query }) =>
    step === 'complete' ? method === 'POST' && query.has('uploadId') : query.has(step);
  const faults = proxy.inject(fault, isStep);
  await store.upload('big', sourceOf(large));
  expect(faults.left).toBe(0);
  expect(large.equals((await store.get('big')).bytes)).toBe(true);
});

test('reports an outage as passing, and later discards the upload that it cut off', async () => {
  const store = open({ attempts: 2 });
  proxy.onReply = ({ query }) => {
    proxy.isDown ||= query.has('partNumber');
  };
  const error = await store.upload('big', sourceOf(large)).catch((error) => error);
  expect([error.code, isTransient(error)]).toEqual(['IO_FAILED', true]);
  proxy.reset();
  expect(await store.abortUploads('', Date.now() - 600_000)).toBe(0);
  expect(await store.abortUploads('', Date.now() + 600_000)).toBe(1);
  expect(await store.abortUploads('', Date.now() + 600_000)).toBe(0);
  expect(await keysOf(store)).toEqual([]);
});

test('stops a request that hangs when its signal says so', async () => {
  const controller = new AbortController();
  proxy.onRequest = () => {
    controller.abort();
    return 'hang';
  };
  await expect(open().get('k', controller.signal)).rejects.toMatchObject({ code: 'ABORTED' });
});

test('names a missing bucket and wrong credentials at the first attempt', async () => {
  const missing = open({}, 's3://no-such-bucket/a');
  await expect(missing.get('k')).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await expect(open({ credentials: { ...CREDENTIALS, secretAccessKey: 'wrong' } }).get('k')).rejects.toThrow(
    /Check the credentials/,
  );
  expect(proxy.requests).toHaveLength(2);
  await expect(missing.putIfAbsent('k', bytesOf('x'))).rejects.toMatchObject({ code: 'NOT_FOUND' });
});
