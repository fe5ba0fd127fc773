import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BumpAllocator } from '../src/index.ts';

test('buffers are aligned and never overlap, whatever the chunk size', () => {
  const sizes = fc.array(fc.nat(300), { maxLength: 50 });
  const property = fc.property(fc.nat(500), sizes, sizes, (chunkBytes, first, second) => {
    const allocator = new BumpAllocator(() => chunkBytes);
    for (const lengths of [first, second]) {
      const buffers = lengths.map((length, index) => allocator.allocate(length).fill(index));
      expect(buffers).toEqual(lengths.map((length, index) => new Uint8Array(length).fill(index)));
      expect(buffers.filter(({ byteOffset }) => byteOffset % 8 !== 0)).toEqual([]);
      allocator.reuse();
    }
  });
  fc.assert(property, { seed: 1 });
});

test('reuse hands out the same memory again, and trim does not', () => {
  const allocator = new BumpAllocator();
  const { buffer } = allocator.allocate(10);
  allocator.reuse();
  expect(allocator.allocate(20).buffer).toBe(buffer);
  allocator.trim();
  expect(allocator.allocate(20).buffer).not.toBe(buffer);
});
