import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import {
  allRows,
  describeType,
  encodeRows,
  fitRows,
  parseField,
  parseType,
  TableSpec,
  withGoodRows,
} from '../src/index.ts';
import { refusal } from './support/codec.ts';
import { field, rowsOf, specOf } from './support/rows.ts';

const WIDENS = { evolves: false, widens: true, maxFields: 100 };
const named = (type) => new TableSpec([parseField('v', type)]);

test.each([
  ['int8', [1, 300], 'int16', [1, 300]],
  ['int32', [1, 2 ** 40], 'int64', [1n, 2n ** 40n]],
  ['uint8', [255, -1], 'int16', [255, -1]],
  ['int64', [-1, 2n ** 63n], 'decimal(20,0)', ['-1', '9223372036854775808']],
  ['int32', [1n, 1.5, 2], 'float64', [1, 1.5, 2]],
  ['int32', [1, '2.50', 3n], 'decimal(11,1)', ['1.0', '2.5', '3.0']],
  ['float32', [0.5, 0.1], 'float64', [0.5, 0.1]],
  ['decimal(4,2)', ['12.34', '1e-3', '-999'], 'decimal(6,3)', ['12.340', '0.001', '-999.000']],
  ['timestamp(s,UTC)', [0, new Date(1)], 'timestamp(ms,UTC)', [new Date(0), new Date(1)]],
  ['timestamp(ms)', ['2026-01-01T00:00:00.0001Z'], 'timestamp(us)', ['2026-01-01T00:00:00.000100Z']],
  ['time(s)', ['09:30:00.000000001'], 'time(ns)', ['09:30:00.000000001']],
  ['list(struct(a=int8))', [[{ a: 1 }, { a: 128 }]], 'list(struct(a=int16))', [[{ a: 1 }, { a: 128 }]]],
  ['list(int8)', [Int32Array.of(1, 70_000)], 'list(int32)', [[1, 70_000]]],
])('%s given %o becomes %s', async (type, values, wider, read) => {
  const { spec, batches } = fitRows(rowsOf(values), named(type), WIDENS);
  expect(describeType(spec.columns[0].type)).toBe(describeType(parseType(wider)));
  expect(await allRows(spec, batches)).toEqual(rowsOf(read));
  expect(refusal(() => encodeRows(named(type), rowsOf(values)))).toMatch(/^SCHEMA_MISMATCH.*widenTypes/);
});

test('the values of a dictionary grow', async () => {
  const { spec, batches } = fitRows(
    rowsOf([1, 300]),
    specOf(new arrow.Dictionary(new arrow.Int8(), new arrow.Int8())),
    WIDENS,
  );
  expect(describeType(spec.columns[0].type)).toBe('Dictionary<Int8, Int16>');
  expect(await allRows(spec, batches)).toEqual(rowsOf([1, 300]));
});

test.each([
  ['int32', 'many'],
  ['int32', '1e999999999'],
  ['float64', '1.5'],
  ['decimal(76,0)', '0.5'],
  ['timestamp(ms)', 'soon'],
])('%s cannot grow for %o, and the error does not suggest it', (type, value) => {
  const message = refusal(() => encodeRows(named(type), rowsOf([value])));
  expect(message).toMatch(/^SCHEMA_MISMATCH(?!.*widenTypes)/);
  expect(refusal(() => fitRows(rowsOf([value]), named(type), WIDENS))).toBe(message);
});

test('widening alone adds no field and allows no null', () => {
  const spec = new TableSpec([field('v', new arrow.Int8(), false)]);
  expect(refusal(() => fitRows([{ v: 300, w: 1 }], spec, WIDENS))).toMatch('no such column');
  expect(refusal(() => fitRows([{ v: 300 }, {}], spec, WIDENS))).toMatch('not nullable');
});

test('a value of the same call is never rounded or misread', () => {
  expect(refusal(() => fitRows(rowsOf([2n ** 60n + 1n, 0.5]), named('int64'), WIDENS))).toMatch('Row 0');
  for (const times of [
    [5n, new Date(1)],
    [new Date(1), 5n],
  ]) {
    expect(refusal(() => fitRows(rowsOf(times), named('timestamp(s)'), WIDENS))).toMatch('counts seconds');
  }
});

test('a rejected row widens nothing', () => {
  const base = named('int8');
  const store = (good) => fitRows(good, base, WIDENS);
  const { result, rejected } = withGoodRows(
    [{ v: 0.5, w: 1 }, { v: '1.5' }, { v: 0.5 }],
    base,
    WIDENS,
    () => {},
    store,
  );
  expect(rejected.map(({ row }) => row)).toEqual([0, 2]);
  expect(describeType(result.spec.columns[0].type)).toBe('Decimal128(4, 1)');
});
