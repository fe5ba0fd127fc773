import * as flechette from '@uwdata/flechette';
import * as arrow from 'apache-arrow';
import { beforeAll, describe, expect, test } from 'vitest';
import { MAX_APPEND_BYTES } from '../src/base/limits.ts';
import {
  ArrowOutput,
  batchBytes,
  decodeIpc,
  END_OF_STREAM,
  JournalError,
  joinBatches,
  loadCodec,
} from '../src/index.ts';
import { refusal, rowsOf, specOf, streamOf, take, valuesOf } from './support/codec.ts';
import { assembleFile, fileOf, splitMessages } from './support/messages.ts';
import { plainSchema, randomBatch, randomSchema } from './support/model.ts';
import { forSeeds } from './support/random.ts';
import { batchOf, columnOf, dataOf, encoded, field, schemaOf } from './support/tables.ts';

const { Int32, Table, Utf8, makeData, tableToIPC } = arrow;
const sample = batchOf({ word: encoded(['x', 'y'], [1, 0]), number: dataOf([1, null], new Int32()) });

beforeAll(() => Promise.all([loadCodec('lz4'), loadCodec('zstd')]));

describe('IPC bytes', () => {
  test.each([
    ['a stream', () => tableToIPC(new Table([sample, sample]))],
    ['a file', () => tableToIPC(new Table([sample, sample]), 'file')],
    ['a compressed file', () => fileOf(take(sample), 'zstd')],
  ])('of %s cut at any byte are refused', async (_, make) => {
    const bytes = await make();
    expect(refusal(() => decodeIpc(bytes))).toBe('accepted');
    for (let length = 0; length < bytes.length; length++) {
      expect(
        refusal(() => decodeIpc(bytes.subarray(0, length))),
        `at ${length}`,
      ).toMatch(/^INVALID_INPUT/);
    }
  });

  test('of two files joined are refused, also if the second is empty', async () => {
    const input = take(sample);
    const file = await fileOf(input);
    const empty = assembleFile(input.spec, [], []);
    expect(valuesOf(empty)).toEqual([]);
    for (const second of [file, empty]) {
      expect(refusal(() => decodeIpc(Buffer.concat([file, second])))).toMatch(/^INVALID_INPUT.*two files/);
    }
  });

  test('of a file that replaces a dictionary are refused', async () => {
    const input = take(new Table(['x', 'y'].map((word) => batchOf({ a: encoded([word], [0]) }))));
    const [, x, first, y, second] = splitMessages(await streamOf(input));
    expect(refusal(() => decodeIpc(assembleFile(input.spec, [x, y], [first, second])))).toMatch(
      /^INVALID_INPUT.*"a" is replaced/,
    );
  });

  test('that lack a dictionary, or the start of one, are refused', () => {
    const builder = arrow.makeBuilder({ type: new arrow.Dictionary(new Utf8(), new Int32()) });
    const first = builder.append('x').flush();
    const second = builder.append('x').append('y').flush().slice(0, 1);
    const [schema, , batch, delta] = splitMessages(tableToIPC(new Table([first, second].map((a) => batchOf({ a })))));
    const decode = (...messages) => refusal(() => decodeIpc(Buffer.concat([schema, ...messages, END_OF_STREAM])));
    expect(decode(batch)).toMatch(/^INVALID_INPUT.*outside its dictionary/);
    expect(decode(delta, batch)).toMatch(/^INVALID_INPUT.*extended before it is given/);
  });

  test.each(['a,b\n1,2\n', 'PAR1....PAR1', '{"a":1}', '\0'.repeat(16)])('%j are not Arrow', (text) => {
    expect(refusal(() => decodeIpc(Buffer.from(text)))).toMatch(/^INVALID_INPUT.*neither/);
  });
});

describe('a damaged column is refused by name', () => {
  const text = (valueOffsets, ...data) => makeData({ type: new Utf8(), valueOffsets, data: Uint8Array.from(data) });
  const one = dataOf([1], new Int32());
  const member = [field('x', new Int32())];
  test.each([
    ['out of order', text([0, 2, 1], 97, 98)],
    ['too short', text([0, 3], 97)],
    ['not valid UTF-8', text([0, 1], 0xff)],
    ['not valid UTF-8', text([0, 1, 2], 0xc3, 0xbc)],
    ['too short', makeData({ type: new Int32(), length: 3, data: Int32Array.of(1) })],
    ['too short', makeData({ type: new arrow.List(member[0]), valueOffsets: [0, 2], child: one })],
    ['too short', makeData({ type: new arrow.Struct(member), length: 2, children: [one] })],
    ['too short', makeData({ type: new arrow.Struct(member), length: 1 })],
    ['too short', makeData({ type: new arrow.SparseUnion([0], member), typeIds: [0, 0], children: [one] })],
    [
      'too short',
      makeData({ type: new arrow.DenseUnion([0], member), typeIds: [0], valueOffsets: [1], children: [one] }),
    ],
    ['type id', makeData({ type: new arrow.SparseUnion([0], member), typeIds: [4], children: [one] })],
    ['outside its dictionary', encoded(['x'], [1])],
    ['outside its dictionary', encoded(['x'], [-1])],
    [
      'outside its buffers',
      makeData({ type: new arrow.Utf8View(), views: new Uint8Array(Int32Array.of(20, 0, 0, 0).buffer) }),
    ],
  ])('%#: %s', (cause, a) => {
    const message = refusal(() => take(batchOf({ a })));
    expect(message).toMatch(/^INVALID_INPUT.*column "a[".]/);
    expect(message).toContain(cause);
  });
});

