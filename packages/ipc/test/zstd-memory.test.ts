import { randomBytes } from 'node:crypto';
import { expect, onTestFinished, test, vi } from 'vitest';
import { compressBuffer, decompressBuffer, loadCodec, statedSize } from '../src/framing/compression.ts';
import { loadZstd } from '../src/framing/zstd.ts';

const tooLarge = expect.objectContaining({ code: 'TOO_LARGE', message: expect.stringMatching(/zstd has no memory/) });

/** Keeps the memory of every WebAssembly module from growing, as a small machine would. */
function stopGrowth() {
  const grow = vi.spyOn(WebAssembly.Memory.prototype, 'grow').mockImplementation(() => {
    throw new RangeError('Out of memory.');
  });
  onTestFinished(() => grow.mockRestore());
}

// The buffers of 1 GiB are never touched, so they take no memory.
test('zstd declines a buffer of 1 GiB in both directions, and still works', async () => {
  expect((await loadZstd()).compress(Buffer.alloc(2 ** 30))).toBeUndefined();
  const stored = Buffer.alloc(2 ** 30);
  stored.writeBigInt64LE(2n ** 30n);
  stored.writeUInt32LE(0xfd2fb528, 8);
  await loadCodec('zstd');
  expect(() => decompressBuffer('zstd', stored)).toThrow(tooLarge);
  expect([...decompressBuffer('zstd', await compressBuffer('zstd', Uint8Array.of(7)))]).toEqual([7]);
});

test('a buffer that zstd has no memory for is stored uncompressed, and is not decompressed', async () => {
  const bytes = Buffer.alloc(2 ** 25, randomBytes(100));
  const compressed = await compressBuffer('zstd', bytes);
  vi.resetModules();
  const fresh = await import('../src/framing/compression.ts');
  await fresh.loadCodec('zstd');
  stopGrowth();
  const stored = await fresh.compressBuffer('zstd', bytes);
  expect([statedSize(compressed), statedSize(stored)]).toEqual([bytes.length, -1]);
  expect(bytes.equals(fresh.decompressBuffer('zstd', stored))).toBe(true);
  expect(() => fresh.decompressBuffer('zstd', compressed)).toThrow(tooLarge);
});
