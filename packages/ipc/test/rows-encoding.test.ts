import { runInNewContext } from 'node:vm';
import * as arrow from 'apache-arrow';
import polars from 'nodejs-polars';
import { describe, expect, test } from 'vitest';
import { encodeRows, specForRows } from '../src/index.ts';
import { refusal, streamOf } from './support/codec.ts';
import { field, readBack, roundTrip, rowsOf, specOf } from './support/rows.ts';

const list = (type, nullable = true) => new arrow.List(field('item', type, nullable));
const struct = (types) => new arrow.Struct(Object.entries(types).map(([name, type]) => field(name, type)));
const map = (key, value, isSorted = false) =>
  new arrow.Map_(
    field('entries', new arrow.Struct([field('key', key, false), field('value', value)]), false),
    isSorted,
  );
const dictionary = (type, isOrdered = false) => new arrow.Dictionary(type, new arrow.Int8(), 0, isOrdered);
const union = (mode, ...types) =>
  new arrow.Union(
    mode,
    types.map((_, at) => at * 2 + 1),
    types.map((type, at) => field(`m${at}`, type)),
  );
const [int, double, text] = [new arrow.Int32(), new arrow.Float64(), new arrow.Utf8()];
const pair = new arrow.FixedSizeList(2, field('item', int));
const texts = ['', 'plain', 'é', '\u0100', 'a\0😀', 'long '.repeat(9), '€'.repeat(5000)];
const mixed = [1, 1.5, 'a', { a: [1], b: 2 }, { a: [3, 4], b: 'x' }, null, { a: [5], b: 6 }];
const members = [int, double, text, struct({ a: list(int), b: int }), struct({ a: list(int), b: text })];

// biome-ignore format: one type a line: the values given, and those read if they differ
const FITTING = [
  [new arrow.Null(), [null]],
  [new arrow.Bool(), [true, false, true]],
  [new arrow.Int8(), [-128, 127, 5n], [-128, 127, 5]],
  [new arrow.Uint16(), [0, 65_535]],
  [new arrow.Uint32(), [2 ** 32 - 1]],
  [new arrow.Int64(), [-(2n ** 63n), 1 - 2 ** 53, -1, 2 ** 32], [-(2n ** 63n), 1n - 2n ** 53n, -1n, 2n ** 32n]],
  [new arrow.Uint64(), [2n ** 64n - 1n]],
  [new arrow.Float16(), [0, -0, 1.5, -65_504, 2 ** -24, 2 ** -14, Infinity, NaN]],
  [new arrow.Float32(), [Math.fround(0.1), -0, NaN]],
  [double, [0.1, -0, -Infinity, NaN]],
  [new arrow.Decimal(2, 9, 32), ['-1.5'], [-150]],
  [new arrow.Decimal(2, 18, 64), ['-1.5'], [-150n]],
  [new arrow.Decimal(2, 38, 128), [`-${'9'.repeat(36)}.99`, '0.01'], [1n - 10n ** 38n, 1n]],
  [new arrow.Decimal(0, 76, 256), ['-1e75'], [-(10n ** 75n)]],
  [new arrow.DateDay(), ['1969-12-31', new Date(86_400_000), 2n], [-86_400_000, 86_400_000, 172_800_000]],
  [new arrow.DateMillisecond(), ['1970-01-02'], [86_400_000]],
  [new arrow.TimestampSecond(), [new Date(-2000), 3000, 4n, '1970-01-01T01:00+01:00'], [-2n, 3n, 4n, 0n]],
  [new arrow.TimestampMillisecond('UTC'), [new Date(-1), 8.64e15], [-1n, 8_640_000_000_000_000n]],
  [new arrow.TimestampNanosecond(), ['2024-02-29T12:30:01.123456789Z', 1.5], [1709209801123456789n, 1_500_000n]],
  [new arrow.TimeMillisecond(), ['00:01', 5], [60_000, 5]],
  [new arrow.TimeNanosecond(), ['23:59:59.999999999', 5n], [86_399_999_999_999n, 5n]],
  [new arrow.DurationMicrosecond(), [-5n]],
  [new arrow.IntervalYearMonth(), [{ months: 14 }], [14]],
  [new arrow.IntervalDayTime(), [{ days: 1, milliseconds: -2 }], [[1, -2]]],
  [new arrow.IntervalMonthDayNano(), [{ days: 2, nanoseconds: 3n }], [[0, 2, 3]]],
  [text, texts],
  [new arrow.LargeUtf8(), texts],
  [new arrow.Utf8View(), texts],
  [new arrow.Binary(), [Buffer.from('ab'), new ArrayBuffer(1), new Uint8Array(0)], [[97, 98], [0], []]],
  [new arrow.FixedSizeBinary(2), [new DataView(Uint8Array.of(1, 2, 3).buffer, 1)], [[2, 3]]],
  [list(int), [[], [1, null], Int32Array.of(1, 2, 3).subarray(1), Uint8Array.of(4)], [[], [1, null], [2, 3], [4]]],
  [new arrow.LargeList(field('item', list(text))), [[['a'], null, []]]],
  [pair, [[1, null], [3, 4]]],
  [struct({ a: int, b: pair }), [{ b: [1, 2], a: 3 }, {}], [{ a: 3, b: [1, 2] }, { a: null, b: null }]],
  [map(text, int, true), [new Map([['a', 1], ['b', null]]), { c: 2 }], [new Map([['a', 1], ['b', null]]), new Map([['c', 2]])]],
  [dictionary(text), ['b', 'a', 'b']],
  [dictionary(double), [0, -0, NaN, 0]],
  [dictionary(list(dictionary(text))), [['a'], ['b', 'a'], ['a']]],
  [union(arrow.UnionMode.Dense, ...members), mixed],
  [union(arrow.UnionMode.Sparse, ...members), mixed],
  [union(arrow.UnionMode.Dense, list(union(arrow.UnionMode.Dense, int, text)), list(double)), [[1, 'a'], [2, 2.5], ['b', 3]]],
  [union(arrow.UnionMode.Dense, new arrow.TimestampMillisecond(), double), [5, new Date(6)], [5, 6n]],
];

