import * as arrow from 'apache-arrow';
import { compressFrameSync } from 'lz4-napi';
import { beforeAll, describe, expect, test } from 'vitest';
import { Chunks } from '../src/arrow/chunks.ts';
import { readColumn } from '../src/arrow/read-column.ts';
import { MAX_APPEND_BYTES, MAX_DEPTH, MAX_FIELDS, MAX_ROWS, MAX_SCHEMA_BYTES } from '../src/base/limits.ts';
import { lz4Fits } from '../src/framing/codec-frames.ts';
import { compressBuffer, decompressBuffer } from '../src/framing/compression.ts';
import { batchBytes, decodeIpc, END_OF_STREAM, joinBatches, loadCodec, shareDictionaries } from '../src/index.ts';
import { refusal, rowsOf, specOf, streamOf, take } from './support/codec.ts';
import { splitMessages } from './support/messages.ts';
import { batchOf, batchWith, dataOf, encoded, field, range, schemaOf, words } from './support/tables.ts';

const { Int8, List, Null, Schema, Utf8, makeData } = arrow;
const nulls = (length) => makeData({ type: new Null(), length });
const listOf = (child) =>
  makeData({ type: new List(field('item', child.type)), valueOffsets: [0, child.length], child });
const columnsOf = (count, type) => new Schema(range(count).map((at) => field(`c${at}`, type)));

/** A stream in which the last message of `data` comes `times` times. */
async function repeated(data, times) {
  const messages = splitMessages(await streamOf(take(data)));
  return Buffer.concat([...messages, ...Array(times - 1).fill(messages.at(-1)), END_OF_STREAM]);
}

beforeAll(() => Promise.all([loadCodec('lz4'), loadCodec('zstd')]));

describe('a schema', () => {
  const nested = (depth) => schemaOf(range(depth - 1).reduce((type) => new List(field('item', type)), new Int8()));
  const described = (bytes) => new Schema([], new Map([['note', 'x'.repeat(bytes)]]));

  test.each([
    ['nests too deeply', nested, MAX_DEPTH, 1],
    ['too many columns', (count) => columnsOf(count, new Null()), MAX_FIELDS, 1],
    ['too many bytes', described, MAX_SCHEMA_BYTES - 200, 201],
  ])('at the limit is stored, and past it: %s', async (cause, make, limit, excess) => {
    const stream = await streamOf({ spec: specOf(make(limit)), batches: [] });
    expect(refusal(() => decodeIpc(stream))).toBe('accepted');
    const schema = make(limit + excess);
    const writer = new arrow.RecordBatchStreamWriter();
    writer.reset(undefined, schema);
    const bytes = writer.finish().toUint8Array(true);
    for (const action of [() => specOf(schema), () => decodeIpc(bytes)]) {
      expect(refusal(action)).toMatch(new RegExp(`^TOO_LARGE.*${cause}`));
    }
  });

  test('that contains itself is too deep', () => {
    const type = new arrow.Struct([]);
    type.children.push(field('self', type));
    expect(refusal(() => specOf({ fields: type.children }))).toMatch(/^TOO_LARGE.*deeply/);
  });
});

describe('input that describes more than an append may hold is TOO_LARGE', () => {
  const isTooLarge = (action) => expect(refusal(action)).toMatch(/^TOO_LARGE/);

  test('bytes', () => {
    isTooLarge(() => decodeIpc(new Uint8Array(MAX_APPEND_BYTES + 1)));
  });

  test('rows, in one batch or in all, and nested values', async () => {
    isTooLarge(() => take(batchOf({ a: nulls(MAX_ROWS + 1) })));
    isTooLarge(() => take(batchOf({ a: listOf(nulls(MAX_ROWS + 1)) })));
    const stream = await repeated(batchWith(new Schema([]), [], MAX_ROWS / 2), 3);
    isTooLarge(() => decodeIpc(stream));
  });

  test('null or missing columns that are each within the limit', () => {
    const wide = new arrow.FixedSizeBinary(MAX_APPEND_BYTES / 2);
    isTooLarge(() => take(batchWith(columnsOf(100, wide), [], 1)));
    isTooLarge(() => take(new arrow.Table(Array(100).fill(batchWith(columnsOf(1, wide), [], 1)))));
    isTooLarge(() => take(batchOf({ c0: nulls(1) }), columnsOf(100, wide)));
  });

  test('views or indices that repeat one value', () => {
    const views = new Uint8Array(new Int32Array(4 * 2000).map((_, word) => (word % 4 ? 0 : 2 ** 20)).buffer);
    const type = new arrow.BinaryView();
    isTooLarge(() => take(batchOf({ a: makeData({ type, views, variadicBuffers: [new Uint8Array(2 ** 20)] }) })));
    isTooLarge(() => take(batchOf({ a: encoded(['x'.repeat(2 ** 20)], Array(2000).fill(0)) }), schemaOf(new Utf8())));
  });

  test('a dictionary that many batches repeat', async () => {
    const stream = await repeated(batchOf({ a: encoded(['x'.repeat(2 ** 20)], [0]) }), 2000);
    isTooLarge(() => decodeIpc(stream));
  });

  test('a dictionary of a very wide type that many empty batches repeat', async () => {
    const type = new arrow.Dictionary(new arrow.Struct(columnsOf(5000, new Int8()).fields), new Int8());
    const stream = await repeated(new arrow.RecordBatch(schemaOf(type), undefined), 1000);
    isTooLarge(() => decodeIpc(stream));
  });

  test('a compressed buffer', () => {
    isTooLarge(() => decompressBuffer('lz4', new Uint8Array(BigInt64Array.of(2n ** 40n, 0n).buffer)));
  });
});

