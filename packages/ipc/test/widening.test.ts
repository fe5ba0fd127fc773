import * as arrow from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import {
  conformer,
  descendsFrom,
  describeType,
  evolveSpec,
  riskyWidenings,
  uniteSpecs,
  widerType,
} from '../src/index.ts';
import { refusal, rowsOf, specOf, take, valuesOf } from './support/codec.ts';
import { numberBytes } from './support/plain.ts';
import { forSeeds } from './support/random.ts';
import { batchOf, columnOf, dataOf, field, schemaOf } from './support/tables.ts';

const { Decimal, Dictionary, Float32, Float64, Int8, Int16, Int32, Int64, Struct, Type, Uint8, Uint64 } = arrow;
const { makeData } = arrow;
const list = (type) => new arrow.List(field('item', type));
const struct = (members) => new Struct(Object.entries(members).map(([name, type]) => field(name, type)));
const map = (key, value) =>
  new arrow.Map_(field('entries', new Struct([field('key', key, false), field('value', value)]), false));
const specFor = (type, metadata?) => specOf(schemaOf(type, true, metadata));
const typeIn = (spec) => describeType(spec.columns[0].type);
const WIDEN = { widenTypes: true };

function evolve(spec, batch, options) {
  const input = take(batch);
  return evolveSpec(spec, input.spec, input.batches, options);
}

describe('widerType', () => {
  test.each([
    [new Int8(), new Int32(), 'Int32'],
    [new Int8(), new Uint8(), 'Int16'],
    [new arrow.Uint32(), new Int8(), 'Int64'],
    [new Int8(), new Uint64(), 'Decimal128(20, 0)'],
    [new Int64(), new Decimal(2, 10), 'Decimal128(21, 2)'],
    [new Int16(), new Float32(), 'Float32'],
    [new Int16(), new arrow.Float16(), 'Float32'],
    [new Int32(), new Float32(), 'Float64'],
    [new Int64(), new Float64(), 'Float64'],
    [new Decimal(0, 9, 32), new Decimal(4, 9, 32), 'Decimal64(13, 4)'],
    [new Decimal(0, 38), new Decimal(1, 2), 'Decimal256(39, 1)'],
    [new Decimal(0, 76, 256), new Decimal(1, 2), undefined],
    [new Decimal(2, 10), new Float64(), undefined],
    [new arrow.TimestampSecond('UTC'), new arrow.TimestampNanosecond('UTC'), 'Timestamp<NANOSECOND, UTC>'],
    [new arrow.TimestampSecond('UTC'), new arrow.TimestampNanosecond(), undefined],
    [new arrow.TimeSecond(), new arrow.TimeMicrosecond(), 'Time64<MICROSECOND>'],
    [new arrow.DurationSecond(), new arrow.TimestampNanosecond(), undefined],
    [new arrow.Null(), new arrow.Utf8(), 'Utf8'],
    [new Int8(), new arrow.Utf8(), undefined],
    [list(struct({ x: new Int8() })), list(struct({ x: new Uint8() })), 'List<Struct<x: Int16>>'],
    [struct({ x: new Int8() }), struct({ y: new Int8() }), undefined],
    [new Dictionary(new Int64(), new Int8()), new Dictionary(new Int8(), new Int32()), 'Dictionary<Int32, Int64>'],
  ])('of %s and %s is %s', (a, b, expected) => {
    for (const wider of [widerType(a, b), widerType(b, a)]) expect(wider && describeType(wider)).toBe(expected);
  });
});

// The model: a value is a fraction of two bigints, in seconds if it is a time.

function fractionOf(type, stored: bigint): [bigint, bigint] | string {
  if (type.typeId === Type.Int) return [stored, 1n];
  if (type.typeId === Type.Decimal) return [stored * 10n ** 20n, 10n ** BigInt(20 + type.scale)];
  if (type.typeId === Type.Date) return type.unit === 0 ? [stored * 86_400n, 1n] : [stored, 1000n];
  if (type.typeId !== Type.Float) return [stored, 1000n ** BigInt(type.unit)];
  const [exponentBits, fractionBits] = [
    [5n, 10n],
    [8n, 23n],
    [11n, 52n],
  ][type.precision]!;
  const sign = (stored >> (exponentBits + fractionBits)) & 1n ? -1n : 1n;
  const exponent = (stored >> fractionBits) & ((1n << exponentBits) - 1n);
  const fraction = stored & ((1n << fractionBits) - 1n);
  if (exponent === (1n << exponentBits) - 1n) return fraction ? 'NaN' : `${sign} / 0`;
  const significand = exponent ? (fraction | (1n << fractionBits)) << (exponent - 1n) : fraction;
  return [sign * significand, 1n << ((1n << (exponentBits - 1n)) - 2n + fractionBits)];
}