test.each(FITTING.map(([type, given, read = given]) => [String(type), type, given, read]))(
  'flechette reads the values given for %s',
  async (_, type, given, read) => {
    expect(await roundTrip(specOf(type), [null, ...given, undefined])).toEqual([null, ...read, null]);
  },
);

// biome-ignore format: one type a line
const MISFITS = [
  [new arrow.Null(), [0]],
  [new arrow.Bool(), [0, 'true']],
  [new arrow.Int8(), [128, -129, 1.5, NaN, '1', true, 128n]],
  [new arrow.Uint32(), [-1, 2 ** 32]],
  [new arrow.Int64(), [2 ** 53, 2n ** 63n, 0.5, new Date(0)]],
  [new arrow.Uint64(), [-1, -1n, 2n ** 64n]],
  [new arrow.Float16(), [0.1, 65_536, 2049, 2 ** -25]],
  [new arrow.Float32(), [0.1, 1e39]],
  [double, [1n, '1', [1]]],
  [new arrow.Decimal(2, 5, 128), ['0.001', '1000', 'x', 1.5, 1n]],
  [new arrow.Decimal(0, 20, 32), ['2147483648']],
  [new arrow.DateDay(), [new Date(1), '2024-01-01T00:01', 2n ** 31n]],
  [new arrow.TimestampSecond(), [1, new Date(1), '2023-02-29', 'today', NaN, Infinity]],
  [new arrow.TimestampNanosecond(), ['2263-01-01', 0.1, 2n ** 63n]],
  [new arrow.TimeSecond(), ['24:00', '00:00:00.5', 86_400n, -1n, 5]],
  [new arrow.DurationNanosecond(), [5, '5']],
  [new arrow.IntervalDayTime(), [{ months: 1 }, { days: 0.5 }, { days: null }, 1]],
  [text, [1, Buffer.from('a')]],
  [new arrow.Binary(), ['a', [1], Int16Array.of(1)]],
  [new arrow.FixedSizeBinary(2), [new Uint8Array(1), new Uint8Array(3)]],
  [list(int), ['ab', { length: 0 }]],
  [pair, [[1], [1, 2, 3]]],
  [struct({ a: int }), [[], new Date(0), new Map()]],
  [map(text, int, true), [[], { b: 1, a: 2 }]],
  [dictionary(text), [1]],
  [dictionary(text, true), ['a']],
  [union(arrow.UnionMode.Sparse, int, text), [1.5]],
];

