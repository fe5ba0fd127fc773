import * as arrow from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { evolveSpec } from '../src/index.ts';
import { refusal, rowsOf, specOf, take, valuesOf } from './support/codec.ts';
import { plainSchema } from './support/model.ts';
import { batchOf, batchWith, columnOf, dataOf, encoded, field, range, schemaOf, words } from './support/tables.ts';

const { Dictionary, Int8, Int16, Int32, Int64, Null, Schema, Struct, Utf8, makeData } = arrow;
const list = (type, nullable = true) => new arrow.List(field('item', type, nullable));
const struct = (members) => new Struct(Object.entries(members).map(([name, type]) => field(name, type)));
const map = (key, value) =>
  new arrow.Map_(field('entries', new Struct([field('key', key, false), field('value', value)]), false));
const convert = (values, from, to) => valuesOf(columnOf(values, from), schemaOf(to));

describe('conversion without loss', () => {
  const STRINGS = [
    new Utf8(),
    new arrow.LargeUtf8(),
    new arrow.Utf8View(),
    new Dictionary(new Utf8(), new Int8()),
    new Dictionary(new arrow.Utf8View(), new arrow.Uint32()),
  ];
  test.each(STRINGS)('takes %s to every kind of string', (from) => {
    const values = ['', null, 'größe', 'more than twelve bytes', 'größe'];
    for (const to of [...STRINGS, new Dictionary(new arrow.LargeUtf8(), new Int64())])
      expect(convert(values, from, to)).toEqual(values);
  });

  const BINARIES = [new arrow.Binary(), new arrow.LargeBinary(), new arrow.BinaryView()];
  test.each(BINARIES)('takes %s to every kind of binary', (from) => {
    for (const to of BINARIES) expect(convert([Uint8Array.of(255, 0), null], from, to)).toEqual(['ff00', null]);
  });

  const INTEGERS = [8, 16, 32, 64].flatMap((bits) => [new arrow.Int(true, bits), new arrow.Int(false, bits)]);
  const extremes = ({ isSigned, bitWidth }) =>
    isSigned ? [-(2n ** BigInt(bitWidth - 1)), 2n ** BigInt(bitWidth - 1) - 1n] : [0n, 2n ** BigInt(bitWidth) - 1n];
  const held = (type, values) => (type.bitWidth === 64 ? values : values.map(Number));
  test.each(INTEGERS)('takes %s to exactly the integers that hold its range', (from) => {
    const [least, most] = extremes(from);
    const batch = batchOf({ a: makeData({ type: from, data: from.ArrayType.from(held(from, [least, most])) }) });
    for (const to of INTEGERS) {
      const fits = extremes(to)[0] <= least && most <= extremes(to)[1];
      if (fits) expect(valuesOf(batch, schemaOf(to))).toEqual(held(to, [least, most]));
      else expect(refusal(() => take(batch, schemaOf(to)))).toMatch(/^SCHEMA_MISMATCH: Column "a"/);
    }
  });

  test.each([
    ['a Null column', [null], new Null(), struct({ x: new Int32() }), [null]],
    ['nulls of another type', [null, null], new arrow.Float64(), new Dictionary(new Utf8(), new Int8()), [null, null]],
    ['empty lists of another type', [[], null], list(new Utf8()), list(new Int32()), [[], null]],
    [
      'list items',
      [[1, null], null],
      list(new Int8()),
      new arrow.LargeList(field('element', new Int64())),
      [[1n, null], null],
    ],
    [
      'fixed-size list items',
      [[-1]],
      new arrow.FixedSizeList(1, field('x', new Int8())),
      new arrow.FixedSizeList(1, field('y', new Int16())),
      [[-1]],
    ],
    [
      'struct members by name',
      [{ y: 'v', x: 1 }],
      struct({ y: new Utf8(), x: new Int8() }),
      struct({ x: new Int32(), z: new Utf8(), y: STRINGS[3] }),
      [[1, null, 'v']],
    ],
    [
      'map keys and values',
      [new Map([['k', 1]])],
      map(new Utf8(), new Int8()),
      map(new arrow.LargeUtf8(), new Int64()),
      [[['k', 1n]]],
    ],
    ['integers into a dictionary', [5, null, 5], new Int8(), new Dictionary(new Int32(), new Int8()), [5, null, 5]],
  ])('takes %s', (_, values, from, to, expected) => {
    expect(convert(values, from, to)).toEqual(expected);
  });

  test('turns a null in a dictionary into a null row', () => {
    expect(valuesOf(batchOf({ a: encoded(['x', null], [1, 0]) }), schemaOf(new Utf8()))).toEqual([null, 'x']);
  });

  test.each([new Utf8(), new Dictionary(new Utf8(), new Int32())])(
    'splits %s with more values than the indices can address',
    (from) => {
      const input = take(columnOf(words(300), from), schemaOf(new Dictionary(new Utf8(), new Int8())));
      expect(input.batches.length).toBeGreaterThan(2);
      expect(rowsOf(input).flat()).toEqual(words(300));
    },
  );

  test('matches columns by name, and fills in those that are missing', () => {
    const schema = new Schema([field('a', new Int32()), field('b', list(new Utf8())), field('c', new Utf8())]);
    expect(rowsOf(take(batchOf({ c: dataOf(['x'], new Utf8()), a: dataOf([1], new Int32()) }), schema))).toEqual([
      [1, null, 'x'],
    ]);
  });

  const union = (Union, name, type) => new Union([3], [field(name, type)]);
  test.each([arrow.SparseUnion, arrow.DenseUnion])(
    'converts the members of a union, if they have the same names',
    (Union) => {
      const type = union(Union, 'n', new Int8());
      const batch = batchOf({
        a: makeData({ type, typeIds: [3], valueOffsets: [0], children: [dataOf([-1], new Int8())] }),
      });
      expect(valuesOf(batch, schemaOf(union(Union, 'n', new Int64())))).toEqual([{ typeId: 3, value: -1n }]);
      expect(valuesOf(columnOf([null], new Null()), schemaOf(type))).toEqual([{ typeId: 3, value: null }]);
      expect(refusal(() => take(batch, schemaOf(union(Union, 'm', new Int8()))))).toMatch(
        /^SCHEMA_MISMATCH: Column "a"/,
      );
    },
  );
});

