import * as arrow from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { allowNulls, InputReader } from '../src/index.ts';
import { refusal, rowsOf, streamOf, take, valuesOf } from './support/codec.ts';
import { readWithFlechette } from './support/flechette.ts';
import { plainSchema } from './support/model.ts';
import { batchOf, batchWith, columnOf, dataOf, field, range, schemaOf } from './support/tables.ts';

const { Int32, Utf8, Struct, Table } = arrow;
const item = (type) => field('item', type);
const point = new Struct([field('x', new Int32()), field('label', new Utf8()), field('on', new arrow.Bool())]);
const entries = field('entries', new Struct([field('key', new Utf8(), false), field('value', new Int32())]), false);
const long = 'more than twelve bytes';

/** A type, a value for its builder, and that value as `plainRows` gives it. */
const SAMPLES = [
  [new arrow.Null(), null, null],
  [new arrow.Bool(), true, true],
  [new arrow.Int8(), -3, -3],
  [new arrow.Uint16(), 65535, 65535],
  [new arrow.Int64(), -(2n ** 63n), -(2n ** 63n)],
  [new arrow.Float16(), 1, 0x3c00],
  [new arrow.Float32(), 1, 0x3f800000],
  [new arrow.Float64(), -0, 2n ** 63n],
  [new arrow.Decimal(2, 20), Uint32Array.of(5, 1, 0, 0), 2n ** 32n + 5n],
  [new arrow.DateDay(), new Date(86_400_000), 1],
  [new arrow.DateMillisecond(), new Date(86_400_000), 86_400_000n],
  [new arrow.TimeSecond(), 9, 9],
  [new arrow.TimeNanosecond(), 9n, 9n],
  [new arrow.TimestampMicrosecond('UTC'), 2, 2000n],
  [new arrow.DurationSecond(), 4n, 4n],
  [new arrow.IntervalYearMonth(), Int32Array.of(1, 2), 14],
  [new arrow.IntervalDayTime(), Int32Array.of(1, 2), 2n ** 33n + 1n],
  [new arrow.IntervalMonthDayNano(), Int32Array.of(1, 0, 1, 0), 2n ** 64n + 1n],
  [new arrow.FixedSizeBinary(2), Uint8Array.of(1, 2), '0102'],
  ...[arrow.Binary, arrow.LargeBinary, arrow.BinaryView].map((Kind) => [new Kind(), Uint8Array.of(255), 'ff']),
  ...[Utf8, arrow.LargeUtf8, arrow.Utf8View].map((Kind) => [new Kind(), long, long]),
  [new arrow.Dictionary(new Utf8(), new arrow.Int16()), 'x', 'x'],
  [new arrow.List(item(new Int32())), [1, null], [1, null]],
  [new arrow.LargeList(item(new Utf8())), ['a', null], ['a', null]],
  [new arrow.List(item(point)), [{ x: 1, label: 'a', on: true }, null], [[1, 'a', true], null]],
  [new arrow.FixedSizeList(2, item(new Int32())), [1, 2], [1, 2]],
  [new arrow.FixedSizeList(1, item(new Utf8())), ['a'], ['a']],
  [point, { x: 1, label: 'a', on: true }, [1, 'a', true]],
  [new Struct([field('inner', point)]), { inner: { x: 1, label: null, on: false } }, [[1, null, false]]],
  [new Struct([field('list', new arrow.List(item(new Int32())))]), { list: [1] }, [[1]]],
  [new Struct([field('word', new arrow.Dictionary(new Utf8(), new Int32()))]), { word: 'x' }, ['x']],
  [new Struct([field('view', new arrow.Utf8View())]), { view: long }, [long]],
  [new arrow.Map_(entries), new Map([['k', 1]]), [['k', 1]]],
];

/** Which rows hold a value. Runs of nulls are long enough to outgrow the padding of a buffer. */
const PATTERNS = [
  [],
  [true],
  [false],
  [false, true, false],
  range(700).map((row) => row < 2),
  range(700).map((row) => row > 0),
  range(700).map((row) => row === 698),
];