describe('refuses', () => {
  const encode = (type, ...values) => refusal(() => encodeRows(specOf(type), rowsOf(values)));

  test.each(MISFITS.map(([type, values]) => [String(type), type, values]))(
    'what does not fit %s',
    (_, type, values) => {
      for (const value of values) expect(encode(type, null, value)).toContain('SCHEMA_MISMATCH: Row 1, column "v": ');
    },
  );

  test('with the path of a nested value, and advice', () => {
    const type = struct({ a: list(struct({ b: new arrow.Float32() }), false) });
    expect(encode(type, { a: [{ b: 0.1 }] })).toMatch(/column "v.a.item.b": the number 0.1 .*Math.fround/);
    expect(encode(type, { a: [{ c: null }] })).toMatch(/SCHEMA_MISMATCH: Row 0, column "v.a.item.c": .*no such/);
    expect(encode(type, null, { a: [null] })).toMatch(/SCHEMA_MISMATCH: Row 1, column "v.a.item": .*not nullable/);
    expect(encode(map(int, int), new Map([[null, 1]]))).toMatch(/"v.entries.key": .*never be null/);
    expect(refusal(() => encodeRows(specOf(int, false), [{ v: 1 }, {}]))).toMatch(/Row 1, column "v": .*not nullable/);
  });

  class Hidden {
    #v = 1;
    read() {
      return this.#v;
    }
  }
  class Computed {
    other = undefined;
    get v() {
      return 1;
    }
  }
  const opaque = [new Set([1]), /a/, new Hidden(), new Computed(), Object.create({ v: 1 }), Promise.resolve()];

  test('values that no schema could hold', () => {
    for (const value of ['\ud800', `${'x'.repeat(50)}\udc00`, new Date(NaN), () => 1, Symbol(), ...opaque]) {
      const expected = 'INVALID_INPUT: Row 0, column "v": ';
      for (const type of [text, new arrow.TimestampSecond(), struct({ v: int })]) {
        expect(encode(type, value)).toContain(expected);
      }
      expect(refusal(() => specForRows(rowsOf([value])))).toContain(expected);
    }
  });

  test('rows that are not objects, or cannot be read', () => {
    const throwing = Object.defineProperty({}, 'v', { enumerable: true, get: () => JSON.parse('{') });
    for (const row of [null, undefined, 1, 'v', [1], new Map(), new Date(0), throwing, ...opaque]) {
      expect(refusal(() => encodeRows(specOf(int), [{}, row]))).toContain('INVALID_INPUT: Row 1 ');
      expect(refusal(() => specForRows([{}, row]))).toContain('INVALID_INPUT: Row 1 ');
    }
    expect(refusal(() => encodeRows(specOf(int), { v: 1 }))).toContain('INVALID_INPUT: The rows are an object');
  });

  test('cyclic, deep and huge input', () => {
    const cyclic = { next: {} };
    cyclic.next.back = cyclic;
    const nest = (times, wrap) => Array.from({ length: times }).reduce(wrap, 1);
    const shared = nest(4, (inner) => Array(1000).fill(inner));
    const cases = [
      [cyclic, struct({ next: struct({}) }), 'INVALID_INPUT: Row 0, column "v.next.back": the value contains itself'],
      [nest(100_000, (inner) => [inner]), list(int), 'TOO_LARGE: Row 0, column "v" nests too deeply'],
      [shared, list(list(list(list(int)))), 'TOO_LARGE'],
      [Array(2 ** 32 - 1), list(int), 'TOO_LARGE'],
    ];
    for (const [value, type, expected] of cases) {
      expect(encode(type, value)).toContain(expected);
      expect(refusal(() => specForRows(rowsOf([value])))).toContain(expected);
    }
    expect(encode(new arrow.FixedSizeBinary(2 ** 31 - 1), null)).toContain('TOO_LARGE');
    const wide = Array.from({ length: 20_001 }, (_, at) => ({ [`k${at}`]: 1 }));
    expect(refusal(() => specForRows(wide))).toContain('TOO_LARGE');
  });
});