describe('what only looks like Arrow', () => {
  const numbers = columnOf([1, 2], new Int32());
  const { schema, data } = numbers;
  const withColumn = (change) => ({ schema, data: { length: 2, children: [{ ...data.children[0], ...change }] } });
  const detached = new Uint8Array(8);
  structuredClone(detached, { transfer: [detached.buffer] });

  test.each([
    ['nothing', undefined],
    ['a string', 'ARROW1'],
    ['rows', [{ a: 1 }]],
    ['a vector', arrow.vectorFromArray([1])],
    ['a flechette table', flechette.tableFromArrays({ a: [1] })],
    ['a batch that went through JSON', JSON.parse(JSON.stringify({ schema, data }))],
    ['an array for a buffer', withColumn({ values: [1, 2] })],
    ['a column with no type', withColumn({ type: undefined })],
    ['a missing column', { schema, data: { length: 2, children: [] } }],
    ['a null for a field', { schema: { fields: [null] }, batches: [] }],
    ['metadata that is no Map', { schema: { fields: [], metadata: { a: 'b' } }, batches: [] }],
    ['transferred bytes', detached],
    ...[-1, 1.5, '2', undefined].map((length) => [`a length of ${length}`, { schema, data: { ...data, length } }]),
  ])('is refused: %s', (_, input) => {
    expect(refusal(() => take(input))).toMatch(/^INVALID_INPUT/);
  });

  test.each([
    new arrow.Schema([field('half \ud83d', new Int32())]),
    schemaOf(new Int32(), true, { note: '\ude42' }),
    schemaOf(new arrow.TimestampSecond('\ud83d')),
  ])('%#: a schema that UTF-8 cannot hold is refused', (broken) => {
    expect(refusal(() => specOf(broken))).toMatch(/^INVALID_INPUT.*not valid Unicode/);
  });
});

describe('mutated IPC bytes', () => {
  const ODD_WORDS = [0, 1, -1, 8, 255, 2 ** 16, 2 ** 24, 2 ** 30, 2 ** 31 - 1, -(2 ** 31)];

  function mutate(random, original: Uint8Array): Buffer {
    const bytes = Buffer.from(original);
    for (let edits = random.pick([1, 1, 1, 2, 5]); edits > 0; edits--) {
      const at = random.int(0, bytes.length - 4);
      random.pick([
        () => bytes.writeUInt8(bytes[at] ^ (1 << random.int(0, 7)), at),
        () => bytes.writeUInt8(random.int(0, 30), at),
        () => bytes.writeInt32LE(random.pick(ODD_WORDS), at & ~3),
        () => bytes.writeInt32LE((bytes.readInt32LE(at & ~3) + random.pick([-8, -4, -1, 1, 4, 8])) | 0, at & ~3),
        () => bytes.copyWithin(random.int(0, bytes.length) & ~7, at & ~7, (at & ~7) + 16),
      ])();
    }
    return bytes;
  }

  /** Whatever is accepted must be safe to store. Returns whether it was. */
  async function tryMutant(bytes: Uint8Array, maxBytes: number): Promise<boolean> {
    const before = process.memoryUsage().arrayBuffers;
    let parts;
    try {
      parts = decodeIpc(bytes);
    } catch (error) {
      if (error instanceof JournalError) return false;
      throw error;
    } finally {
      expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(maxBytes + 2 ** 20);
    }
    for (const { spec, batches } of parts) {
      if (batches.some((batch) => batchBytes(batch) > 100_000)) continue;
      const stream = await streamOf({ spec, batches: joinBatches(spec, batches) });
      expect(rowsOf(decodeIpc(stream)[0])).toEqual(rowsOf({ spec, batches }));
    }
    return true;
  }

  test('give a JournalError, or batches that can be joined, encoded and decoded', async () => {
    const outcomes = new Set();
    await forSeeds(60, async (random) => {
      const schema = randomSchema(random, { depth: 2 });
      const batches = [2, 3].flatMap((rows) => take(randomBatch(random, schema, rows).batch, schema).batches);
      const spec = specOf(schema);
      const original = await random.pick([
        () => streamOf({ spec, batches }),
        () => tableToIPC(new ArrowOutput(spec).table(batches)),
        () => fileOf({ spec, batches: batches.slice(1) }, random.pick([undefined, 'lz4', 'zstd'])),
      ])();
      // Nulls need no buffers, so a changed size can make valid input for a column that is large, though within the limit.
      const maxBytes = JSON.stringify(plainSchema(schema)).includes('FixedSize') ? MAX_APPEND_BYTES : 2 ** 23;
      for (let round = 0; round < 60; round++) outcomes.add(await tryMutant(mutate(random, original), maxBytes));
    });
    expect(outcomes).toEqual(new Set([true, false]));
  });
});