describe('refusal', () => {
  test.each([
    [[1], new Int32(), new arrow.Float32(), '"a" is Int32.*Float32'],
    [[1], new arrow.Float64(), new arrow.Float32(), '"a" is Float64.*Float32'],
    [[1n], new Int64(), new arrow.TimestampMillisecond(), '"a" is Int64'],
    [[1000], new arrow.TimestampMillisecond(), new arrow.TimestampSecond(), '"a" is Timestamp<MILLISECOND'],
    [[1000], new arrow.TimestampSecond('UTC'), new arrow.TimestampSecond(), '"a" is Timestamp<SECOND, UTC'],
    [['x'], new Utf8(), new arrow.Binary(), '"a" is Utf8'],
    [[Uint8Array.of(1)], new arrow.Binary(), new Utf8(), '"a" is Binary'],
    [[Uint8Array.of(1)], new arrow.FixedSizeBinary(1), new arrow.FixedSizeBinary(2), '"a" is FixedSizeBinary'],
    [['x'], new Dictionary(new Utf8(), new Int8()), new Int8(), '"a" is Utf8'],
    [['x'], new Utf8(), new Dictionary(new Int8(), new Int8()), '"a" is Utf8'],
    [['x'], new Utf8(), new Dictionary(new Utf8(), new Int8(), 0, true), '"a" is Utf8.*ordered'],
    [[1], new Int32(), new Null(), '"a" is Int32.*evolveSchema'],
    [[], new Utf8(), new Int32(), '"a" is Utf8'],
    [[['x']], list(new Utf8()), list(new Int32()), '"a.item" is Utf8'],
    [[[1]], list(new Int32()), new arrow.FixedSizeList(1, field('item', new Int32())), '"a" is List'],
    [
      [new Map([['k', 1]])],
      map(new Utf8(), new Int8()),
      list(struct({ key: new Utf8(), value: new Int8() })),
      '"a" is Map',
    ],
    [[{ x: 1 }], struct({ x: new Int8() }), struct({ y: new Int8() }), '"a.x" is not in'],
    [[words(200)], list(new Utf8()), list(new Dictionary(new Utf8(), new Int8())), 'One row of column "a.item"'],
  ])('%#: names the column and the cause', (values, from, to, message) => {
    expect(refusal(() => convert(values, from, to))).toMatch(new RegExp(`^SCHEMA_MISMATCH.*${message}`));
  });

  test('of an extra column, and of a missing one that is not nullable', () => {
    const batch = columnOf([1], new Int32());
    expect(refusal(() => take(batch, new Schema([])))).toMatch(/^SCHEMA_MISMATCH.*"a" is not in.*evolveSchema/);
    const schema = new Schema([field('a', new Int32()), field('b', new Int32(), false)]);
    expect(refusal(() => take(batch, schema))).toMatch(/^SCHEMA_MISMATCH.*"b" is missing/);
  });

  test('of another extension type, or the same with other parameters, but not of plain storage', () => {
    const extension = (name, unit) =>
      schemaOf(new Int32(), true, { 'ARROW:extension:name': name, 'ARROW:extension:metadata': unit });
    const metres = extension('length', 'm');
    const batch = (schema) => batchWith(schema, [dataOf([1], new Int32())]);
    expect(refusal(() => take(batch(extension('mass', 'm')), metres))).toMatch(/^SCHEMA_MISMATCH.*"a" is mass/);
    const mixed = new arrow.Table([batch(metres), batch(extension('length', 'ft'))]);
    expect(refusal(() => take(mixed, metres))).toMatch(/^SCHEMA_MISMATCH.*"a" is length ft.*length m/);
    expect(valuesOf(batch(schemaOf(new Int32())), metres)).toEqual([1]);
  });
});