test('keeps a byte order mark, and keys that objects inherit', async () => {
  const rows = JSON.parse('[{"__proto__":"\\ufeffa","constructor":"b"},{"toString":"c"}]');
  const spec = specForRows(rows);
  const frame = polars.readIPCStream(Buffer.from(await streamOf({ spec, batches: encodeRows(spec, rows) })));
  expect(frame.getColumns().map((column) => [column.name, ...column.toArray()])).toEqual([
    ['__proto__', '\ufeffa', null],
    ['constructor', 'b', null],
    ['toString', null, 'c'],
  ]);
  expect(refusal(() => encodeRows(specOf(text), rows))).toContain('SCHEMA_MISMATCH: Row 0, column "__proto__"');
});

test('takes class instances, objects without a prototype and objects of another realm', async () => {
  class Reading {
    v = new Date(1);
  }
  const bare = Object.assign(Object.create(null), { v: 2, unknown: undefined });
  const rows = [new Reading(), bare, ...runInNewContext('[{ v: new Date(3) }, {}]')];
  const spec = specOf(new arrow.TimestampMillisecond());
  expect(await readBack(spec, encodeRows(spec, rows))).toEqual([1n, 2n, 3n, null]);
});

test('batches outlive their input, later calls, failed calls and calls from a getter', async () => {
  const spec = specOf(list(new arrow.Binary()));
  const bytes = Uint8Array.of(1, 2);
  const first = encodeRows(spec, rowsOf([[bytes], null]));
  bytes.fill(9);
  expect(() => encodeRows(spec, rowsOf([null, [bytes, 1]]))).toThrow();
  const reentrant = {
    get v() {
      encodeRows(spec, rowsOf([[new Uint8Array(3)]]));
      return [];
    },
  };
  const second = encodeRows(spec, [{ v: [bytes] }, reentrant]);
  expect(await readBack(spec, [...first, ...second])).toEqual([[[1, 2]], null, [[9, 9]], []]);
});

describe('dictionaries', () => {
  const names = Array.from({ length: 1000 }, (_, at) => `name ${at}`);

  test('split the rows only when the index type is full', async () => {
    const spec = specOf(dictionary(text));
    expect(encodeRows(spec, rowsOf([...names.slice(0, 128), ...names.slice(0, 128)]))).toHaveLength(1);
    expect(encodeRows(spec, rowsOf(names.slice(0, 129)))).toHaveLength(2);
    expect(await roundTrip(spec, names)).toEqual(names);
  });

  test('count equal values once, whatever their form', () => {
    const values = names.flatMap(() => [new Date(0), 0, '1970-01-01', 1n]);
    const [batch] = encodeRows(specOf(dictionary(new arrow.TimestampSecond())), rowsOf(values));
    expect([batch.rows, batch.columns[0].dictionary.values.length]).toEqual([4000, 2]);
  });

  test('name the one row that overflows', () => {
    const rows = rowsOf([['a'], ['b'], names, ['c']]);
    expect(refusal(() => encodeRows(specOf(list(dictionary(text))), rows))).toContain('Row 2, column "v.item"');
  });
});
