import * as arrow from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { forSeeds } from '../../ipc/test/support/random.ts';
import { range, workbench } from './support/workbench.ts';

const SKIP = { skipBadRows: true };
const typesOf = ({ fields }) => Object.fromEntries(fields.map(({ name, type }) => [name, String(type)]));
const placesOf = ({ rejected }) => rejected.map(({ row, column, code }) => [row, column, code]);
const failure = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );
const wide = (keys, prefix = 'k') => Object.fromEntries(range(0, keys).map((key) => [prefix + key, key]));

describe('the schema option', () => {
  test('takes type names, and a journal opens again with them', async () => {
    const { open, reopen } = workbench();
    const options = {
      schema: { time: 'timestamp(ns,UTC)', id: new arrow.Int64(), price: 'decimal(10,2)', attrs: 'json' },
    };
    const rows = [{ time: '2026-03-04T10:00:00.123456789Z', id: 2n ** 62n + 1n, price: '-1.50', attrs: { a: ['b'] } }];
    let journal = await open(options);
    await journal.appendRows(rows);
    await journal.checkpoint();
    await journal.appendRows(await journal.read().toRows());
    journal = await reopen(journal, options);
    const streamed = [];
    for await (const row of journal.read().rows()) streamed.push(row);
    expect(streamed).toEqual([...rows, ...rows]);
  });

  test.each([
    [{ a: 'strng' }, 'Did you mean "string"'],
    [{ a: 1 }, 'schema.a'],
    [{}, 'an object such as'],
    [['a'], 'an object such as'],
    [null, 'an object such as'],
  ])('refuses %o', async (schema, message) => {
    const error = await failure(workbench().open({ schema }));
    expect(error).toMatchObject({ code: 'INVALID_OPTION', message: expect.stringContaining(message) });
  });

  test('is a start with evolveSchema, even without the time column', async () => {
    const options = { schema: { attrs: 'json' }, timeColumn: 'time', evolveSchema: true };
    const journal = await workbench().open(options);
    await journal.appendRows([{ time: 1, attrs: { a: 1 } }]);
    await journal.appendRows([{ time: 2, attrs: 'text', user: 'u' }]);
    expect(typesOf(journal.schema)).toEqual({ attrs: 'Utf8', time: 'Float64', user: 'Utf8' });
    const other = await workbench().open(options);
    await other.append(arrow.tableFromArrays({ time: Float64Array.of(1) }));
    await other.appendRows([{ time: 2, attrs: [1] }]);
    expect(await other.read().toRows()).toEqual([
      { attrs: null, time: 1 },
      { attrs: [1], time: 2 },
    ]);
  });

  test('a json column refuses Arrow data that is not JSON', async () => {
    const journal = await workbench().open({ schema: { attrs: 'json' } });
    const table = (...texts) =>
      new arrow.Table(
        journal.schema,
        new arrow.Table({ attrs: arrow.vectorFromArray(texts, new arrow.Utf8()) }).batches.map(
          ({ data }) => new arrow.RecordBatch(journal.schema, data),
        ),
      );
    await journal.append(table('{"a":1}', null));
    expect(await failure(journal.append(table('1', '{a')))).toMatchObject({
      code: 'INVALID_INPUT',
      row: 1,
      column: 'attrs',
    });
    expect(await journal.read().toRows()).toEqual([{ attrs: { a: 1 } }, { attrs: null }]);
  });
});

describe('the time column of the first append', () => {
  test.each([
    [['2026-03-04T10:00:00Z', new Date(5)], 'Timestamp<MICROSECOND, UTC>', '1970-01-01T00:00:00.005000Z'],
    [
      ['2026-03-04', '2026-03-04T11:00:00.000000001+01:00'],
      'Timestamp<NANOSECOND, UTC>',
      '2026-03-04T10:00:00.000000001Z',
    ],
    [[new Date(1), new Date(5)], 'Timestamp<MILLISECOND, UTC>', new Date(5)],
  ])('%o makes it %s', async (times, type, last) => {
    const journal = await workbench().open({ timeColumn: 'time' });
    await journal.appendRows(times.map((time) => ({ time, other: '2026-03-04T10:00:00Z' })));
    expect(typesOf(journal.schema)).toEqual({ time: type, other: 'Utf8' });
    expect((await journal.read().toRows())[1].time).toEqual(last);
  });

  test('where a number made it Float64, the error for a date says how to declare it', async () => {
    const journal = await workbench().open({ timeColumn: 'time' });
    await journal.appendRows([{ time: 1 }]);
    for (const time of [new Date(), '2026-03-04T10:00:00Z']) {
      expect((await failure(journal.appendRows([{ time }]))).message).toContain(
        "schema: { time: 'timestamp(us,UTC)' }",
      );
    }
  });
});

