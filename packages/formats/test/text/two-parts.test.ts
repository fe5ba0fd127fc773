import { readdirSync, readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { isJson } from '@arrow-journal/ipc';
import { Field, Schema, Utf8 } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { seeded } from '../../../ipc/test/support/random.ts';
import { encodeBatches, ingestFiles } from '../../src/index.ts';
import { joined } from '../support/columnar.ts';
import { lines, read, setUp, typesOf } from './support.ts';

const DATA = new URL('../../node_modules/vega-datasets/data/', import.meta.url);
const MAX_ROWS = 1000;
const GROWS = { evolveSchema: true, widenTypes: true };

/** The header and the rows of a table, as text. Returns undefined for a file that is not a table. */
function tableOf(name) {
  const text = readFileSync(new URL(name, DATA), 'utf8');
  if (!name.endsWith('.json')) {
    const [header, ...rows] = text.match(/(?:"[^"]*"|[^"\n])+\n?/g);
    return { header, rows: rows.slice(0, MAX_ROWS) };
  }
  const rows = JSON.parse(text);
  const isTable = Array.isArray(rows) && rows.length > 1 && rows.every((row) => row?.constructor === Object);
  return isTable ? { header: '', rows: rows.slice(0, MAX_ROWS).map((row) => `${JSON.stringify(row)}\n`) } : undefined;
}

/** Ingests each text in a run of its own. Returns the first error, or else the rows as objects. */
async function ingestInTurn(texts, options) {
  const { path, journal, ingest } = await setUp(options);
  for (const [at, text] of texts.entries()) {
    const { error } = await ingest(path(`part-${at}`, text));
    if (error) return { error };
  }
  const json = String(await joined(encodeBatches(journal.read(), { format: 'json' })));
  return { types: typesOf(journal.schema), json, rows: JSON.parse(json) };
}

test.for(readdirSync(DATA).filter((name) => /\.(csv|tsv|json)$/.test(name)))(
  '%s in two parts gives the values of the whole, or says what to do',
  async (name, { skip }) => {
    const { header, rows } = tableOf(name) ?? skip('It is not a table.');
    const whole = await ingestInTurn([header + rows.join('')], GROWS);
    expect(whole.rows).toHaveLength(rows.length);
    for (const cut of [Math.ceil(rows.length / 10), seeded(rows.length).int(1, rows.length - 1)]) {
      const parts = [rows.slice(0, cut), rows.slice(cut)].map((part) => header + part.join(''));
      const { error, rows: values } = await ingestInTurn(parts, GROWS);
      // Its county ids look like numbers until the first one with a leading 0.
      if (error && name === 'species.csv') expect(error.message).toContain('--types county_id=string');
      else expect(error ?? values, `Cut after ${cut} rows`).toEqual(whole.rows);
    }
  },
);

describe.each([
  ['{"v":null}', '{"v":9.5}', {}],
  ['{"v":[]}', '{"v":[{"n":1}]}', {}],
  ['{"v":{}}', '{"v":{"x":{}}}', {}],
  ['{"v":{"x":null,"y":[[]]}}', '{"v":{"x":"a","y":[[true]]}}', {}],
  ['k,v\na,', 'b,2026-03-04', {}],
  ['{"v":{"x":1}}', '{"v":{"x":2,"y":3}}', { evolveSchema: '--evolve-schema' }],
  ['{"v":[{"x":1}]}', '{"v":[{"y":3}]}', { evolveSchema: '--evolve-schema' }],
  ['{"v":20,"w":[1]}', '{"v":20.5,"w":[0.5]}', { widenTypes: '--widen-types' }],
  ['{"v":"2026-03-04T10:00:00.123Z"}', '{"v":"2026-03-06T10:00:00.123456789Z"}', { widenTypes: '--widen-types' }],
  ['k,v\na,10:00:00', 'b,10:00:00.123456789', { widenTypes: '--widen-types' }],
  ['k,v\na,-1', 'b,9223372036854775808', { widenTypes: '--widen-types' }],
  ['k,v\na,1', 'b,0.5\nc,0.12345678901234567891', { widenTypes: '--widen-types' }],
  ['k,v\na,0.12345678901234567891', 'b,0.123456789012345678912', { widenTypes: '--widen-types' }],
])('%j and then %j', (first, second, needed) => {
  const parts = [first, first.startsWith('k') ? `k,v\n${second}` : second];
  const options = Object.fromEntries(Object.keys(needed).map((option) => [option, true]));

  test('give the values of the whole', async () => {
    expect((await ingestInTurn(parts, options)).json).toBe((await ingestInTurn([`${first}\n${second}`], {})).json);
  });

  for (const flag of Object.values(needed)) {
    test(`need ${flag}`, async () => expect((await ingestInTurn(parts, {})).error.message).toContain(flag));
  }
});

