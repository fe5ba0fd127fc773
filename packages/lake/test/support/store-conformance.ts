import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { type ObjectStore, sourceOf } from '../../src/index.ts';

export const bytesOf = (text: string) => new TextEncoder().encode(text);
export const textAt = async (store: ObjectStore, key: string) =>
  new TextDecoder().decode((await store.get(key))!.bytes);

export async function keysOf(store: ObjectStore, prefix = '', after?: string) {
  const keys = [];
  for await (const { key } of store.list(prefix, after)) keys.push(key);
  return keys;
}

/** What every store must do. `open` gives an empty one. */
export function testObjectStore(open: () => ObjectStore) {
  test('has nothing at first', async () => {
    const store = open();
    expect(await store.get('a/b')).toBeUndefined();
    expect(await store.getRange('a/b', 0, 1)).toBeUndefined();
    expect(await store.head('a/b')).toBeUndefined();
    await store.delete('a/b');
    expect(await store.replace('a/b', bytesOf('x'), 'f'.repeat(32))).toBeUndefined();
    expect(await store.abortUploads('', Date.now())).toBe(0);
    expect(await keysOf(store)).toEqual([]);
  });

  test('stores, overwrites and deletes, under any name', async () => {
    const store = open();
    const key = 'a b/ü+%41&=.json';
    await store.put(key, bytesOf('old'));
    await store.put(key, bytesOf('0123456789'));
    await store.put('empty', bytesOf(''));
    expect(await textAt(store, key)).toBe('0123456789');
    expect(await textAt(store, 'empty')).toBe('');
    expect(await store.head(key)).toMatchObject({ key, bytes: 10 });
    expect(await keysOf(store)).toEqual([key, 'empty']);
    await store.delete(key);
    expect(await keysOf(store)).toEqual(['empty']);
  });

  test('reads exact ranges, and reports an object that is too short', async () => {
    const store = open();
    await store.put('k', bytesOf('0123456789'));
    expect(await store.getRange('k', 3, 4)).toEqual(bytesOf('3456'));
    expect(await store.getRange('k', 10, 0)).toEqual(bytesOf(''));
    await expect(store.getRange('k', 8, 3)).rejects.toMatchObject({ code: 'CORRUPT' });
    await expect(store.getRange('k', 20, 3)).rejects.toMatchObject({ code: 'CORRUPT' });
  });

  test('lets one of many writers create a key, even if all write the same bytes', async () => {
    const store = open();
    const tags = await Promise.all(Array.from({ length: 8 }, () => store.putIfAbsent('k', bytesOf('same'))));
    expect(tags.filter(Boolean)).toEqual([(await store.get('k'))!.tag]);
    expect(await store.putIfAbsent('k', bytesOf('late'))).toBeUndefined();
    expect(await textAt(store, 'k')).toBe('same');
  });

  test('loses no update among writers that replace one object', async () => {
    const store = open();
    const first = await store.put('count', bytesOf('0'));
    const increment = async (writer) => {
      for (;;) {
        const { bytes, tag } = (await store.get('count'))!;
        const count = Number.parseInt(new TextDecoder().decode(bytes), 10);
        if (await store.replace('count', bytesOf(`${count + 1} by ${writer}`), tag)) return;
      }
    };
    await Promise.all([1, 2, 3, 4, 5, 6].map(increment));
    expect(await store.replace('count', bytesOf('stale'), first)).toBeUndefined();
    expect(await textAt(store, 'count')).toMatch(/^6 by/);
  });

  test('lists by prefix and from a key, in the order of the bytes', async () => {
    const store = open();
    const keys = ['log-1', 'log/10', 'log/2', 'log/deep/1', 'log/\uffee', 'log/😀', 'm'];
    for (const key of keys.toReversed()) await store.put(key, bytesOf(key));
    expect(await keysOf(store)).toEqual(keys);
    expect(await keysOf(store, 'log')).toEqual(keys.slice(0, 6));
    expect(await keysOf(store, 'log/', 'log/10')).toEqual(keys.slice(2, 6));
  });

  test('uploads a large source a part at a time', async () => {
    const store = open();
    const bytes = randomBytes(17 * 2 ** 20 + 5);
    const lengths = [];
    const read = (start, length) => {
      lengths.push(length);
      return sourceOf(bytes).read(start, length);
    };
    await store.upload('big', { bytes: bytes.length, read });
    expect(bytes.equals((await store.get('big'))!.bytes)).toBe(true);
    expect(Math.max(...lengths)).toBe(8 * 2 ** 20);
  });

  test('leaves nothing of an upload whose source ends too soon', async () => {
    const store = open();
    const source = { ...sourceOf(new Uint8Array(9 * 2 ** 20)), bytes: 10 * 2 ** 20 };
    await expect(store.upload('big', source)).rejects.toMatchObject({ code: 'CORRUPT' });
    expect(await keysOf(store)).toEqual([]);
    expect(await store.abortUploads('', Date.now() + 60_000)).toBe(0);
  });

  test('heeds a signal', async () => {
    const store = open();
    await expect(store.put('k', bytesOf('x'), AbortSignal.abort())).rejects.toMatchObject({ code: 'ABORTED' });
    expect(await keysOf(store)).toEqual([]);
  });
}