describe('skipBadRows', () => {
  const cyclic = { time: 20 };
  cyclic.tags = [cyclic];
  const BAD = [
    [{ time: 20, n: 'x' }, 'n', 'SCHEMA_MISMATCH'],
    [{ time: 20, place: { city: 7 } }, 'place.city', 'SCHEMA_MISMATCH'],
    [{ time: 20, place: [] }, 'place', 'SCHEMA_MISMATCH'],
    [{ time: 20, tags: ['a', '\ud800'] }, 'tags.item', 'INVALID_INPUT'],
    [{ time: 20, extra: 1 }, 'extra', 'SCHEMA_MISMATCH'],
    [cyclic, 'tags.item', 'INVALID_INPUT'],
    [null, undefined, 'INVALID_INPUT'],
    [[1], undefined, 'INVALID_INPUT'],
    [{ n: 1 }, 'time', 'INVALID_INPUT'],
    [{ time: null }, 'time', 'INVALID_INPUT'],
    [{ time: Number.NaN }, 'time', 'INVALID_INPUT'],
    [{ time: 'noon' }, 'time', 'SCHEMA_MISMATCH'],
    [{ time: 10 }, 'time', 'LATE_DATA'],
  ];

  test('stores the good rows, and reports each other one as its own error would', async () => {
    const schema = { time: 'float64', n: 'int32', place: 'struct(city=string)', tags: 'list(string)' };
    const journal = await workbench().open({ schema, timeColumn: 'time', late: 'reject' });
    await journal.append(null, { watermark: 10 });
    const result = await journal.appendRows(
      BAD.flatMap(([row], n) => [{ time: 11, n }, row]),
      SKIP,
    );
    expect(result).toMatchObject({ offset: 0, rows: BAD.length, duplicate: false });
    expect(placesOf(result)).toEqual(BAD.map(([, column, code], at) => [at * 2 + 1, column, code]));
    for (const { row, message } of result.rejected) expect(message).toMatch(new RegExp(`[Rr]ow ${row}\\b`));
    expect((await journal.read().toRows()).map(({ n }) => n)).toEqual(range(0, BAD.length));
    for (const [row, column, code] of BAD) {
      const error = await failure(journal.appendRows([{ time: 11 }, row]));
      expect([error.row, error.column, error.code]).toEqual([1, column, code]);
    }
  });

  test('rejected is there only with the option, and a source advances even if no row is stored', async () => {
    const journal = await workbench().open();
    const from = (sequence) => ({ ...SKIP, source: { id: 'a', sequence } });
    expect(placesOf(await journal.appendRows([7, {}], from(0)))).toEqual(
      [0, 1].map((row) => [row, undefined, 'INVALID_INPUT']),
    );
    expect([journal.source('a').sequence, journal.schema]).toEqual([0, undefined]);
    expect(await journal.appendRows([7], from(0))).toEqual({ offset: 0, rows: 0, duplicate: true, rejected: [] });
    expect(await journal.appendRows([{ n: 1 }], from(1))).toEqual({
      offset: 0,
      rows: 1,
      duplicate: false,
      rejected: [],
    });
    expect(await journal.appendRows([{ n: 1 }], { skipBadRows: false })).toStrictEqual({
      offset: 1,
      rows: 1,
      duplicate: false,
    });
    await expect(journal.appendRows([], { skipBadRows: 'yes' })).rejects.toThrow('true or false');
    await expect(journal.appendRows({}, SKIP)).rejects.toThrow('array');
    await expect(journal.append(null, SKIP)).rejects.toThrow('Unknown option');
  });

  test('a bad row leaves no mark on the schema, even if it comes first', async () => {
    const journal = await workbench().open({ timeColumn: 'time', evolveSchema: true, late: 'reject' });
    const time = '2026-03-04T10:00:00Z';
    const first = [
      { time: 'soon', a: true },
      { time, n: 'x', b: 1, c: 'x' },
      { time, n: 1 },
      { time, n: 2, c: 1 },
      { d: 1 },
    ];
    expect(placesOf(await journal.appendRows(first, { ...SKIP, watermark: time })).map(([row]) => row)).toEqual([
      0, 1, 4,
    ]);
    const later = '2026-03-05T10:00:00Z';
    const second = [
      { time, e: 1 },
      { time: later, e: 1, n: 'x' },
      { time: later, f: [1, 'x'] },
      { time: later, e: 'x' },
    ];
    expect(placesOf(await journal.appendRows(second, SKIP)).map(([row]) => row)).toEqual([0, 1, 2]);
    expect(typesOf(journal.schema)).toEqual({
      time: 'Timestamp<MICROSECOND, UTC>',
      n: 'Float64',
      c: 'Float64',
      e: 'Utf8',
    });
  });

  test('finds what only the encoder refuses', async () => {
    const journal = await workbench().open({ timeColumn: 'time' });
    const time = '2026-03-04T10:00:00.000000001Z';
    const rows = [{ time }, { time: '9999-01-01', a: 1 }, { time, b: new Map([[null, 1]]) }];
    expect(placesOf(await journal.appendRows(rows, SKIP)).map(([row]) => row)).toEqual([1, 2]);
    expect(typesOf(journal.schema)).toEqual({ time: 'Timestamp<NANOSECOND, UTC>' });
  });

  test('equals an append of the good rows alone, which no rejected row could have joined', async () => {
    const { open, root } = workbench();
    await forSeeds(40, async (random, seed) => {
      const value = (depth) =>
        random.pick([
          () => random.pick([1, 2, 2.5, 2 ** 40, null, 'x', '1.5', true, 3n]),
          () => 1,
          () => (depth > 1 ? null : random.pick([() => [value(depth + 1)], () => record(depth + 1)])()),
        ])();
      const record = (depth) =>
        Object.fromEntries(range(0, random.int(0, 2)).map(() => [random.pick([...'abcd']), value(depth)]));
      const schema = new arrow.Schema([
        new arrow.Field('a', new arrow.Int32(), random.chance(0.7)),
        new arrow.Field('b', new arrow.Null(), true),
      ]);
      const options = {
        schema,
        evolveSchema: random.chance(0.7),
        widenTypes: random.chance(0.5),
        maxFields: 7,
        durability: 'relaxed',
      };
      const rows = range(0, 12).map(() => record(0));
      const [skipping, strict] = await Promise.all(['a', 'b'].map((name) => open(options, `${root}/${name}${seed}`)));
      const { rejected } = await skipping.appendRows(rows, SKIP);
      const isGood = (at) => !rejected.some(({ row }) => row === at);
      for (const { row } of rejected)
        await failure(strict.appendRows(rows.filter((_, at) => at === row || isGood(at))));
      await strict.appendRows(rows.filter((_, at) => isGood(at)));
      expect(typesOf(skipping.schema)).toEqual(typesOf(strict.schema));
      expect(await skipping.read().toRows()).toEqual(await strict.read().toRows());
      await Promise.all([skipping.close(), strict.close()]);
    });
  });
});

