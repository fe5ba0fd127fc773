import * as arrow from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { allRows, encodeRows, parseField, RowIterator, TableSpec } from '../src/index.ts';
import { refusal, rowsOf as storedRows, take } from './support/codec.ts';
import { randomBatch, randomSchema } from './support/model.ts';
import { forSeeds } from './support/random.ts';
import { field, readBack, rowsOf, specOf } from './support/rows.ts';

const { Type } = arrow;
const named = (type) => new TableSpec([parseField('v', type)]);
const out = async (spec, values) => (await allRows(spec, encodeRows(spec, rowsOf(values)))).map(({ v }) => v);

/** Drops the payloads of NaNs, which a JavaScript number does not keep, by reading floats as numbers. */
function comparable(type, plain) {
  if (plain === null) return null;
  if (type.typeId === Type.Dictionary) return comparable(type.dictionary, plain);
  if (type.typeId === Type.Struct) return plain.map((each, at) => comparable(type.children[at].type, each));
  if (type.children?.length) return plain.map((each) => comparable(type.children[0].type, each));
  if (type.typeId !== Type.Float) return plain;
  const bits = BigInt.asUintN((16 << type.precision) - 1, BigInt(plain));
  return bits > [0x7c00n, 0x7f800000n, 0x7ff0000000000000n][type.precision] ? 'NaN' : plain;
}

describe('rows that came out go back in', () => {
  test('with the same stored values, for random Arrow data', async () => {
    // Random bits are mostly no time of day, and random maps repeat their keys. The next test has those types.
    const accepts = (type) => ![Type.Union, Type.Time, Type.Map].includes(type.typeId) && !type.isOrdered;
    await forSeeds(300, async (random) => {
      const schema = randomSchema(random, { accepts });
      const sample = randomBatch(random, schema, random.pick([1, 7, 21]));
      const { spec, batches } = take(sample.batch, schema);
      const again = storedRows({ spec, batches: encodeRows(spec, await allRows(spec, batches)) });
      const plain = (rows) => rows.map((row) => comparable(new arrow.Struct(schema.fields), row));
      expect(plain(again)).toEqual(plain(sample.rows));
    });
  });

  test('and come out the same, for the random rows of every type that can be appended', async () => {
    const seen = new Set();
    const note = (type) => {
      seen.add(type.typeId);
      for (const child of (type.dictionary ?? type).children ?? []) note(child.type);
    };
    await forSeeds(300, async (random) => {
      const schema = randomSchema(random, { accepts: (type) => !type.isOrdered && !type.keysSorted, depth: 2 });
      for (const column of schema.fields) {
        const one = new arrow.Schema([column]);
        const { spec, batches } = take(randomBatch(random, one, 1).batch, one);
        let appended: ReturnType<typeof encodeRows>;
        try {
          appended = encodeRows(spec, await allRows(spec, batches));
        } catch (error) {
          expect(error.message).toMatch(/Give a time of day|same key twice|one of its members|not nullable/);
          continue;
        }
        const rows = await allRows(spec, appended);
        expect(await allRows(spec, encodeRows(spec, rows))).toEqual(rows);
        note(column.type);
      }
    });
    expect([...seen]).toEqual(expect.arrayContaining([Type.Union, Type.Time, Type.Map, Type.Dictionary]));
  });
});

test.each([
  ['int32', [-(2 ** 31), null, 7]],
  ['int64', [-(2n ** 63n), 2n ** 53n + 1n]],
  ['uint64', [2n ** 64n - 1n]],
  ['float16', [-0, 1.5, Number.NaN]],
  ['decimal(38,9)', ['-99999999999999999999999999999.999999999', '0.000000001']],
  ['decimal(76,0)', ['9'.repeat(76), '-1']],
  ['string', ['', 'a', '\ufeffmark', 'more than twelve bytes', '日本語']],
  ['string', ['abc', 'axc', 'abc', 'ab', 'abc']],
  ['string', ['ascii', 'more than twelve bytes', null, '']],
  ['binary', [Uint8Array.of(0, 255), new Uint8Array()]],
  ['date', [new Date('1969-12-31'), 2n ** 31n - 1n]],
  ['timestamp(s)', [new Date(-1000), 2n ** 62n]],
  ['timestamp(ms,UTC)', [new Date(8.64e15), new Date(-1), 8_640_000_000_000_001n]],
  ['timestamp(us)', ['1969-12-31T23:59:59.999999Z', '+200000-01-01T00:00:00.000001Z', 2n ** 63n - 1n]],
  [
    'timestamp(ns,UTC)',
    ['2026-03-01T12:00:00.123456789Z', '2026-03-01T12:00:00.000000001Z', '2026-03-02T00:00:59.000000000Z'],
  ],
  ['time(s)', ['23:59:59']],
  ['time(ns)', ['00:00:00.000000001']],
  ['duration(ns)', [-(2n ** 63n)]],
  ['list(struct(a=bool,b=list(int8)))', [[{ a: true, b: [1, null] }, null], [], null]],
])('%s comes out as it went in', async (type, values) => {
  expect(await out(named(type), values)).toStrictEqual(values);
});

test('keys such as __proto__ stay data, in rows, structs and json', async () => {
  const spec = new TableSpec([parseField('__proto__', 'struct(__proto__=json,constructor=string)')]);
  const text = '{"__proto__":{"__proto__":{"__proto__":{"admin":true}},"constructor":"x"}}';
  const [row] = await allRows(spec, encodeRows(spec, [JSON.parse(text)]));
  expect(JSON.stringify(row)).toBe(text);
  expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
});

