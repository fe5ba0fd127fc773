import { createRequire } from 'node:module';
import * as arrow from 'apache-arrow';
import * as arrow18 from 'apache-arrow-18';
import pl from 'nodejs-polars';
import { describe, expect, test } from 'vitest';
import { ArrowOutput, joinBatches, MessageEncoder, withCodecs } from '../src/index.ts';
import { refusal, rowsOf, streamOf, take, valuesOf } from './support/codec.ts';
import { readWithFlechette } from './support/flechette.ts';
import { fileOf } from './support/messages.ts';
import { plainRows, plainSchema } from './support/model.ts';
import { batchOf, batchWith, columnOf, dataOf, encoded, field, range, schemaOf, words } from './support/tables.ts';

const { Int8, Int32, Float64, Utf8, Utf8View, Table, tableFromIPC, tableFromJSON, tableToIPC, makeData } = arrow;

/** What an independent reader finds in our encoding of `data`. */
const written = async (data, schema?) => readWithFlechette(await streamOf(take(data, schema))).rows;

describe('schemas that apache-arrow compares wrongly', () => {
  test('dictionary ids mean nothing', async () => {
    const [first, second] = [tableFromJSON([{ a: 'x' }]), tableFromJSON([{ a: 'y' }])];
    expect(first.schema.fields[0].type.id).not.toBe(second.schema.fields[0].type.id);
    expect(await written(first.concat(second))).toEqual([['x'], ['y']]);
  });

  test('a built type equals the same type read from IPC', () => {
    const reread = tableFromIPC(tableToIPC(new Table(columnOf([7], new Int32()))));
    expect(valuesOf(reread, schemaOf(new Int32()))).toEqual([7]);
  });

  test.each([undefined, null, ''])('a time zone of %j is none', (zone) => {
    const batch = columnOf([5], new arrow.TimestampMillisecond(zone));
    expect(valuesOf(batch, schemaOf(new arrow.TimestampMillisecond(null)))).toEqual([5n]);
  });

  test('decimals of another scale differ, also in the next batch of a table', () => {
    const decimal = (scale) =>
      batchOf({ a: makeData({ type: new arrow.Decimal(scale, 9), data: Uint32Array.of(1, 0, 0, 0) }) });
    expect(refusal(() => take(new Table([decimal(2), decimal(3)])))).toMatch(
      /^SCHEMA_MISMATCH.*"a" is Decimal128\(9, 3\)/,
    );
  });

  test('each batch of a concatenated table goes by its own types', () => {
    const ints = new Table(columnOf([1], new Int32()));
    const floats = new Table(columnOf([1.5, 2.5], new Float64()));
    expect(refusal(() => take(ints.concat(floats)))).toMatch(/^SCHEMA_MISMATCH.*"a" is Float64/);
    // `concat` relabels reordered columns, so only their types can give them away.
    const [a, b] = [dataOf([1], new Int32()), dataOf(['x'], new Utf8())];
    const reordered = new Table(batchOf({ a, b })).concat(new Table(batchOf({ b, a })));
    expect(refusal(() => take(reordered))).toMatch(/^SCHEMA_MISMATCH.*"a" is Utf8/);
  });

  test('columns that share a name keep their own types', async () => {
    const schema = new arrow.Schema([field('a', new Int32()), field('a', new Utf8())]);
    const input = take(batchWith(schema, [dataOf([1], new Int32()), dataOf(['x'], new Utf8())]));
    const table = new ArrowOutput(input.spec).table(input.batches);
    expect(plainSchema(table.schema)).toEqual(plainSchema(schema));
    expect(readWithFlechette(await streamOf(take(table)))).toEqual({ schema: plainSchema(schema), rows: [[1, 'x']] });
  });
});

