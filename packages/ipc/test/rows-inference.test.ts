import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkNullability, conformer, describeType, encodeRows, specForRows, TableSpec } from '../src/index.ts';
import { refusal } from './support/codec.ts';
import { field, readBack, rowsOf, specOf } from './support/rows.ts';

const outline = (spec) =>
  spec.columns.map(({ name, type, nullable }) => `${name}${nullable ? '?' : ''}: ${describeType(type)}`);

describe('without a schema', () => {
  test.each([
    ['Float64', [null, 1]],
    ['Int64', [-1n, 2n ** 63n - 1n]],
    ['Uint64', [0n, 2n ** 63n]],
    ['Utf8', ['2024-01-01']],
    ['Bool', [true]],
    ['Timestamp<MILLISECOND, UTC>', [new Date(0)]],
    ['Binary', [Buffer.alloc(1)]],
    ['Null', [null]],
    ['List<Null>', [[]]],
    ['List<Float64>', [[], [1]]],
    ['List<Float32>', [new Float32Array(2), []]],
    ['List<Float64>', [new Float32Array(2), [0.1]]],
    ['List<Float64>', [new Float32Array(2), new Int32Array(1)]],
    ['List<Uint64>', [BigUint64Array.of(0n, 2n ** 63n), [1n]]],
    ['Struct<a: Utf8, b: Float64>', [{ a: null }, { b: 1, a: 'x' }]],
    ['Map<Struct<key: Float64, value: Utf8>>', [new Map(), new Map([[1, 'a']])]],
  ])('infers %s', (type, values) => {
    expect(outline(specForRows(rowsOf(values)))).toEqual([`v?: ${type}`]);
  });

  test('names both rows and the column where kinds are mixed', () => {
    const infer = (...values) => refusal(() => specForRows(rowsOf(values)));
    expect(infer(null, { a: [1] }, { a: ['x'] })).toMatch(/Row 2, column "v.a.item": the string "x" .* in row 1/);
    expect(infer(1, 1n)).toMatch(/SCHEMA_MISMATCH: Row 1, column "v": .* in row 0/);
    expect(infer(-1n, 0n, 2n ** 63n)).toMatch(/Row 2, .* the bigint -1 in row 0/);
    expect(infer(2n ** 64n)).toContain('more than 64 bits');
    expect(infer({ '\ud800': 1 })).toContain('INVALID_INPUT');
  });
});

describe('from a schema', () => {
  const unit = new Map([['unit', 'm']]);
  const base = new TableSpec(
    [
      new arrow.Field('a', new arrow.Int8(), false, unit),
      new arrow.Field('b', new arrow.Null(), true, unit),
      field('c', new arrow.Struct([field('d', new arrow.Utf8(), false)])),
    ],
    new Map([['origin', 'test']]),
  );

  test('changes nothing that needs no change, or that no extension would mend', () => {
    expect(specForRows([{ a: 1, b: null, c: null, e: undefined }], base)).toBe(base);
    expect(specForRows([{ a: 'text', c: [1] }], base)).toBe(base);
  });

  test('adds, types and relaxes fields, and keeps the rest', () => {
    const spec = specForRows([{ z: true, b: 'x', c: { d: 'y', e: 1n } }], base);
    expect(outline(spec)).toEqual(['a?: Int8', 'b?: Utf8', 'c?: Struct<d: Utf8, e: Int64>', 'z?: Bool']);
    expect(spec.columns[2].children.map(({ nullable }) => nullable)).toEqual([false, true]);
    expect([spec.metadata, spec.columns[0].metadata, spec.columns[1].metadata]).toEqual([base.metadata, unit, unit]);
  });

  const strict = field('item', new arrow.Int8(), false);
  test.each([
    [new arrow.List(strict), [Int8Array.of(1), [null]], [[1], [null]]],
    [new arrow.DenseUnion([3], [strict]), [1, null], [1, null]],
    [new arrow.Dictionary(new arrow.Struct([strict]), new arrow.Int8()), [{ x: 1 }], [{ item: null, x: 1 }]],
  ])('lets %s hold a null', async (type, values, read) => {
    const spec = specForRows(rowsOf(values), specOf(type, false));
    const batches = encodeRows(spec, rowsOf(values));
    checkNullability(spec, batches[0]);
    expect(await readBack(spec, batches)).toEqual(read);
  });
});

/** Arbitrary pairs of a value and what a reader sees, all of one arbitrary type. Struct fields may be missing. */
function pairsOfOneType(depth) {
  const leaf = (values, read = (value) => value) => values.map((value) => [value, read(value)]);
  const leaves = fc.constantFrom(
    leaf(fc.double()),
    leaf(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
    leaf(fc.string({ unit: 'binary' }).map((text) => `.${text}`)),
    leaf(fc.boolean()),
    leaf(fc.date({ noInvalidDate: true }), (date) => BigInt(date.getTime())),
    leaf(fc.uint8Array(), (bytes) => [...bytes]),
  );
  const orNull = (pairs) => fc.option(pairs, { nil: [null, null], freq: 3 });
  if (depth === 0) return leaves.map(orNull);
  const inner = pairsOfOneType(depth - 1);
  const unzip = (build) => (entries) => [0, 1].map((side) => build(entries.map(([key, pair]) => [key, pair[side]])));
  const few = (pairs) => fc.array(pairs, { maxLength: 4 }).map((items) => [...items.entries()]);
  const lists = inner.map((pairs) => few(pairs).map(unzip((entries) => entries.map(([, item]) => item))));
  const maps = inner.map((pairs) => few(pairs).map(unzip((entries) => new Map(entries))));
  const structs = fc.record({ a: inner, b: inner, c: inner }).map((fields) =>
    fc
      .record(fields, { requiredKeys: ['a'] })
      .map(Object.entries)
      .map(unzip(Object.fromEntries)),
  );
  return fc.oneof(leaves, lists, maps, structs).map(orNull);
}

/** A null field and a missing one are the same. */
function withoutNullFields(value) {
  if (Array.isArray(value)) return value.map(withoutNullFields);
  if (value instanceof Map) return new Map(withoutNullFields([...value]));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(withoutNullFields(Object.entries(value).filter(([, each]) => each !== null)));
}

test('any rows, in calls that extend the schema, read back as they were given', async () => {
  const histories = pairsOfOneType(3).chain((pairs) =>
    fc.array(fc.array(pairs, { minLength: 1, maxLength: 12 }), { minLength: 1, maxLength: 4 }),
  );
  const readsBack = fc.asyncProperty(histories, async (calls) => {
    let spec;
    let batches = [];
    for (const pairs of calls) {
      const rows = rowsOf(pairs.map(([value]) => value));
      const next = specForRows(rows, spec);
      batches = [...batches.flatMap(conformer(spec ?? next, next)), ...encodeRows(next, rows)];
      spec = next;
      expect(specForRows(rows, spec)).toBe(spec);
    }
    for (const batch of batches) checkNullability(spec, batch);
    const expected = calls.flat().map(([, read]) => read);
    expect(withoutNullFields(await readBack(spec, batches))).toEqual(withoutNullFields(expected));
  });
  await fc.assert(readsBack, { seed: 1, numRuns: 300 });
});
