import { existsSync } from 'node:fs';
import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import { randomBatch, randomSchema } from '../../ipc/test/support/model.ts';
import { seeded } from '../../ipc/test/support/random.ts';
import { publishJournal } from '../src/public.ts';
import { filesOf, newJournal, query, replay } from './support/delta.ts';

const { Field, Schema, Type } = arrow;
const field = (type, name = 'item') => new Field(name, type, true);
const array = (elementType) => ({ type: 'array', elementType, containsNull: true });
const struct = (name, type) => ({ type: 'struct', fields: [{ name, type, nullable: true, metadata: {} }] });

/** Publishes columns that are given as `[type, values]` by name. */
async function publish(columns, options = {}) {
  const entries = Object.entries(columns);
  const { journal, table } = await newJournal({
    schema: new Schema(entries.map(([name, [type]]) => field(type, name))),
  });
  const rowAt = (_, row) => Object.fromEntries(entries.map(([name, [, values]]) => [name, values[row]]));
  await journal.appendRows(entries[0][1][1].map(rowAt));
  const error = await publishJournal(journal, table, options).then(
    () => undefined,
    (error) => error,
  );
  return { table, error };
}

const statsOf = (table) => [...replay(table).adds.values()][0].stats;

// biome-ignore format: one type a line
const TYPES = [
  [new arrow.Bool(), true, 'boolean', 'true'],
  [new arrow.Int8(), -128, 'byte', '-128'],
  [new arrow.Int64(), -(2n ** 63n), 'long', '-9223372036854775808'],
  [new arrow.Uint8(), 255, 'short', '255'],
  [new arrow.Uint16(), 65535, 'integer', '65535'],
  [new arrow.Uint32(), 2 ** 32 - 1, 'long', '4294967295'],
  [new arrow.Uint64(), 2n ** 64n - 1n, 'decimal(20,0)', '18446744073709551615'],
  [new arrow.Float16(), -65504, 'float', '-65504.0'],
  [new arrow.Float16(), 2 ** -15, 'float', '3.0517578e-05'],
  [new arrow.Float64(), 0.1, 'double', '0.1'],
  [new arrow.Decimal(2, 9, 32), '-1234567.89', 'decimal(9,2)', '-1234567.89'],
  [new arrow.Decimal(1, 38, 256), `-${'9'.repeat(37)}.9`, 'decimal(38,1)', `-${'9'.repeat(37)}.9`],
  [new arrow.Utf8View(), 'longer than twelve bytes', 'string', 'longer than twelve bytes'],
  [new arrow.Dictionary(new arrow.LargeUtf8(), new arrow.Int8()), 'ü', 'string', 'ü'],
  [new arrow.FixedSizeBinary(2), Uint8Array.of(65, 66), 'binary', 'AB'],
  [new arrow.DateDay(), '2024-02-29', 'date', '2024-02-29'],
  [new arrow.DateMillisecond(), '2024-02-29', 'timestamp_ntz', '2024-02-29 00:00:00'],
  [new arrow.TimestampSecond(), -1n, 'timestamp_ntz', '1969-12-31 23:59:59'],
  [new arrow.TimestampMillisecond('Asia/Tokyo'), 1n, 'timestamp', '1970-01-01 00:00:00.001+00'],
  [new arrow.LargeList(field(new arrow.Uint8())), [200, null], array('short'), '[200, NULL]'],
  [new arrow.FixedSizeList(2, field(new arrow.Float32())), [1, 2], array('float'), '[1.0, 2.0]'],
  [new arrow.Struct([field(new arrow.Uint8(), 'a')]), { a: 200 }, struct('a', 'short'), "{'a': 200}"],
  [new arrow.Map_(field(new arrow.Struct([new Field('k', new arrow.Utf8()), field(new arrow.Uint8())]))), { a: 200 },
    { type: 'map', keyType: 'string', valueType: 'short', valueContainsNull: true }, '{a=200}'],
];

test('each type has its Delta type, and DuckDB reads its values', async () => {
  const columns = Object.fromEntries(TYPES.map(([type, value], at) => [`c${at}`, [type, [null, value]]]));
  const { table, error } = await publish(columns);
  expect(error).toBeUndefined();
  expect(replay(table).schema.fields.map(({ type }) => type)).toEqual(TYPES.map(([, , delta]) => delta));
  await query(`set timezone = 'UTC'`);
  expect(await query(`select columns(*)::varchar from ${filesOf(table)}`)).toEqual([
    TYPES.map(() => null),
    TYPES.map(([, , , text]) => text),
  ]);
  expect(replay(table).protocol).toEqual({
    minReaderVersion: 3,
    minWriterVersion: 7,
    readerFeatures: ['timestampNtz'],
    writerFeatures: ['appendOnly', 'invariants', 'timestampNtz'],
  });
});

test('nanoseconds need a choice', async () => {
  const columns = { t: [new arrow.TimestampNanosecond('UTC'), [1700000000123456789n, -1n]] };
  expect((await publish(columns)).error.message).toMatch(/"t".*nanoseconds/);
  const truncated = await publish(columns, { nanoseconds: 'truncate' });
  expect(await query(`select epoch_us(t) from ${filesOf(truncated.table)}`)).toEqual([[1700000000123456n], [-1n]]);
  const kept = await publish(columns, { nanoseconds: 'integer' });
  expect(await query(`select t from ${filesOf(kept.table)}`)).toEqual([[1700000000123456789n], [-1n]]);
});

