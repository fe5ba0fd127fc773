import * as flechette from '@uwdata/flechette';
import * as arrow from 'apache-arrow';
import pl from 'nodejs-polars';
import { beforeAll, describe, expect, test } from 'vitest';
import { ArrowOutput, joinBatches, withCodecs } from '../src/index.ts';
import { rowsOf, streamOf, take, valuesOf } from './support/codec.ts';
import { giveFlechetteCodecs, readWithFlechette } from './support/flechette.ts';
import { fileOf } from './support/messages.ts';
import { plainRows, plainSchema, randomBatch, randomSchema } from './support/model.ts';
import { forSeeds } from './support/random.ts';
import { batchOf, dataOf, encoded, field, words } from './support/tables.ts';

const { Type } = arrow;

/** The types that Polars holds without changing their stored values. */
function isKeptByPolars(type): boolean {
  switch (type.typeId) {
    case Type.Dictionary:
      return [Type.Utf8, Type.LargeUtf8, Type.Utf8View].includes(type.dictionary.typeId);
    case Type.Float:
      return type.precision !== arrow.Precision.HALF;
    case Type.Date:
      return type.unit === arrow.DateUnit.DAY;
    case Type.Timestamp:
    case Type.Duration:
      return type.unit !== arrow.TimeUnit.SECOND;
    case Type.Decimal:
      return type.bitWidth === 128;
    case Type.FixedSizeBinary:
    case Type.FixedSizeList:
    case Type.Struct:
      return (type.byteWidth ?? type.listSize ?? type.children.length) > 0;
    default:
      return ![Type.Union, Type.Interval, Type.Time, Type.Map].includes(type.typeId);
  }
}

function joinedSample(random, options?) {
  const schema = randomSchema(random, options);
  const { batch, rows } = randomBatch(random, schema, random.int(1, 30));
  const { spec, batches } = take(batch);
  return { schema, rows, input: { spec, batches: joinBatches(spec, batches) } };
}

beforeAll(giveFlechetteCodecs);

describe('flechette', () => {
  test.each([undefined, 'lz4', 'zstd'])('reads files with compression %s, and so do we', (codec) =>
    forSeeds(25, async (random) => {
      const { schema, rows, input } = joinedSample(random);
      const file = await fileOf(input, codec);
      expect(readWithFlechette(file)).toEqual({ schema: plainSchema(schema), rows });
      expect(rowsOf(take(file))).toEqual(rows);
    }),
  );

  test.each(['stream', 'file'])('writes a %s that we read', (format) => {
    const columns = {
      id: [1n, null, 3n],
      word: ['x', null, 'x'],
      list: [[1], [], null],
      point: [null, { x: 'a' }, { x: null }],
    };
    const types = { id: flechette.int64(), list: flechette.list(flechette.int8()) };
    const bytes = flechette.tableToIPC(flechette.tableFromArrays(columns, { types, maxBatchRows: 2 }), { format });
    expect(rowsOf(take(bytes))).toEqual([
      [1n, 'x', [1], null],
      [null, null, [], ['a']],
      [3n, 'x', null, [null]],
    ]);
  });
});

describe('Polars', () => {
  test.each(['lz4', 'zstd'])('reads the empty buffers of short views and empty lists under %s', async (codec) => {
    const view = dataOf(['short'], new arrow.Utf8View());
    const flags = dataOf([[]], new arrow.List(field('item', new arrow.Bool())));
    const file = await fileOf(take(batchOf({ view, flags })), codec);
    expect(pl.readIPC(file).toRecords()).toEqual([{ view: 'short', flags: [] }]);
  });

  test('reads what we write, and we read what it writes back', () =>
    forSeeds(60, async (random) => {
      const { rows, input } = joinedSample(random, { accepts: isKeptByPolars, depth: 2, extensions: false });
      const frame = random.chance(0.5)
        ? pl.readIPC(await fileOf(input, random.pick([undefined, 'lz4', 'zstd'])))
        : pl.readIPCStream(Buffer.from(await streamOf(input)));
      const options = { compression: random.pick(['uncompressed', 'lz4', 'zstd']) };
      const bytes = random.chance(0.5) ? frame.writeIPC(options) : frame.writeIPCStream(options);
      expect(rowsOf(await withCodecs(() => take(bytes)))).toEqual(rows);
    }));

  test.each(['uncompressed', 'lz4', 'zstd'])(
    'writes views and categoricals, %s, that convert to plain strings',
    async (compression) => {
      const texts = [null, ...words(5000, 'more than twelve bytes ')];
      const frame = pl.DataFrame([pl.Series('view', texts), pl.Series('category', texts).cast(pl.Categorical)]);
      const schema = new arrow.Schema(frame.columns.map((name) => new arrow.Field(name, new arrow.Utf8(), true)));
      const input = await withCodecs(() => take(frame.writeIPC({ compression }), schema));
      expect(rowsOf(input)).toEqual(texts.map((text) => [text, text]));
    },
  );
});

describe('apache-arrow', () => {
  test.each(['stream', 'file'])('writes a %s of any schema that we read', (format) =>
    forSeeds(60, (random) => {
      const { schema, rows, input } = joinedSample(random);
      const read = take(arrow.tableToIPC(new ArrowOutput(input.spec).table(input.batches), format));
      expect([plainSchema(read.spec.toSchema()), rowsOf(read)]).toEqual([plainSchema(schema), rows]);
    }),
  );

  test('writes replaced dictionaries that we read', () => {
    const table = new arrow.Table([
      batchOf({ a: encoded(['x', 'y'], [1]) }),
      batchOf({ a: encoded(['z', 'x'], [1, 0]) }),
    ]);
    expect(valuesOf(arrow.tableToIPC(table))).toEqual(['y', 'x', 'z']);
  });

  test.each([
    ['stream', false],
    ['file', false],
    ['stream', true],
  ])('writes a %s with delta dictionaries that we read (ordered: %s)', (format, isOrdered) => {
    const builder = arrow.makeBuilder({
      type: new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32(), 0, isOrdered),
    });
    const parts = words(100).map((word, at, all) => [word, all[at >> 1], all[0]]);
    const batches = parts.map((part) => {
      for (const word of part) builder.append(word);
      return batchOf({ a: builder.flush() });
    });
    expect(batches.at(-1).data.children[0].dictionary.data.length).toBeGreaterThan(99);
    expect(valuesOf(new arrow.Table(batches))).toEqual(parts.flat());
    expect(valuesOf(arrow.tableToIPC(new arrow.Table(batches), format))).toEqual(parts.flat());
  });

  test.each([
    ['lz4', arrow.CompressionType.LZ4_FRAME],
    ['zstd', arrow.CompressionType.ZSTD],
  ])('reads files compressed with %s', (codec, id) => {
    arrow.compressionRegistry.set(id, { decode: flechette.getCompressionCodec(id).decode });
    return forSeeds(10, async (random) => {
      const { rows, input } = joinedSample(random, { depth: 1 });
      expect(plainRows(arrow.tableFromIPC(new Uint8Array(await fileOf(input, codec))))).toEqual(rows);
    });
  });

  test('writes the framing of Arrow 0.14 that we read', () => {
    const writer = new arrow.RecordBatchStreamWriter({ writeLegacyIpcFormat: true });
    expect(valuesOf(writer.writeAll([batchOf({ a: encoded(['x'], [0]) })]).toUint8Array(true))).toEqual(['x']);
  });
});
