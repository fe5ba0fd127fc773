import { createRequire } from 'node:module';
import * as arrow from 'apache-arrow';
import * as arrow18 from 'apache-arrow-18';
import { describe, expect, test } from 'vitest';
import { ArrowOutput, PeerArrow } from '../src/index.ts';
import { refusal, specOf, streamOf, take } from './support/codec.ts';
import { plainRows, plainSchema, randomBatch, randomSchema } from './support/model.ts';
import { forSeeds } from './support/random.ts';
import { batchOf, encoded, field, schemaOf } from './support/tables.ts';

const { Type } = arrow;

const isIn18 = (type) =>
  ![Type.Utf8View, Type.BinaryView, Type.LargeList].includes(type.typeId) &&
  !(type.typeId === Type.Interval && type.unit === arrow.IntervalUnit.MONTH_DAY_NANO);

/** The objects of apache-arrow's classes that are reachable from `value` but were made by another copy than `peer`. */
function strangersIn(value, peer, seen = new Set()): string[] {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || seen.has(value)) return [];
  seen.add(value);
  const isPlain = Array.isArray(value) || value instanceof Map || [undefined, Object].includes(value.constructor);
  const isPeers = ['Table', 'RecordBatch', 'Schema', 'Field', 'Data', 'DataType', 'Vector'].some((name) =>
    Object.prototype.isPrototypeOf.call(peer[name].prototype, value),
  );
  const inner = value instanceof Map ? [...value.values()] : Object.values(value);
  return [
    ...(isPlain || isPeers ? [] : [value.constructor.name]),
    ...inner.flatMap((each) => strangersIn(each, peer, seen)),
  ];
}

describe.each([
  ['the CommonJS build', createRequire(import.meta.url)('apache-arrow'), () => true],
  ['apache-arrow 18', arrow18, isIn18],
])('with %s as the peer', (_, peer, accepts) => {
  test('a table has the same schema and rows, is wholly the peer’s, and is stored as the same bytes', () =>
    forSeeds(50, async (random) => {
      const schema = randomSchema(random, { accepts });
      const given = [randomBatch(random, schema, random.int(0, 20)), randomBatch(random, schema, random.int(1, 20))];
      const own = new ArrowOutput(specOf(schema)).table(given.flatMap(({ batch }) => take(batch, schema).batches));
      const table = new PeerArrow(peer).table(own);
      expect(strangersIn(own, peer)).toContain('Table');
      expect(strangersIn(table, peer)).toEqual([]);
      expect(plainSchema(table.schema)).toEqual(plainSchema(schema));
      expect(plainRows(table)).toEqual(given.flatMap(({ rows }) => rows));
      expect(await streamOf(take(table))).toEqual(await streamOf(take(own)));
    }));

  test('batches that shared a schema and a dictionary still do', () => {
    const { spec, batches } = take(batchOf({ a: encoded(['x', 'y'], [1, 0, 1]) }));
    const [output, copy] = [new ArrowOutput(spec), new PeerArrow(peer)];
    const [first, second] = [0, 1].map(() => copy.recordBatch(output.recordBatch(batches[0])));
    expect(second.schema).toBe(first.schema);
    expect(second.data.children[0].dictionary).toBe(first.data.children[0].dictionary);
    const file = peer.tableToIPC(new peer.Table([first, second]), 'file');
    expect([...peer.tableFromIPC(file).getChild('a')].join('')).toBe('yxyyxy');
  });
});

test.each([
  [new arrow.Utf8View(), '"a" has the type Utf8View', '21.2'],
  [new arrow.Dictionary(new arrow.BinaryView(), new arrow.Int8()), '"a" has the type BinaryView', '21.2'],
  [new arrow.LargeList(field('item', new arrow.Bool())), '"a" has the type LargeList<Bool>', '21.2'],
  [
    new arrow.Struct([field('b', new arrow.IntervalMonthDayNano())]),
    '"a.b" has the type Interval<MONTH_DAY_NANO>',
    '20',
  ],
])('apache-arrow 18 can describe %s, but not hold it', (type, cause, version) => {
  const output = new ArrowOutput(specOf(schemaOf(type)));
  const copy = new PeerArrow(arrow18);
  expect(plainSchema(copy.describe(output.schema))).toEqual(plainSchema(output.schema));
  const message =
    `UNSUPPORTED_TYPE: Column ${cause}, which the installed apache-arrow cannot hold. ` +
    `Install apache-arrow ${version} or later, or read without that column.`;
  expect(refusal(() => copy.table(output.table([])))).toBe(message);
});