describe('a field that is not nullable', () => {
  const required = new Struct([field('x', new Int32(), false)]);

  test.each([
    ['a', columnOf([1, null], new Int32()), schemaOf(new Int32(), false)],
    ['a', columnOf([null], new Null()), schemaOf(new Int32(), false)],
    ['a', batchOf({ a: encoded(['x', null], [0, 1]) }), schemaOf(new Dictionary(new Utf8(), new Int32()), false)],
    ['a.item', columnOf([[1, null]], list(new Int32())), schemaOf(list(new Int32(), false))],
    ['a.x', columnOf([null, { x: null }], struct({ x: new Int32() })), schemaOf(required)],
  ])('%#: refuses a null in %s', (path, batch, schema) => {
    expect(refusal(() => take(batch, schema))).toContain(`SCHEMA_MISMATCH: Column "${path}" holds a null`);
  });

  test('takes nullable input without nulls, and nulls that no row reaches', () => {
    expect(valuesOf(columnOf([null, 1], new Int32()).slice(1), schemaOf(new Int32(), false))).toEqual([1]);
    expect(valuesOf(columnOf([null, { x: 1 }], struct({ x: new Int32() })), schemaOf(required))).toEqual([null, [1]]);
    const unused = encoded(['x', null], [0]);
    expect(valuesOf(batchOf({ a: unused }), schemaOf(unused.type, false))).toEqual(['x']);
    const child = dataOf([null, 1], new Int32());
    const hidden = makeData({ type: list(new Int32()), valueOffsets: range(3), nullBitmap: Uint8Array.of(2), child });
    expect(valuesOf(batchOf({ a: hidden }), schemaOf(list(new Int32(), false)))).toEqual([null, [1]]);
  });
});

describe('evolution', () => {
  function evolve(schema, batch) {
    const { spec, batches } = take(batch);
    return evolveSpec(specOf(schema), spec, batches).toSchema();
  }

  test('leaves a spec as it is for input that fits', () => {
    const spec = specOf(schemaOf(list(new Int64(), false), false));
    const input = take(columnOf([[1]], list(new Int8())));
    expect(evolveSpec(spec, input.spec, input.batches)).toBe(spec);
  });

  test('adds new columns at the end, and makes them and missing ones nullable', () => {
    const metadata = new Map([['owner', 'x']]);
    const batch = batchWith(new Schema([field('b', new Int8(), false, { unit: 'm' })]), [dataOf([1], new Int8())]);
    const evolved = evolve(new Schema([field('a', new Utf8(), false)], metadata), batch);
    expect(plainSchema(evolved)).toEqual(
      plainSchema(new Schema([field('a', new Utf8()), field('b', new Int8(), true, { unit: 'm' })], metadata)),
    );
  });

  test('allows nulls in just the fields that hold one', () => {
    const point = (isLoose) =>
      schemaOf(new Struct([field('x', new Int8(), isLoose), field('y', new Int8(), false)]), false);
    const batch = columnOf([{ x: null, y: 1 }], struct({ x: new Int8(), y: new Int8() }));
    expect(plainSchema(evolve(point(false), batch))).toEqual(plainSchema(point(true)));
  });

  test.each([
    [new Null(), [null], new Utf8(), ['x']],
    [list(new Null()), [[null]], list(new Int8()), [[1]]],
    [struct({ x: new Null() }), [{ x: null }], struct({ x: new Int8() }), [{ x: 1 }]],
  ])('gives %s its type, and older rows still convert', (before, older, after, newer) => {
    const evolved = evolve(schemaOf(before, true, { unit: 'm' }), columnOf(newer, after));
    expect(plainSchema(evolved)).toEqual(plainSchema(schemaOf(after, true, { unit: 'm' })));
    expect(valuesOf(columnOf(older, before), evolved)).toEqual(valuesOf(columnOf(older, before)));
  });

  test('changes no type, and never allows a null map key', () => {
    expect(refusal(() => evolve(schemaOf(new Int8()), columnOf([1], new Int32())))).toMatch(
      /^SCHEMA_MISMATCH.*"a" is Int32/,
    );
    const pairs = struct({ key: new Utf8(), value: new Int8() });
    const type = new arrow.Map_(field('entries', pairs, false));
    const batch = batchOf({
      a: makeData({ type, valueOffsets: [0, 1], child: dataOf([{ key: null, value: 1 }], pairs) }),
    });
    const evolved = evolve(schemaOf(map(new Utf8(), new Int8())), batch);
    expect(refusal(() => take(batch, evolved))).toMatch(/^SCHEMA_MISMATCH.*"a.entries.key" holds a null/);
  });
});