describe('slices', () => {
  test.each([Utf8View, arrow.BinaryView])('of views start at the right row', async (View) => {
    const values = [...'abcdefgh'].map((letter, at) => letter.repeat(1 + at * 3));
    const isText = View === Utf8View;
    const batch = columnOf(isText ? values : values.map((text) => Buffer.from(text)), new View());
    const expected = values.slice(1).map((text) => [isText ? text : Buffer.from(text).toString('hex')]);
    expect(await written(batch.slice(1))).toEqual(expected);
  });

  test('of Null columns have a true null count, also in a union', async () => {
    const nulls = makeData({ type: new arrow.Null(), length: 9 });
    const type = new arrow.SparseUnion([0], [field('none', nulls.type)]);
    const union = makeData({ type, typeIds: new Int8Array(9), children: [nulls] });
    const stream = await streamOf(take(batchOf({ nulls, union }).slice(2, 5)));
    const reader = new arrow.MessageReader(stream);
    reader.readSchema();
    expect(
      reader
        .readMessage()
        .header()
        .nodes.map((node) => node.nullCount),
    ).toEqual([3, 0, 3]);
  });

  const rows = 20_000;
  const texts = words(rows, 'a value too long to inline ');
  const dense = new arrow.DenseUnion([0], [field('text', new Utf8())]);
  const item = (type) => new arrow.List(field('item', type));
  test.each([
    [
      'Bool',
      () =>
        dataOf(
          range(rows).map((row) => (row % 3 ? row % 2 === 0 : null)),
          new arrow.Bool(),
        ),
    ],
    ['Utf8', () => dataOf(texts, new Utf8())],
    ['Utf8View', () => dataOf(texts, new Utf8View())],
    [
      'a dictionary',
      () =>
        encoded(
          texts,
          range(rows).map((row) => (row * 7919) % rows),
        ),
    ],
    [
      'a dictionary of few, long values',
      () =>
        encoded(
          [...words(9), 'x'.repeat(1e6)],
          range(rows).map((row) => row % 9),
        ),
    ],
    [
      'a list of dictionary values',
      () => {
        const child = encoded(texts, range(rows));
        return makeData({ type: item(child.type), valueOffsets: range(rows + 1), child });
      },
    ],
    [
      'a dense union',
      () =>
        makeData({
          type: dense,
          typeIds: new Int8Array(rows),
          valueOffsets: range(rows),
          children: [dataOf(texts, new Utf8())],
        }),
    ],
  ])('of %s take the bytes of their own rows', async (_, make) => {
    const slice = batchOf({ a: make() }).slice(12_345, 12_355);
    const { spec, batches } = take(slice);
    const messages = [];
    new MessageEncoder(spec).selfContained(batches[0], messages);
    expect(messages.reduce((bytes, message) => bytes + message.byteLength, 0)).toBeLessThan(1000);
    expect(await written(slice)).toEqual(plainRows(slice));
  });
});

describe('dictionaries', () => {
  test('that differ become one in a file, which Polars reads', async () => {
    const { spec, batches } = take(
      new Table([batchOf({ a: encoded(['x', 'y'], [1, 0]) }), batchOf({ a: encoded(['z', 'x'], [0, 1]) })]),
    );
    const file = await fileOf({ spec, batches: joinBatches(spec, batches) });
    expect(pl.readIPC(file).getColumn('a').cast(pl.Utf8).toArray()).toEqual(['y', 'x', 'z', 'x']);
    const table = tableFromIPC(tableToIPC(new ArrowOutput(spec).table(batches), 'file'));
    expect(plainRows(table).flat()).toEqual(['y', 'x', 'z', 'x']);
  });

  test.each([
    [64, 1],
    [65, 2],
  ])('of 64 and %i values with Int8 indices join into %i', (size, count) => {
    const parts = [words(64, 'a'), words(size, 'b')];
    const { spec, batches } = take(
      new Table(parts.map((part) => batchOf({ a: encoded(part, range(part.length), { indexType: new Int8() }) }))),
    );
    const joined = joinBatches(spec, batches);
    expect(joined).toHaveLength(count);
    expect(rowsOf({ spec, batches: joined }).flat()).toEqual(parts.flat());
  });

  test('whose indices the builder wrapped are refused', () => {
    const batch = columnOf(words(300), new arrow.Dictionary(new Utf8(), new Int8()));
    expect(refusal(() => take(batch))).toMatch(/^INVALID_INPUT.*"a" has 300 values/);
  });

  test('with one id and different values stay apart', async () => {
    const a = encoded(['x'], [0]);
    const b = makeData({ type: a.type, data: [0], dictionary: encoded(['y'], [0]).dictionary });
    expect(await written(batchOf({ a, b }))).toEqual([['x', 'y']]);
  });

  test('that are ordered keep their unused values, and join only if their orders agree', () => {
    const levels = (...names) => batchOf({ a: encoded(names, [0], { ordered: true }) });
    const join = (...parts) => {
      const { spec, batches } = take(new Table(parts));
      const output = new ArrowOutput(spec);
      return joinBatches(spec, batches).map((batch) => output.recordBatch(batch).data.children[0].dictionary.toArray());
    };
    expect(join(levels(...words(200)))).toEqual([words(200)]);
    expect(join(levels('low', 'mid'), levels('low', 'mid', 'high'))).toEqual([['low', 'mid', 'high']]);
    expect(join(levels('low', 'high'), levels('mid', 'high'))).toEqual([
      ['low', 'high'],
      ['mid', 'high'],
    ]);
  });
});

