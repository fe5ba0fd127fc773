import { Module } from 'node:module';
import { crc32 } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { seeded } from '../../ipc/test/support/random.ts';

test.each([true, false])('checksums are those of zlib, with the addon at hand: %s', async (hasAddon) => {
  const { require } = Module.prototype;
  let loads = 0;
  const spy = vi.spyOn(Module.prototype, 'require').mockImplementation(function (name) {
    const isAddon = name === '@node-rs/crc32';
    if (isAddon && !hasAddon) throw new Error('No binary for this platform.');
    const loaded = require.call(this, name);
    if (isAddon) loads++;
    return loaded;
  });
  onTestFinished(() => spy.mockRestore());
  vi.resetModules();
  const { checksumOf } = await import('../src/io/checksum.ts');

  expect(checksumOf(Buffer.from('123456789'))).toBe(0xcbf43926);
  expect(checksumOf(new Uint8Array(0), 7)).toBe(7);
  const { int } = seeded(1);
  for (const Memory of [ArrayBuffer, SharedArrayBuffer]) {
    const memory = new Uint8Array(new Memory(2 ** 17));
    for (let at = 0; at < memory.length; at++) memory[at] = int(0, 255);
    for (let round = 0; round < 1000; round++) {
      const start = int(0, 100);
      const bytes = memory.subarray(start, start + int(1, 2 ** int(9, 16)));
      const seed = int(0, 2 ** 32 - 1);
      expect(checksumOf(bytes, seed)).toBe(crc32(bytes, seed));
    }
  }
  expect(loads).toBe(Number(hasAddon));
});
