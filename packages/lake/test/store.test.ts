import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openStore } from '../src/index.ts';
import { temporaryFolder } from './support/folders.ts';
import { CREDENTIALS, S3_ENDPOINT } from './support/s3.ts';
import { bytesOf, keysOf, testObjectStore } from './support/store-conformance.ts';

describe('a folder', () => {
  testObjectStore(() => openStore(join(temporaryFolder(), 'new', 'root')));

  test('hides what a killed write left, and discards it once it is old', async () => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, `.data.${crypto.randomUUID()}.tmp`), 'half');
    const store = openStore(pathToFileURL(folder).href);
    expect(await keysOf(store)).toEqual([]);
    expect(await store.abortUploads('', Date.now() - 600_000)).toBe(0);
    expect(await store.abortUploads('other', Date.now() + 600_000)).toBe(0);
    expect(await store.abortUploads('da', Date.now() + 600_000)).toBe(1);
    expect(readdirSync(folder)).toEqual([]);
  });

  test('takes no key that leaves it', async () => {
    const store = openStore(join(temporaryFolder(), 'root'));
    await expect(store.put('../outside', bytesOf('x'))).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  });
});

describe('a location', () => {
  test.each([
    ['s3://key:hush@bucket/prefix', {}],
    ['s3://key:hush/hush@bucket/prefix', {}],
    ['s3://bucket/prefix?X-Amz-Signature=hush', {}],
    ['https://key:hush@127.0.0.1/bucket', {}],
    ['s3://bucket', { endpoint: 'http://key:hush@127.0.0.1:1' }],
    ['s3://bucket', { endpoint: new URL('http://key:hush@127.0.0.1:1') }],
    ['s3://bucket', { credentials: 'key:hush' }],
    ['s3://', {}],
    ['s3://bucket/a/../b', {}],
    ['s3://bucket', { endpoint: '127.0.0.1:1' }],
    ['', {}],
  ])('%s with %o is refused without being repeated', (url, options) => {
    const refusal = { code: 'INVALID_OPTION', message: expect.not.stringContaining('hush') };
    expect(() => openStore(url, options)).toThrow(expect.objectContaining(refusal));
  });

  test('is the same with or without spare slashes', () => {
    expect(openStore('s3://bucket//a/b/').url).toBe('s3://bucket/a/b');
    expect(openStore('s3://bucket').url).toBe('s3://bucket');
  });
});

describe('S3', () => {
  async function storeOn(handler, credentials = CREDENTIALS) {
    const server = createServer(handler).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const store = openStore('s3://bucket/root', { endpoint: `http://127.0.0.1:${server.address().port}`, credentials });
    onTestFinished(() => {
      store.close();
      server.close();
    });
    return store;
  }

  test.each(['neither', 'if-match', 'if-none-match'])(
    'is not used for conditional writes if, of the two conditions, it honours %s',
    async (honoured) => {
      const written = [];
      const store = await storeOn((request, response) => {
        written.push(request.url);
        response.writeHead(honoured in request.headers ? 412 : 200).end();
      });
      await expect(store.putIfAbsent('commit', bytesOf('x'))).rejects.toThrow(/ignores conditional writes/);
      expect(written.join()).not.toContain('commit');
    },
  );

  test("is used if another writer removes the probe's object, or if nothing may be deleted", async () => {
    const stored = new Set();
    const store = await storeOn(({ method, url, headers }, response) => {
      const { pathname } = new URL(url, 'http://127.0.0.1');
      const fails = 'if-match' in headers || ('if-none-match' in headers && stored.has(pathname));
      if (!fails && !pathname.endsWith('_condition-check')) stored.add(pathname);
      response.writeHead(method === 'DELETE' ? 403 : fails ? 412 : 200, { etag: '"tag"' }).end();
    });
    expect(await store.putIfAbsent('commit', bytesOf('x'))).toBe('tag');
    expect(stored).toContain('/bucket/root/commit');
  });

  test('keeps credentials out of errors, even if the server quotes them', async () => {
    const store = await storeOn(
      ({ headers }, response) => {
        const quote = headers['x-amz-security-token'];
        const fields = `<Message>Bad ${quote}</Message><CanonicalRequest>${quote}</CanonicalRequest>`;
        response.writeHead(403).end(`<Error><Code>SignatureDoesNotMatch</Code>${fields}</Error>`);
      },
      { ...CREDENTIALS, sessionToken: 'hush' },
    );
    const error = await store.get('k').catch((error) => error);
    expect(error.message).toMatch(/s3:\/\/bucket\/root\/k.*SignatureDoesNotMatch.*Check the credentials/);
    expect(inspect([error, store], { depth: 20, showHidden: true })).not.toContain('hush');
  });

  test('names the package to install if it is missing', async () => {
    vi.doMock('@aws-sdk/client-s3', () => Promise.reject(new Error('Cannot find package')));
    onTestFinished(() => vi.doUnmock('@aws-sdk/client-s3'));
    const store = openStore('s3://bucket', { endpoint: S3_ENDPOINT, credentials: CREDENTIALS });
    await expect(store.get('k')).rejects.toThrow(/npm install @aws-sdk\/client-s3/);
  });
});