function isEqual(a, b): boolean {
  return typeof a === 'string' || typeof b === 'string' ? a === b : a[0] * b[1] === b[0] * a[1];
}

/** Whether a type that is wider than the value's own holds it. */
function holds(type, from, value): boolean {
  if (from.typeId === Type.Float) return true;
  if (type.typeId === Type.Float) return BigInt(Number(value[0])) === value[0];
  const [times, per] = fractionOf(type, 1n) as [bigint, bigint];
  const stored = (value[0] * per) / (value[1] * times);
  return stored === (type.isSigned === false ? BigInt.asUintN : BigInt.asIntN)(numberBytes(type)! * 8, stored);
}

function columnOfBits(type, bits: bigint) {
  const bytes = Uint8Array.from({ length: numberBytes(type)! }, (_, at) => Number((bits >> BigInt(at * 8)) & 255n));
  return batchOf({ a: makeData({ type, length: 1, data: new type.ArrayType(bytes.buffer) }) });
}

const numberType = (random) =>
  random.pick([
    () => new arrow.Int(random.chance(0.5), random.pick([8, 16, 32, 64])),
    () => new arrow.Float(random.int(0, 2)),
    () => {
      const [bits, digits] = random.pick([
        [32, 9],
        [64, 18],
        [128, 38],
        [256, 76],
      ]);
      return new Decimal(random.int(-3, 12), random.int(1, digits), bits);
    },
  ])();
const FAMILIES = [
  numberType,
  numberType,
  numberType,
  numberType,
  (random) => new arrow.Date_(random.int(0, 1)),
  (random) => new arrow.Timestamp(random.int(0, 3), 'UTC'),
  (random) => new arrow.Duration(random.int(0, 3)),
  (random) => random.pick([new arrow.TimeSecond(), new arrow.TimeMillisecond(), new arrow.TimeNanosecond()]),
];

test('a value widens exactly and narrows back, or is refused because the wider type cannot hold it', async () => {
  const seen = { exact: 0, refused: 0 };
  await forSeeds(600, (random) => {
    const family = random.pick(FAMILIES);
    const [type, other] = [family(random), family(random)];
    const wider = widerType(type, other);
    if (!wider) return;
    const [from, to] = [specFor(type), specFor(wider)];
    expect(descendsFrom(to.columns[0], from.columns[0])).toBe(true);
    expect(typeIn(uniteSpecs(from, specFor(other)))).toBe(describeType(wider));
    const width = BigInt(numberBytes(type)! * 8);
    const samples = [0n, -1n, 1n << (width - 1n), (1n << (width - 1n)) - 1n];
    for (let count = 0; count < 8; count++) {
      const bits = BigInt(`0x${Buffer.from(random.bytes(32)).toString('hex')}`);
      samples.push(BigInt.asIntN(random.int(1, Number(width)), bits));
    }
    const valueIn = (spec, batches) => fractionOf(spec.columns[0].type, BigInt(rowsOf({ spec, batches })[0][0]));
    const outcomes = samples.map((bits) => {
      const { batches } = take(columnOfBits(type, bits));
      const value = valueIn(from, batches);
      if (!holds(wider, type, value)) {
        expect(refusal(() => conformer(from, to)(batches[0]))).toMatch(/^SCHEMA_MISMATCH: Column "a" holds/);
        return 'refused';
      }
      const widened = conformer(from, to)(batches[0]);
      expect(isEqual(valueIn(to, widened), value)).toBe(true);
      expect(isEqual(valueIn(from, conformer(to, from, { narrows: true })(widened[0])), value)).toBe(true);
      return 'exact';
    });
    for (const outcome of outcomes) seen[outcome]++;
    expect(riskyWidenings(from, to)).toEqual(outcomes.includes('refused') ? [0] : []);
  });
  expect(Math.min(seen.exact, seen.refused)).toBeGreaterThan(100);
});