describe('files and streams', () => {
  const numbers = columnOf(
    range(1000).map((row) => row % 3),
    new Int32(),
  );

  test.each(['lz4', 'zstd'])('compressed with %s state the length that Polars expects', async (codec) => {
    const file = await fileOf(take(numbers), codec);
    expect(file.length).toBeLessThan(1000);
    expect(pl.readIPC(file).getColumn('a').toArray()).toEqual(plainRows(numbers).flat());
  });

  test('that apache-arrow compressed are refused, with the reason', async () => {
    const { compressFrameSync, decompressFrameSync } = await import('lz4-napi');
    const codec = { encode: (bytes) => compressFrameSync(Buffer.from(bytes)), decode: decompressFrameSync };
    arrow.compressionRegistry.set(arrow.CompressionType.LZ4_FRAME, codec);
    const bytes = tableToIPC(new Table(numbers), 'stream', arrow.CompressionType.LZ4_FRAME);
    await expect(withCodecs(() => take(bytes))).rejects.toThrow(/apache-arrow 21 writes the wrong length/);
  });

  test('a file holds a whole stream after its magic', async () => {
    const file = await fileOf(take(numbers));
    expect(plainRows(tableFromIPC(new Uint8Array(file.subarray(8))))).toEqual(plainRows(numbers));
  });

  test('streams joined end to end are all read', () => {
    const streams = [[1, 2], [3]].map((values) => tableToIPC(new Table(columnOf(values, new Int32()))));
    expect(valuesOf(Buffer.concat(streams))).toEqual([1, 2, 3]);
  });

  test('nanoseconds and a leading byte order mark come out as they went in', async () => {
    const time = makeData({ type: new arrow.TimestampNanosecond(), data: BigInt64Array.of(1700000000123456789n) });
    expect(await written(batchOf({ time, text: dataOf(['\ufeffx'], new Utf8()) }))).toEqual([
      [1700000000123456789n, '\ufeffx'],
    ]);
  });
});

describe.each([
  ['18.1', arrow18],
  ['21 as CommonJS', createRequire(import.meta.url)('apache-arrow')],
])('apache-arrow %s', (_, other) => {
  const item = new other.Field('item', new other.Int16(), true);
  const table = new other.Table({
    int: other.vectorFromArray([0n, 1n, null, 3n], new other.Int64()),
    text: other.vectorFromArray(['', 'a', 'b', null], new other.Utf8()),
    word: other.vectorFromArray(['w', 'x', null, 'x']),
    flag: other.vectorFromArray([true, null, true, false]),
    time: other.vectorFromArray([0, 1, 2, 3], new other.TimestampMillisecond('UTC')),
    list: other.vectorFromArray([[0], [1, null], null, []], new other.List(item)),
  }).slice(1);
  const rows = [
    [1n, 'a', 'x', null, 1n, [1, null]],
    [null, 'b', null, true, 2n, null],
    [3n, null, 'x', false, 3n, []],
  ];

  test('is another copy of the library', () => {
    expect(other.Table).not.toBe(Table);
  });

  test('gives tables, batches, schemas and IPC bytes that work', async () => {
    for (const data of [table, table.batches[0], other.tableToIPC(table), other.tableToIPC(table, 'file')]) {
      expect(readWithFlechette(await streamOf(take(data, table.schema)))).toEqual({
        schema: plainSchema(table.schema),
        rows,
      });
    }
  });

  test('reads our streams', async () => {
    expect(plainRows(other.tableFromIPC(await streamOf(take(table))))).toEqual(rows);
  });
});

describe('memory', () => {
  test('joined batches share none with the input', () => {
    const [numbers, word] = [dataOf([1, 2], new Int32()), encoded(['x'], [0, 0])];
    const { spec, batches } = take(batchOf({ numbers, word }));
    const joined = joinBatches(spec, batches);
    for (const data of [numbers, word.dictionary.data[0]]) data.values.fill(63);
    expect(rowsOf({ spec, batches: joined })).toEqual([
      [1, 'x'],
      [2, 'x'],
    ]);
  });

  test('a spec shares nothing with the schema that it came from or gives out', () => {
    const make = () => schemaOf(new arrow.List(field('item', new Int32())), true, { unit: 'm' });
    const schema = make();
    const { spec } = take(new Table(schema));
    for (const { fields } of [schema, spec.toSchema()]) {
      fields[0].metadata.clear();
      fields[0].type.children[0].name = 'changed';
    }
    expect(plainSchema(spec.toSchema())).toEqual(plainSchema(make()));
  });
});