test.each([
  ['k,v\na,1', 'k,v\nb,many', '--types v=string'],
  ['k,v\na,2026-03-04', 'k,v\nb,2026-03-04T10:00:00', '--types v=timestamp'],
  ['k,v\na,0.5', 'k,v\nb,0.12345678901234567891', '--types v=float64'],
  ['{"v":{"a":1}}', lines(200, (at) => `{"v":{"u${at}":1}}`), '--types v=json'],
])('%j and then what no type can grow to say what to do', async (first, second, advice) => {
  expect((await ingestInTurn([first, second], GROWS)).error.message).toContain(advice);
});

test('a number that a known column rounds is a warning', async () => {
  const { path, warningsOf } = await setUp({ schema: { v: 'float64' } });
  expect(await warningsOf(path('a', 'v\n0.30000000000000004\n0.12345678901234567891\n'))).toEqual([
    expect.stringMatching(/Line 3, column "v": .* is rounded/),
  ]);
});

test('only the column whose value does not fit is widened', async () => {
  const { path, journal, warningsOf } = await setUp({ ...GROWS, schema: { a: 'int8', b: 'int8' } });
  await warningsOf(path('a', 'a,b\n1,2\n3,400\n'));
  expect(typesOf(journal.schema)).toEqual({ a: 'Int8', b: 'Int64' });
});

test('the columns of a stream wait for their values, and grow', async () => {
  const { journal, stored } = await setUp({ widenTypes: true });
  const pipe = new PassThrough();
  const running = ingestFiles(journal, pipe);
  pipe.write('{"a":1,"b":null}\n');
  await expect.poll(() => journal.stats().endOffset, { timeout: 60_000 }).toBe(1);
  pipe.end('{"a":1.5,"b":true}\n');
  await running;
  expect(await stored()).toEqual(['1.0,', '1.5,true']);
});

describe('a json column', () => {
  const values = [
    '{"a":[1,9007199254740993]}',
    '"12"',
    '12',
    '"abc"',
    '1.00000000000000000001',
    '"a \\"b\\"\\n"',
    'false',
    'null',
  ];
  const text = lines(values.length, (at) => `{"n":${at},"v":${values[at]}}`);

  test.each(['jsonl', 'csv'])('takes any value, and goes through %s unchanged', async (format) => {
    const [first, second] = [await setUp(), await setUp({ schema: { n: 'int64', v: 'json' } })];
    expect(await first.warningsOf(first.path('a', text), { types: { v: 'json' } })).toEqual([]);
    expect(
      await second.warningsOf(second.path('b', await joined(encodeBatches(first.journal.read(), { format })))),
    ).toEqual([]);
    expect(String(await joined(encodeBatches(second.journal.read(), { format: 'jsonl' })))).toBe(text);
    expect((await second.journal.read().toRows())[1].v).toBe('12');
  });

  test('that has only the Arrow extension takes and gives a string as JSON text', async () => {
    const schema = new Schema([new Field('v', new Utf8(), true, new Map([['ARROW:extension:name', 'arrow.json']]))]);
    const { path, journal, warningsOf, stored } = await setUp({ schema });
    expect(await warningsOf(path('a', '{"v":"[1]"}\n{"v":[2]}\n'))).toEqual([]);
    expect(await stored()).toEqual(['[1]', '[2]']);
    expect(String(await joined(encodeBatches(journal.read(), { format: 'jsonl' })))).toBe('{"v":"[1]"}\n{"v":"[2]"}\n');
  });

  test('is written on one line, and holds only JSON', async () => {
    const { path, journal, ingest } = await setUp({ schema: { v: 'json' } });
    await ingest(path('a', '{"v":{\n  "a": [NaN, -Infinity]\n}}'));
    expect(String(await joined(encodeBatches(journal.read(), { format: 'jsonl' })))).toBe(
      '{"v":{"a": ["NaN", "-Infinity"]}}\n',
    );
    await expect(read('v\nplain\n', { types: { v: 'json' } })).rejects.toThrow(/Line 2.*is not JSON/);
  });

  test('is chosen for objects that are keyed by data, and named where there are too many keys', async () => {
    const { path, journal, ingest } = await setUp({ maxFields: 20, evolveSchema: true });
    await ingest(
      path(
        'a',
        lines(200, (at) => `{"v":{"u${at}":1}}`),
      ),
    );
    expect(journal.schema.fields.map(isJson)).toEqual([true]);
    for (const count of [30, 17_000]) {
      expect(
        (
          await ingest(
            path(
              `b${count}`,
              lines(count, (at) => `{"u${at}":1}`),
            ),
          )
        ).error.message,
      ).toMatch(/\bjson\b/);
    }
  });
});