describe('a value that is not exact', () => {
  const ODD = 2n ** 53n + 1n;

  test('is named', () => {
    expect(refusal(() => take(columnOf([[1n, ODD]], list(new Int64())), schemaOf(list(new Float64()))))).toMatch(
      /^SCHEMA_MISMATCH: Column "a.item" holds 9007199254740993 \(Int64\), which Float64 cannot/,
    );
    const distant = columnOfBits(new arrow.TimestampSecond(), 10n ** 10n);
    expect(refusal(() => take(distant, schemaOf(new arrow.TimestampNanosecond())))).toContain('10000000000 seconds');
  });

  test.each([
    [new Float64(), [1.5], new Int64()],
    [new Float64(), [0.1], new Float32()],
    [new Float64(), [Number.NaN], new Int8()],
    [new Int16(), [-1], new Uint8()],
    [new Int16(), [128], new Int8()],
    [new arrow.TimestampMillisecond(), [1001], new arrow.TimestampSecond()],
  ])('does not narrow: %s %s to %s', (type, values, narrower) => {
    const { spec, batches } = take(columnOf(values, type));
    const narrow = conformer(spec, specFor(narrower), { narrows: true });
    expect(refusal(() => narrow(batches[0]))).toMatch(/^SCHEMA_MISMATCH: Column "a" holds/);
  });

  const child = () => dataOf([ODD, 1n], new Int64());
  const dictionary = (type) => new Dictionary(type, new Int8());
  const sparse = (type) => new arrow.SparseUnion([0, 1], [field('x', type), field('y', new Int8())]);
  test.each([
    ['a null', (type) => type, (nullBitmap) => ({ nullBitmap, data: child().values })],
    ['a null struct', (x) => struct({ x }), (nullBitmap) => ({ nullBitmap, length: 2, children: [child()] })],
    ['a null list', list, (nullBitmap) => ({ nullBitmap, valueOffsets: [0, 1, 2], child: child() })],
    [
      'a dictionary entry that no row uses',
      dictionary,
      (nullBitmap) => ({ nullBitmap, data: Int8Array.of(0, 1), dictionary: new arrow.Vector([child()]) }),
    ],
    [
      'another member of a union',
      sparse,
      ([bits]) => ({ typeIds: [1 - (bits & 1), 0], children: [child(), dataOf([0, 0], new Int8())] }),
    ],
  ])('does not count under %s', (_, wrap, properties) => {
    const attempt = (bits) => {
      const batch = batchOf({ a: makeData({ type: wrap(new Int64()), ...properties(Uint8Array.of(bits)) }) });
      return refusal(() => take(batch, schemaOf(wrap(new Float64()))));
    };
    expect(attempt(0b10)).toBe('accepted');
    expect(attempt(0b11)).toContain(String(ODD));
  });
});

describe('evolveSpec', () => {
  const NESTINGS = [
    [(type) => type, (value) => value],
    [list, (value) => [value]],
    [(x) => list(struct({ x })), (x) => [{ x }]],
    [(type) => map(new arrow.Utf8(), type), (value) => new Map([['k', value]])],
    [(type) => new Dictionary(type, new Int8()), (value) => value],
  ];

  test.each(NESTINGS)('%#: widens at any depth, or names the option', (wrap, nest) => {
    const spec = specFor(wrap(new Int64()));
    const batch = columnOf([nest(1.5)], wrap(new Float32()));
    expect(refusal(() => evolve(spec, batch, undefined))).toMatch(/Float64 with the widenTypes .*--widen-types/);
    const wider = evolve(spec, batch, WIDEN);
    expect(typeIn(wider)).toBe(describeType(wrap(new Float64())));
    expect(descendsFrom(wider.columns[0], spec.columns[0])).toBe(true);
    expect(descendsFrom(spec.columns[0], wider.columns[0])).toBe(false);
    expect(riskyWidenings(spec, wider)).toEqual([0]);
    expect(valuesOf(columnOf([nest(7n)], wrap(new Int64())), wider.toSchema())).toEqual(
      valuesOf(columnOf([nest(7)], wrap(new Float64()))),
    );
  });

  test.each(NESTINGS)('%#: does not widen for input that converts, or holds only nulls', (wrap, nest) => {
    const spec = specFor(wrap(new Float32()));
    expect(evolve(spec, columnOf([nest(1)], wrap(new Int16())), WIDEN)).toBe(spec);
    expect(evolve(spec, columnOf([nest(null)], wrap(new Float64())), WIDEN)).toBe(spec);
  });

  test('adds columns and allows nulls only with evolveSchema', () => {
    const spec = specOf(schemaOf(new Int8(), false));
    const batch = batchOf({ a: dataOf([null, 1], new Int32()), b: dataOf([1, 2], new Int8()) });
    expect(refusal(() => evolve(spec, batch, WIDEN))).toMatch(/"b" is not in.*evolveSchema/);
    expect(evolve(spec, batch.select(['a']), WIDEN).columns[0].nullable).toBe(false);
    const { columns } = evolve(spec, batch, { evolveSchema: true, widenTypes: true });
    expect(columns.map(({ type, nullable }) => `${type} ${nullable}`)).toEqual(['Int32 true', 'Int8 true']);
  });

  test.each([
    [specFor(list(new Int8()), { 'ARROW:extension:name': 'example.id' }), columnOf([[1]], list(new Int32()))],
    [specFor(new Int8()), columnOf(['x'], new arrow.Utf8())],
  ])('%#: does not name the option where it would not help', (spec, batch) => {
    expect(refusal(() => evolve(spec, batch, WIDEN))).toMatch(/^SCHEMA_MISMATCH.*Cast it first\.$/);
  });
});