test.each([
  new arrow.TimeMicrosecond(),
  new arrow.DurationSecond(),
  new arrow.IntervalDayTime(),
  new arrow.Decimal(0, 39, 256),
  new arrow.Map_(field(new arrow.Struct([new Field('k', new arrow.Utf8()), field(new arrow.Null())]))),
  new arrow.Struct([field(new arrow.Int8(), 'a'), field(new arrow.Int8(), 'A')]),
  new arrow.Struct([field(new arrow.Int8(), 'a b')]),
])('%s is named before anything is written, and can be left out', async (type) => {
  const columns = { n: [new arrow.Int8(), [1]], odd: [type, [null]] };
  const { table, error } = await publish(columns);
  expect(error).toMatchObject({ code: 'UNSUPPORTED_TYPE', message: expect.stringContaining('Column "odd') });
  expect(existsSync(table)).toBe(false);
  expect(await query(`from ${filesOf((await publish(columns, { columns: ['n'] })).table)}`)).toEqual([[1]]);
});

test('a time that overflows as microseconds is refused', async () => {
  const { table, error } = await publish({ t: [new arrow.TimestampSecond(), [2n ** 60n]] });
  expect(error).toMatchObject({ code: 'INVALID_INPUT', message: expect.stringContaining('"t"') });
  expect(existsSync(table)).toBe(false);
});

test('forbidden characters in names become underscores on request, unless names then clash', async () => {
  const column = [new arrow.Int8(), [1]];
  const { table } = await publish({ 'Cost (total)': column }, { safeNames: true });
  expect(replay(table).schema.fields[0].name).toBe('Cost__total_');
  expect(await query(`select Cost__total_ from ${filesOf(table)}`)).toEqual([[1]]);
  expect((await publish({ 'a b': column, a_b: column }, { safeNames: true })).error.message).toMatch(/same name/);
});

test('statistics are exact, or rounded outwards, or absent', async () => {
  const long = 'é'.repeat(31);
  const { table } = await publish({
    id: [new arrow.Int64(), [2n ** 63n - 1n, -9007199254740993n, null]],
    price: [new arrow.Decimal(2, 38), ['12345678901234567890.01', '-0.05', null]],
    text: [new arrow.Utf8(), [`${long}😀 tail`, `${long}\uffee tail`, null]],
    time: [new arrow.TimestampMicrosecond('UTC'), [-1n, 1001n, null]],
    local: [new arrow.TimestampSecond(), [0n, 1n, null]],
    day: [new arrow.DateDay(), ['2024-02-29', '0001-01-01', null]],
    far: [new arrow.TimestampSecond('UTC'), [0n, 253402300800n, null]],
    nan: [new arrow.Float64(), [1, Number.NaN, 2]],
    endless: [new arrow.Float64(), [1, Number.POSITIVE_INFINITY, 2]],
    none: [new arrow.Int8(), [null, null, null]],
    inner: [new arrow.Struct([field(new arrow.Int16(), 'a')]), [{ a: -7 }, null, { a: null }]],
  });
  expect(statsOf(table)).toBe(
    [
      '{"numRecords":3,"minValues":{"id":-9007199254740993,"price":-0.05,',
      `"text":"${long}\uffee","time":"1969-12-31T23:59:59.999Z","local":"1970-01-01T00:00:00.000",`,
      '"day":"0001-01-01","inner":{"a":-7}},"maxValues":{"id":9223372036854775807,"price":12345678901234600000.00,',
      `"text":"${long}😀\u{10ffff}","time":"1970-01-01T00:00:00.002Z","local":"1970-01-01T00:00:01.000",`,
      '"day":"2024-02-29","inner":{"a":-7}},"nullCount":{"id":1,"price":1,"text":1,"time":1,"local":1,"day":1,',
      '"far":1,"nan":0,"endless":0,"none":3,"inner":{"a":2}}}',
    ].join(''),
  );
});

test('for any schema, DuckDB finds the rows and nulls that the statistics give, within their bounds', async () => {
  const refused = [Type.Time, Type.Duration, Type.Interval, Type.Union, Type.Null];
  // Random times overflow as microseconds.
  const accepts = ({ typeId, unit, precision, scale }) =>
    !refused.includes(typeId) &&
    (typeId !== Type.Decimal || (precision <= 38 && scale >= 0 && scale <= precision)) &&
    (typeId !== Type.Timestamp || unit === 3) &&
    typeId !== Type.Date;
  let bounded = 0;
  for (let seed = 1; seed <= 25; seed++) {
    const random = seeded(seed);
    const fields = randomSchema(random, { accepts }).fields.map((each, at) => each.clone({ name: `c${at}` }));
    const schema = new Schema(fields);
    const { journal, table } = await newJournal({ schema });
    for (const rows of [7, 20]) await journal.append(randomBatch(random, schema, rows).batch);
    const outcome = await publishJournal(journal, table, { nanoseconds: 'integer', safeNames: true }).catch((e) => e);
    if (outcome.code === 'UNSUPPORTED_TYPE') continue;
    expect(outcome, `seed ${seed}`).toMatchObject({ rows: 27 });
    const { numRecords, nullCount, minValues } = JSON.parse(statsOf(table));
    for (const name of Object.keys(nullCount).filter((name) => typeof nullCount[name] === 'number')) {
      const bound = (side) => `cast_to_type($stats$${statsOf(table)}$stats$ ->> '$.${side}.${name}', ${name})`;
      const outside = name in minValues ? `${name} not between ${bound('minValues')} and ${bound('maxValues')}` : false;
      const counts = `count(*)::int, countif(${name} is null)::int, countif((${outside}) is true)::int`;
      expect(await query(`select ${counts} from ${filesOf(table)}`), `seed ${seed}, ${name}`).toEqual([
        [numRecords, nullCount[name], 0],
      ]);
      if (outside) bounded++;
    }
  }
  expect(bounded).toBeGreaterThan(10);
});
