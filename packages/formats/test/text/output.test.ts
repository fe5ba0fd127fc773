import { execFileSync } from 'node:child_process';
import { createReadStream, lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { DuckDBInstance } from '@duckdb/node-api';
import { Float32, Float64, Table, Type, tableFromArrays, Utf8, vectorFromArray } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { plainRows, randomBatch, randomSchema } from '../../../ipc/test/support/model.ts';
import { forSeeds } from '../../../ipc/test/support/random.ts';
import { cellFormatters, encodeBatches, encodeFor, readBatches, writeBatches } from '../../src/index.ts';
import { collect, joined, otherWriter } from '../support/columnar.ts';
import { folder, inPieces, read, textRows, typesOf } from './support.ts';

const BIRDSTRIKES = fileURLToPath(new URL('../../node_modules/vega-datasets/data/birdstrikes.csv', import.meta.url));
const encoded = async (batches, options) => String(await joined(encodeBatches(batches, options)));
const texts = (values) => new Table({ a: vectorFromArray(values, new Utf8()) }).batches;

/** Random bits make NaN payloads, hours past 24 and years past a million, which text cannot hold. */
const isExpressible = ({ typeId, unit, isOrdered }) =>
  ![Type.Union, Type.Float, Type.Time, Type.Date].includes(typeId) &&
  !isOrdered &&
  !(typeId === Type.Timestamp && unit < 2);

describe.each(['csv', 'tsv', 'jsonl', 'json'] as const)('%s', (format) => {
  test('reads back equal, whatever the types', async () => {
    await forSeeds(60, async (random) => {
      const schema = randomSchema(random, { accepts: isExpressible });
      const { batch, rows } = randomBatch(random, schema, random.int(1, 12));
      const text = await encoded([batch], { format, schema });
      expect(plainRows(await collect(readBatches(inPieces(text, 97), { schema })))).toEqual(rows);
    });
  });

  test('writes a UUID as DuckDB does, at any depth, and reads it back', async () => {
    const [path, id] = [folder()('ids.parquet'), '0123abcd-89ef-4a5b-8c7d-fedcba987654'];
    const duckdb = await (await DuckDBInstance.create(':memory:')).connect();
    await duckdb.run(`copy (select id, [id] ids from (values (null), (uuid '${id}')) t(id)) to '${path}'`);
    const batches = await collect(readBatches(path));
    expect(textRows(batches)).toEqual([
      [null, '[null]'],
      [id, `["${id}"]`],
    ]);
    const text = await encoded(batches, { format });
    expect(text.split(id)).toHaveLength(3);
    const again = await collect(readBatches(inPieces(text, 50), { schema: batches[0].schema }));
    expect(plainRows(again)).toEqual(plainRows(batches));
  });

  test('keeps floats bit for bit', async () => {
    const values = [0.1, -0, 1, 5e-324, 1.7976931348623157e308, 2 ** 70, 123_456_789.125, 1 / 3, NaN, -Infinity, null];
    const table = new Table({ a: vectorFromArray(values, new Float64()), b: vectorFromArray(values, new Float32()) });
    const text = await encoded(table.batches, { format });
    expect(plainRows(await collect(readBatches(inPieces(text, 50), { schema: table.schema })))).toEqual(
      plainRows(table),
    );
  });

  test('keeps text that looks like syntax', async () => {
    const values = ['a', null, '', ' ', '\\N', 'NA', 'x;y', '"', '\r', ' "x"', '\ufeffa', '\x1a', '1;2'];
    for (const names of [['a'], ['a', 'NA']]) {
      const table = new Table(
        Object.fromEntries(names.map((name) => [name, vectorFromArray([...values, name], new Utf8())])),
      );
      const { rows } = await read(await encoded(table.batches, { format }));
      expect(rows).toEqual([...values.map((value) => names.map(() => value)), names]);
    }
  });
});

test('a UUID column takes capitals, bare digits and Base64, and refuses other text', async () => {
  const [{ schema }] = await collect(readBatches(otherWriter('logical-types.parquet')));
  const idOf = async (text) => (await read(`id\n${text}\n`, { schema, format: 'csv' })).rows[0][0];
  const id = '0123abcd-89ef-4a5b-8c7d-fedcba987654';
  const digits = id.replaceAll('-', '');
  for (const text of [id.toUpperCase(), digits, Buffer.from(digits, 'hex').toString('base64')])
    expect(await idOf(text)).toBe(id);
  for (const text of [id.slice(1), `${id}0`, id.replace('a', 'g'), 'AAAA'])
    await expect(idOf(text)).rejects.toThrow(/Line 2.*is not a UUID/);
});

test('times keep their spelling from the least to the greatest', async () => {
  const types = {
    a: 'timestamp(ns,UTC)',
    b: 'date',
    c: 'time(ns)',
    d: 'timestamp(s)',
    e: 'duration(ms)',
    f: 'float16',
  };
  const text =
    'a,b,c,d,e,f\n' +
    '1677-09-21T00:12:43.145224192Z,-000001-12-31,00:00:00,0001-01-01T00:00:00,PT-0.001S,0.1\n' +
    '2262-04-11T23:47:16.854775807Z,+300000-02-29,23:59:59.999999999,9999-12-31T23:59:59,PT100S,65500.0\n';
  const batches = await collect(readBatches(inPieces(text, 64), { types }));
  expect(plainRows(batches).map(([a]) => a)).toEqual([-(2n ** 63n), 2n ** 63n - 1n]);
  expect(await encoded(batches, { format: 'csv' })).toBe(text);
});

test('control characters do not reach a terminal', async () => {
  const value = '\x1b[2J\x9b\x7f\u202e\r\né';
  const safe = '\\u001b[2J\\u009b\\u007f\\u202e\\r\\né';
  expect(await encoded(texts([value]), { format: 'jsonl' })).toBe(`{"a":"${safe}"}\n`);
  expect(String(await joined(encodeFor(texts([value]), { format: 'csv' }, { terminal: true })))).toBe(`a\n${safe}\n`);
  expect(cellFormatters(texts([value])[0], { terminal: true })[0](0)).toBe(safe);
});

test('formulas are kept as text on request, and numbers are left alone', async () => {
  const { batches } = tableFromArrays({ '=a': ['=1+1', '@x', 'ok'], n: Int32Array.of(-1, 2, 3) });
  expect(await encoded(batches, { format: 'csv', escapeFormulas: true })).toBe("'=a,n\n'=1+1,-1\n'@x,2\nok,3\n");
  expect(await encoded(batches, { format: 'csv' })).toContain('\n=1+1,-1\n');
});

test('birdstrikes.csv gets sensible types, and DuckDB finds every export equal to it', async () => {
  const batches = await collect(readBatches(BIRDSTRIKES));
  expect(Object.entries(typesOf(batches[0].schema)).filter(([, type]) => type !== 'Utf8')).toEqual([
    ['Flight Date', 'Date32<DAY>'],
    ...['Cost Other', 'Cost Repair', 'Cost Total $', 'Speed IAS in knots'].map((name) => [name, 'Int64']),
  ]);
  const duck = await (
    await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false', threads: '1' })
  ).connect();
  await duck.run(`create table original as from '${BIRDSTRIKES}'`);
  const path = folder();
  for (const name of ['out.csv.gz', 'out.tsv', 'out.jsonl', 'out.json', 'out.parquet']) {
    await writeBatches(path(name), batches);
    const [ours, theirs] = [`from '${path(name)}'`, 'from original'];
    const sql = `select (select count(*) ${ours}), count(*) from ((${ours} except all ${theirs}) union all (${theirs} except all ${ours}))`;
    expect((await duck.runAndReadAll(sql)).getRows()).toEqual([[10_000n, 0n]]);
  }
});

test.each(['a.arrow', 'a.arrows', 'a.arrow.gz', 'a.parquet', 'a.parquet.gz'])(
  '%s is read from a path or a pipe',
  async (name) => {
    const path = folder()(name);
    await writeBatches(path, texts(['x', null]));
    for (const source of [path, createReadStream(path)]) {
      expect(textRows(await collect(readBatches(source)))).toEqual([['x'], [null]]);
    }
  },
);

test('a failed write leaves the old file and nothing else', async () => {
  const path = folder();
  async function* failing() {
    yield* texts(['x']);
    throw new Error('no more');
  }
  await expect(writeBatches(path('a.csv.gz', 'old'), failing())).rejects.toThrow(/^no more$/);
  await expect(writeBatches(path('b.csv'), texts(['x']), { signal: AbortSignal.abort() })).rejects.toThrow('aborted');
  await expect(writeBatches(path('c.xyz'), [])).rejects.toThrow('--format');
  expect([readdirSync(path('.')), readFileSync(path('a.csv.gz'), 'utf8')]).toEqual([['a.csv.gz'], 'old']);
});

test.skipIf(process.platform === 'win32')('links and named pipes are written through, not replaced', async () => {
  const path = folder();
  symlinkSync('real.csv', path('link.csv'));
  await writeBatches(path('link.csv'), texts(['x']));
  expect([lstatSync(path('link.csv')).isSymbolicLink(), readFileSync(path('real.csv'), 'utf8')]).toEqual([
    true,
    'a\nx\n',
  ]);
  execFileSync('mkfifo', [path('pipe')]);
  const [batches] = await Promise.all([
    collect(readBatches(path('pipe'))),
    writeBatches(path('pipe'), texts(['x']), { format: 'jsonl' }),
  ]);
  expect([textRows(batches), lstatSync(path('pipe')).isFIFO()]).toEqual([[['x']], true]);
});