describe.each(SAMPLES)('a built column of %s', (type, value, plain) => {
  test('keeps values and nulls wherever they lie, whole and sliced', async () => {
    for (const pattern of PATTERNS) {
      const batch = columnOf(
        pattern.map((isValid) => (isValid ? value : null)),
        type,
      );
      const expected = pattern.map((isValid) => (isValid ? plain : null));
      expect(readWithFlechette(await streamOf(take(batch))).rows.flat()).toEqual(expected);
      expect(valuesOf(batch.slice(1))).toEqual(expected.slice(1));
    }
  });
});

describe.each([arrow.SparseUnion, arrow.DenseUnion])('a built union', (Union) => {
  test('keeps its values, whole and sliced, when a child is last used early', () => {
    const builder = arrow.makeBuilder({
      type: new Union([0, 1], [field('text', new Utf8()), field('number', new Int32())]),
      valueToChildTypeId: (_, value) => (typeof value === 'string' ? 0 : 1),
    });
    const values = ['a', 'b', ...range(100)];
    for (const value of values) builder.append(value);
    const batch = batchOf({ a: builder.finish().flush() });
    const expected = values.map((value) => ({ typeId: typeof value === 'string' ? 0 : 1, value }));
    expect(valuesOf(batch)).toEqual(expected);
    expect(valuesOf(batch.slice(1))).toEqual(expected.slice(1));
  });
});

describe('tables', () => {
  test('from JSON', () => {
    const table = arrow.tableFromJSON([
      { name: 'a', on: true, ids: [1n], at: { id: 1n } },
      { name: null, on: false, ids: [2n, 3n], at: null },
    ]);
    expect(rowsOf(take(table))).toEqual([
      ['a', true, [1n], [1n]],
      [null, false, [2n, 3n], null],
    ]);
  });

  test('from arrays, which marks columns non-nullable whatever they hold', () => {
    const table = arrow.tableFromArrays({ id: Int32Array.of(1, 2), name: ['a', null] });
    const [{ spec, batches }] = new InputReader().read(table);
    expect(rowsOf(take(table, allowNulls(spec, batches[0]).toSchema()))).toEqual([
      [1, 'a'],
      [2, null],
    ]);
  });

  test('whose columns are chunked differently', () => {
    const chunked = (...parts) => new arrow.Vector(parts.map((part) => dataOf(part, new Int32())));
    expect(rowsOf(take(new Table({ a: chunked([1], [2, null]), b: chunked([4, null], [6]) })))).toEqual([
      [1, 4],
      [2, null],
      [null, 6],
    ]);
  });

  test.each(SAMPLES)('with no rows, or a column left out, of %s', (type) => {
    const schema = schemaOf(type);
    for (const data of [new Table(schema), new Table(schema, []), new arrow.RecordBatch(schema, undefined)]) {
      const input = take(data);
      expect([plainSchema(input.spec.toSchema()), rowsOf(input)]).toEqual([plainSchema(schema), []]);
    }
    expect(valuesOf(batchWith(schema, [], 2))).toEqual([null, null]);
  });

  test('with no columns keep their number of rows', async () => {
    expect(rowsOf(take(new Table()))).toEqual([]);
    expect(rowsOf(take(await streamOf(take(batchWith(new arrow.Schema([]), [], 2)))))).toEqual([[], []]);
  });

  test('after select, selectAt and assign', () => {
    const table = new Table(batchOf({ a: dataOf([1], new Int32()), b: dataOf(['x'], new Utf8()) }));
    expect(rowsOf(take(table.select(['b'])))).toEqual([['x']]);
    expect(rowsOf(take(table.selectAt([1, 0])))).toEqual([['x', 1]]);
    expect(rowsOf(take(table.assign(new Table(columnOf(['y'], new Utf8())))))).toEqual([['y', 'x']]);
  });

  test('are refused if RecordBatch.select left the data of other columns in them', () => {
    const batch = batchOf({ a: dataOf([1], new Int32()), b: dataOf([2], new Int32()) }).select(['b']);
    expect(refusal(() => take(batch))).toMatch(/^INVALID_INPUT.*RecordBatch.select/);
  });
});