describe('limits', () => {
  const TOO_MANY = { code: 'TOO_LARGE', message: expect.stringMatching(/limit is 4\b.*type json.*maxFields/) };

  test('maxFields holds for rows, Arrow data, imports and the schema option, and counts nested fields', async () => {
    const options = { maxFields: 4, evolveSchema: true };
    await expect(
      workbench().open({ ...options, schema: { a: 'struct(b=list(int8),c=bool)', d: 'bool' } }),
    ).rejects.toMatchObject(TOO_MANY);
    await expect(workbench().open({ maxFields: 20_001 })).rejects.toThrow('at most 20000');
    const journal = await workbench().open(options);
    for (const keys of [5, 2]) {
      await expect(journal.appendRows([wide(keys)])).rejects.toMatchObject({ ...TOO_MANY, row: 0 });
      await expect(journal.append(arrow.tableFromJSON([wide(keys)]))).rejects.toMatchObject(TOO_MANY);
      await expect(journal.import(arrow.tableFromJSON([wide(keys)]))).rejects.toMatchObject(TOO_MANY);
      await journal.appendRows([{ a: { b: [1] } }]);
    }
    expect(placesOf(await journal.appendRows([wide(5000), { last: 1 }], SKIP))).toEqual([[0, 'k1', 'TOO_LARGE']]);
    expect(Object.keys(typesOf(journal.schema))).toEqual(['a', 'last']);
  });

  test('a journal that is past maxFields takes appends that add no field', async () => {
    const { open, reopen } = workbench();
    let journal = await open();
    await journal.appendRows([{ ...wide(9), later: null }]);
    journal = await reopen(journal, { maxFields: 4, evolveSchema: true });
    await journal.appendRows([{ k1: 1, later: 'typed' }]);
    await journal.append(arrow.tableFromJSON([{ k2: 1 }]));
    await expect(journal.appendRows([{ more: 1 }])).rejects.toMatchObject(TOO_MANY);
    expect(journal.stats().rows).toBe(3);
  });

  test.each([
    ['a number under a key of its own', range(0, 15_000).map((row) => ({ [`k${row}`]: row })), 'type json'],
    ['such a key in a list', [{ items: range(0, 15_000).map((row) => ({ [`k${row}`]: row })) }], 'type json'],
    ['long text', Array(1100).fill({ text: 'x'.repeat(2 ** 20) }), 'smaller parts'],
  ])('rows past 1 GiB are measured and not built: %s', async (_, rows, remedy) => {
    const journal = await workbench().open();
    const error = await failure(journal.appendRows(rows));
    expect(error).toMatchObject({ code: 'TOO_LARGE', message: expect.stringMatching(`^The rows need.*${remedy}`) });
  });
});

test('a scan has its schema without rows, and its errors when it is used', async () => {
  const journal = await workbench().open();
  expect([(await journal.read().schema).fields, await journal.read().toRows()]).toEqual([[], []]);
  await journal.appendRows([{ a: 1, b: 'x' }]);
  expect(typesOf(await journal.read({ columns: ['b'], from: 1 }).schema)).toEqual({ b: 'Utf8' });
  const scan = journal.read({ columns: ['c'] });
  for (const use of [scan.schema, scan.toRows(), scan.rows().next()])
    await expect(use).rejects.toThrow('no column "c"');
});