test.each(['__proto__', 'a: process.exit(), b', 'a\n', 'a,b', '', 'class', 'row', 'read0'])(
  'the column name %j is only a key',
  async (name) => {
    const spec = new TableSpec([parseField(name, 'int8')]);
    const [row] = await allRows(spec, encodeRows(spec, [{ [name]: 1 }]));
    expect(Object.entries(row)).toEqual([[name, 1]]);
  },
);

test('rows share no memory with each other or with the batch', async () => {
  const spec = specOf(new arrow.Dictionary(new arrow.Binary(), new arrow.Int8()));
  const batches = encodeRows(spec, rowsOf([Uint8Array.of(1), Uint8Array.of(1)]));
  const [first, second] = await allRows(spec, batches);
  first.v[0] = 9;
  expect([second, ...(await allRows(spec, batches))]).toEqual(rowsOf(Array(3).fill(Uint8Array.of(1))));
});

test('a value that a plain object cannot hold is refused, and not dropped', async () => {
  const entries = new arrow.Struct([field('key', new arrow.Int32(), false), field('value', new arrow.Utf8())]);
  const map = new Map().set(1, 'a').set(1n, 'b');
  await expect(out(specOf(new arrow.Map_(field('entries', entries, false))), [map])).rejects.toThrow('same key twice');

  const twice = new TableSpec([parseField('v', 'int32'), parseField('v', 'int32')]);
  const [batch] = encodeRows(twice, [{ v: 1 }]);
  expect(await allRows(twice, [batch])).toEqual([{ v: 1 }]);
  const both = { rows: 1, columns: [batch.columns[0], batch.columns[0]] };
  await expect(allRows(twice, [both])).rejects.toMatchObject({ code: 'UNSUPPORTED_TYPE', column: 'v' });
});

describe('the row iterator', () => {
  function iterate(...lists) {
    const spec = named('json');
    const source = { isOpen: true };
    async function* batches() {
      try {
        for (const texts of lists) yield [spec, encodeRows(named('string'), rowsOf(texts))[0]];
      } finally {
        source.isOpen = false;
      }
    }
    return { source, rows: new RowIterator(batches()) };
  }

  test('answers calls that overlap in their order', async () => {
    const { rows } = iterate(['1', '2'], ['3']);
    const steps = await Promise.all(Array.from({ length: 5 }, () => rows.next()));
    expect(steps.map(({ done, value }) => done || value.v)).toEqual([1, 2, 3, true, true]);
  });

  test.each([[['1', '2', '3']], [['1', '{', '3']], [['{', '2']]])(
    'closes its source on break or an error: %o',
    async (texts) => {
      const { source, rows } = iterate(texts, ['4']);
      const consume = async () => {
        for await (const { v } of rows) if (v === 2) return 'left';
      };
      expect(await consume().catch((error) => error.code)).toBe(texts.includes('{') ? 'INVALID_INPUT' : 'left');
      expect([source.isOpen, (await rows.next()).done]).toEqual([false, true]);
    },
  );
});

describe('json', () => {
  test('takes any JSON value, and stores text that another reader parses', async () => {
    const values = [{ a: [1, { b: null }], 'k"': 'x' }, [], {}, 'text', '{"a":1}', '\ud800', 1.5, 1e300, false, null];
    const spec = named('json');
    expect(spec.columns[0].metadata.get('ARROW:extension:name')).toBe('arrow.json');
    expect((await readBack(spec, encodeRows(spec, rowsOf(values)))).map((text) => JSON.parse(text))).toEqual(values);
    expect(await out(spec, values)).toEqual(values);
    expect(await out(named('list(struct(a=json))'), [[{ a: [{}] }, { a: 'x' }]])).toEqual([[{ a: [{}] }, { a: 'x' }]]);
  });

  test('keeps long integers exact, and numbers as numbers', async () => {
    const values = [{ id: 1700000000123000000n, n: 2 ** 60, s: '12345678901234567890' }, -(2n ** 70n), -0, 0.1 + 0.2];
    expect(await out(named('json'), values)).toEqual(values);
  });

  test.each([[Number.NaN], [{ at: new Date(0) }], [[new Map()]], [{ f() {} }], [Uint8Array.of(1)]])(
    'refuses %o, which JSON would change',
    (value) =>
      expect(refusal(() => encodeRows(named('json'), rowsOf([1, value])))).toMatch(/Row 1, column "v": .* is not JSON/),
  );

  test('refuses a cycle', () => {
    const value = {};
    value.self = value;
    expect(refusal(() => encodeRows(named('json'), rowsOf([value])))).toMatch(/^INVALID_INPUT.*contains itself/);
  });

  test('in a field that a program gave the extension itself, a string is JSON text both ways', async () => {
    const spec = new TableSpec([
      new arrow.Field('v', new arrow.Utf8(), true, new Map([['ARROW:extension:name', 'arrow.json']])),
    ]);
    const values = ['{"a":1}', { a: 1 }, '"quoted"', 'null', 'not json'];
    expect(await readBack(spec, encodeRows(spec, rowsOf(values)))).toEqual(values.with(1, '{"a":1}'));
    expect(await out(spec, values)).toEqual(values.with(0, { a: 1 }));
  });
});