describe('values that take no room', () => {
  test('count towards the size of a batch', () => {
    expect(batchBytes(take(batchOf({ a: listOf(nulls(1e9)) })).batches[0])).toBeGreaterThanOrEqual(1e9);
  });

  test('are joined only as far as the limit', () => {
    const { spec, batches } = take(new arrow.Table(Array(4).fill(batchOf({ a: listOf(nulls(MAX_ROWS / 2)) }))));
    expect(joinBatches(spec, batches).map((batch) => batch.rows)).toEqual([2, 2]);
  });

  test('in dictionaries too large to merge start a new run instead of failing', () => {
    const batches = [0, 1].map((extra) => {
      const values = listOf(nulls(MAX_ROWS - 100 + extra));
      const type = new arrow.Dictionary(values.type, new Int8());
      return batchOf({ a: makeData({ type, data: [0], dictionary: new arrow.Vector([values]) }) });
    });
    const input = take(new arrow.Table(batches.slice(0, 1)));
    expect(shareDictionaries(input.spec.columns, [...input.batches, ...take(batches[1]).batches])).toHaveLength(2);
  });
});

describe('a compressed frame', () => {
  const zeros = Buffer.alloc(2 ** 24);

  test.each(['lz4', 'zstd'])('of %s must hold what its buffer states', async (codec) => {
    const stored = Buffer.from(await compressBuffer(codec, zeros));
    expect(zeros.equals(decompressBuffer(codec, stored))).toBe(true);
    for (const size of [8, zeros.length - 1, zeros.length + 1, MAX_APPEND_BYTES]) {
      stored.writeInt32LE(size);
      expect(refusal(() => decompressBuffer(codec, stored))).toMatch(/^INVALID_INPUT.*does not hold/);
    }
  });

  test('of LZ4 is measured before it is expanded, also when its blocks are not full', () => {
    expect(lz4Fits(compressFrameSync(zeros), 8)).toBe(false);
    const part = Buffer.from(words(500).join('a phrase that repeats '));
    const frame = compressFrameSync(part);
    const blocks = Array(100).fill(frame.subarray(7, -4));
    const flushed = Buffer.concat([frame.subarray(0, 7), ...blocks, frame.subarray(-4)]);
    expect([lz4Fits(flushed, part.length * 100), lz4Fits(flushed, part.length * 100 - 1)]).toEqual([true, false]);
  });

  test('of LZ4 does not bring a second, unmeasured frame with it', async () => {
    const stored = Buffer.concat([await compressBuffer('lz4', Uint8Array.of(7)), compressFrameSync(zeros)]);
    expect([...decompressBuffer('lz4', stored)]).toEqual([7]);
  });

  test.each(['lz4', 'zstd'])('of %s may be left out of an empty buffer', (codec) => {
    expect(decompressBuffer(codec, new Uint8Array(8))).toHaveLength(0);
  });
});

test('each delta of a dictionary is checked once, however many batches use it', () => {
  const spec = specOf(schemaOf(new Utf8()));
  let reads = 0;
  const chunks = new Chunks(
    spec.columns[0],
    (...span) => {
      reads++;
      return readColumn(...span);
    },
    [],
    true,
  );
  for (const [at, word] of words(200).entries()) {
    chunks.add(dataOf([word, null], new Utf8()));
    const column = chunks.rows(Int32Array.of(1, 2 * at).sort());
    expect(rowsOf({ spec, batches: [{ rows: 2, columns: [column] }] }).flat()).toContain(word);
    expect(chunks.all().length).toBe(2 * at + 2);
  }
  expect(reads).toBe(200);
});
