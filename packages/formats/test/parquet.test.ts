import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { DuckDBInstance } from '@duckdb/node-api';
import * as arrow from 'apache-arrow';
import pl from 'nodejs-polars';
import { expect, test } from 'vitest';
import { plainRows, plainSchema, plainType, randomBatch, randomSchema } from '../../ipc/test/support/model.ts';
import { seeded } from '../../ipc/test/support/random.ts';
import { readParquet, writeParquet } from '../src/index.ts';
import { batchesOf, collect, joined, scratchFile } from './support/columnar.ts';

const { Field, Table, TimeUnit, Type } = arrow;
const duckdb = await (await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })).connect();
const query = async (sql) => (await duckdb.runAndReadAll(sql)).getRowsJS();

const written = async (table, options?) =>
  scratchFile(await joined(writeParquet(table.schema, table.batches, options)));
const raw = (type, data, length = data.length) =>
  new Table({ v: arrow.makeVector(arrow.makeData({ type, data, length })) });
const built = (type, values) => new Table({ v: arrow.vectorFromArray(values, type) });
const numbers = (rows) => arrow.tableFromArrays({ n: Int32Array.from({ length: rows }, (_, at) => at) });
const item = (type) => new Field('item', type, true);

function fitsParquet(type) {
  if (type.typeId === Type.Decimal) return type.scale >= 0 && type.scale <= type.precision;
  if (type.typeId === Type.Struct) return new Set(type.children.map(({ name }) => name)).size === type.children.length;
  // Random seconds overflow as milliseconds.
  if (type.typeId === Type.Timestamp || type.typeId === Type.Time) return type.unit !== TimeUnit.SECOND;
  return ![Type.Union, Type.Interval].includes(type.typeId) && type.byteWidth !== 0 && type.listSize !== 0;
}

test('any schema comes back exactly, or is refused before the first byte', async () => {
  let exact = 0;
  for (let seed = 1; seed <= 60; seed++) {
    const random = seeded(seed);
    const schema = randomSchema(random, { accepts: fitsParquet });
    const samples = [5, 0, 30].map((rows) => randomBatch(random, schema, rows));
    const given = samples.map(({ batch }) => batch);
    const chunks = writeParquet(schema, given, { rowGroupRows: 20 });
    const first = await chunks.next().catch((error) => error);
    if (first.code === 'UNSUPPORTED_TYPE') continue;
    expect(first, `seed ${seed}`).toMatchObject({ done: false });
    const batches = await batchesOf(readParquet(scratchFile(Buffer.concat([first.value, await joined(chunks)]))));
    expect(plainRows(batches), `seed ${seed}`).toEqual(samples.flatMap(({ rows }) => rows));
    if (!JSON.stringify(plainSchema(schema)).includes('"isOrdered":true')) {
      expect(plainSchema(batches[0].schema), `seed ${seed}`).toEqual(plainSchema(schema));
    }
    exact++;
  }
  expect(exact).toBeGreaterThan(40);
});

// biome-ignore format: one type a line
test.each([
  [raw(new arrow.Int64(), BigInt64Array.of(-9007199254740993n)), '-9007199254740993'],
  [raw(new arrow.Uint64(), BigUint64Array.of(2n ** 64n - 1n)), '18446744073709551615'],
  [raw(new arrow.Uint32(), Uint32Array.of(2 ** 32 - 1)), '4294967295'],
  [raw(new arrow.Float16(), Uint16Array.of(0x3e00)), '1.5'],
  [raw(new arrow.Decimal(2, 9, 32), Int32Array.of(-12345), 1), '-123.45'],
  [raw(new arrow.Decimal(2, 18, 64), Uint32Array.of(1, 1), 1), '42949672.97'],
  [raw(new arrow.Decimal(3, 38, 128), Uint32Array.of(1, 0, 1, 0), 1), '18446744073709551.617'],
  [raw(new arrow.TimestampNanosecond(), BigInt64Array.of(1700000000123456789n)), '2023-11-14 22:13:20.123456789'],
  [raw(new arrow.TimestampSecond(), BigInt64Array.of(-1n)), '1969-12-31 23:59:59'],
  [raw(new arrow.DateDay(), Int32Array.of(19675)), '2023-11-14'],
  [raw(new arrow.DateMillisecond(), BigInt64Array.of(86_400_001n)), '1970-01-02 00:00:00.001'],
  [raw(new arrow.TimeSecond(), Int32Array.of(3661)), '01:01:01'],
  [raw(new arrow.TimeNanosecond(), BigInt64Array.of(1n)), '00:00:00.000000001'],
  [raw(new arrow.DurationMillisecond(), BigInt64Array.of(-5n)), '-5'],
  [built(new arrow.Utf8View(), ['longer than twelve bytes']), 'longer than twelve bytes'],
  [built(new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8()), ['ü']), 'ü'],
  [built(new arrow.List(item(new arrow.Int32())), [[1, null]]), '[1, NULL]'],
  [built(new arrow.FixedSizeList(2, item(new arrow.Int32())), [[1, 2]]), '[1, 2]'],
  [built(new arrow.Struct([item(new arrow.Bool())]), [{ item: true }]), "{'item': true}"],
  [built(new arrow.Map_(item(new arrow.Struct([item(new arrow.Utf8()), item(new arrow.Int8())]))), [new Map([['a', 1]])]), '{a=1}'],
].map(([table, text]) => [String(table.schema.fields[0].type), table, text]))('%s reads the same in DuckDB, Polars and here', async (_, table, text) => {
  const path = await written(table);
  expect(await query(`select v::varchar from read_parquet('${path}')`)).toEqual([[text]]);
  const rewritten = scratchFile(pl.readParquet(readFileSync(path)).writeParquet());
  if (table.schema.fields[0].type.typeId !== Type.Map) {
    expect(await query(`select v::varchar from read_parquet('${rewritten}')`)).toEqual([[text]]);
  }
  const batches = await batchesOf(readParquet(path));
  expect(plainRows(batches)).toEqual(plainRows(table));
  expect(String(batches[0].schema.fields[0].type)).toBe(String(table.schema.fields[0].type));
});

test.each([
  new arrow.DenseUnion([0], [item(new arrow.Int8())]),
  new arrow.IntervalMonthDayNano(),
  new arrow.List(item(new arrow.IntervalDayTime())),
  new arrow.Struct([item(new arrow.Int8()), item(new arrow.Int8())]),
  new arrow.Decimal(-2, 5),
  new arrow.FixedSizeBinary(0),
])('%s is named before the first byte', async (type) => {
  await expect(writeParquet(new arrow.Schema([new Field('odd', type)]), []).next()).rejects.toMatchObject({
    code: 'UNSUPPORTED_TYPE',
    message: expect.stringContaining('Column "odd'),
  });
});

test('a value that would be cut off is refused', async () => {
  await expect(written(raw(new arrow.Decimal(0, 3), Uint32Array.of(0, 1, 0, 0), 1))).rejects.toThrow(/"v".*precision/);
  await expect(written(raw(new arrow.TimestampSecond(), BigInt64Array.of(2n ** 62n)))).rejects.toThrow(/out of range/);
  const strict = new arrow.Schema([new Field('v', new arrow.Int8(), false)]);
  await expect(joined(writeParquet(strict, built(new arrow.Int8(), [null]).batches))).rejects.toThrow(
    /"v" holds a null/,
  );
});

test('dictionaries may hold more values in all than their index type', async () => {
  const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8());
  const parts = ['x', 'y', 'z'].map((letter) =>
    built(
      type,
      Array.from({ length: 100 }, (_, at) => letter + at),
    ),
  );
  const batches = await batchesOf(readParquet(await written({ schema: parts[0].schema, batches: parts })));
  expect(plainRows(batches)).toEqual(plainRows(parts));
  expect(plainType(batches[0].schema.fields[0].type)).toEqual(plainType(type));
});

test("DuckDB's files keep nanoseconds, decimals, nesting and metadata", async () => {
  const path = scratchFile();
  const row = `timestamp_ns '2023-11-14 22:13:20.123456789' t, 12345678901234567890.12::decimal(30, 2) d, [{a: 1}] l`;
  await query(`copy (select ${row}) to '${path}' (format parquet, kv_metadata {origin: 'test'})`);
  const batches = await batchesOf(readParquet(path));
  expect(plainRows(batches)).toEqual([[1700000000123456789n, 1234567890123456789012n, [[1]]]]);
  expect([...batches[0].schema.metadata]).toEqual([['origin', 'test']]);
});

test('an interval is refused, since its months would be lost', async () => {
  const path = scratchFile();
  await query(`copy (select interval 3 month span) to '${path}' (format parquet)`);
  await expect(collect(readParquet(path))).rejects.toMatchObject({ code: 'UNSUPPORTED_TYPE' });
});

/** No writer at hand makes INT96, so this relabels a column of 12-byte values. DuckDB vouches for the result. */
async function int96File(times, metadata = {}) {
  const values = times.map((time) => {
    if (!time) return null;
    const bytes = Buffer.alloc(12);
    bytes.writeBigInt64LE(time.nanoseconds);
    bytes.writeInt32LE(time.julianDay ?? 2_440_588 + Date.parse(time.day) / 86_400_000, 8);
    return bytes;
  });
  const table = numbers(times.length).assign(built(new arrow.FixedSizeBinary(12), values));
  const schema = new arrow.Schema(table.schema.fields, new Map(Object.entries(metadata)));
  const text = (await joined(writeParquet(schema, table.batches))).toString('latin1');
  const relabelled = text
    .replace('\x15\x0e\x15\x18', '\x15\x06\x15\x18')
    .replace('\x1c\x15\x0e', '\x1c\x15\x06')
    .replace('ARROW:schema', 'other:schema');
  return scratchFile(Buffer.from(relabelled, 'latin1'));
}

test('INT96 timestamps are exact or refused, never wrapped', async () => {
  const timesIn = async (path) => plainRows(await batchesOf(readParquet(path))).map((row) => row[1]);
  const far = [{ day: '9999-12-31', nanoseconds: 1000n }, null, { day: '0001-01-01', nanoseconds: 0n }];
  const spark = await int96File(far, { 'org.apache.spark.version': '3.5.0' });
  const expected = [253402214400000001n, null, -62135596800000000n];
  expect((await query(`select epoch_us(v) from read_parquet('${spark}')`)).flat()).toEqual(expected);
  expect(await timesIn(spark)).toEqual(expected);
  expect(await timesIn(await int96File([{ day: '1969-12-31', nanoseconds: 1n }]))).toEqual([-86399999999999n]);
  await expect(timesIn(await int96File(far))).rejects.toThrow(/"v" has an INT96 time/);
});

test("an INT96 time that has wrapped around in Spark's count from Julian day 0 is read as Spark reads it", async () => {
  const [microseconds, perDay] = [9_089_380_393_200_000_000n, 86_400_000_000n];
  const julian = BigInt.asIntN(64, microseconds + 2_440_588n * perDay);
  const time = { julianDay: Number(julian / perDay), nanoseconds: (julian % perDay) * 1000n };
  const metadata = { 'org.apache.spark.version': '3.4.3' };
  expect(plainRows(await batchesOf(readParquet(await int96File([time], metadata))))).toEqual([[0, microseconds]]);
  const beyond = await int96File([{ julianDay: 2 ** 31 - 1, nanoseconds: 0n }], metadata);
  await expect(collect(readParquet(beyond))).rejects.toThrow(/"v" has an INT96 time/);
});

test('row groups are zstd, and other readers see the metadata', async () => {
  const { schema, batches } = numbers(25);
  const labelled = new arrow.Schema(schema.fields, new Map([['origin', 'test']]));
  const path = await written({ schema: labelled, batches }, { rowGroupRows: 10 });
  expect(await query(`select compression, row_group_num_rows::int from parquet_metadata('${path}')`)).toEqual([
    ['ZSTD', 10],
    ['ZSTD', 10],
    ['ZSTD', 5],
  ]);
  expect(await query(`select value::varchar from parquet_kv_metadata('${path}') where key = 'origin'`)).toEqual([
    ['test'],
  ]);
});

test('any number of rows can be skipped, and a file without rows gives its schema', async () => {
  const path = await written(numbers(25), { rowGroupRows: 10 });
  for (const skipRows of [0, 1, 10, 19, 24, 25, 26]) {
    const parts = await collect(readParquet(path, { skipRows }));
    expect(plainRows(parts.map(({ batch }) => batch))).toEqual(plainRows(numbers(25)).slice(skipRows));
    expect(parts.at(-1)).toMatchObject({ totalRows: 25, bytesRead: readFileSync(path).length });
  }
  const empty = await batchesOf(readParquet(await written({ schema: numbers(0).schema, batches: [] })));
  expect(empty.map((batch) => [batch.schema.names, batch.numRows])).toEqual([[['n'], 0]]);
});

test('the writer yields before its input ends, and closes an input that it leaves', async () => {
  const table = arrow.tableFromArrays({ n: Float64Array.from({ length: 50_000 }, (_, at) => Math.sin(at)) });
  let isClosed = false;
  function* endless() {
    try {
      for (;;) yield table.batches[0];
    } finally {
      isClosed = true;
    }
  }
  let bytes = 0;
  for await (const chunk of writeParquet(table.schema, endless(), { rowGroupRows: 50_000 })) {
    bytes += chunk.length;
    if (bytes > 2 ** 20) break;
  }
  expect(isClosed).toBe(true);
});

test('a damaged file is named, and harms no later read', async () => {
  const path = await written(numbers(1000));
  const bytes = readFileSync(path);
  const middleLost = Buffer.concat([bytes.subarray(0, 50), bytes.subarray(-600)]);
  for (const damaged of [
    '',
    'a,b\n1,2\n3,4\n',
    bytes.subarray(0, -9),
    Buffer.from(bytes).fill(255, 4, 60),
    middleLost,
  ]) {
    const bad = scratchFile(damaged);
    await expect(collect(readParquet(bad))).rejects.toMatchObject({
      code: 'INVALID_INPUT',
      message: expect.stringContaining(bad),
    });
  }
  await expect(collect(readParquet(scratchFile()))).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect(plainRows(await batchesOf(readParquet(path)))).toHaveLength(1000);
});

test('a process survives a panic of the library, prints nothing of it, and ends though a read was abandoned', async () => {
  const path = await written(numbers(25), { rowGroupRows: 10 });
  const script = `${scratchFile()}.mjs`;
  writeFileSync(
    script,
    `import { readParquet } from ${JSON.stringify(new URL('../src/parquet/read.ts', import.meta.url))};
     await readParquet(process.argv[3]).next().catch((error) => console.log(error.code, /UTF-8/.test(error.message)));
     console.log((await readParquet(process.argv[2]).next()).value.batch.numRows);`,
  );
  const plain = readFileSync(await written(built(new arrow.Utf8(), ['a word']), { compression: 'none' }));
  plain[plain.indexOf('a word')] = 0xff;
  const damaged = scratchFile(plain);
  const env = { ...process.env, FORCE_COLOR: undefined };
  const output = await promisify(execFile)(process.execPath, ['--import', 'tsx', script, path, damaged], { env });
  expect(output).toEqual({ stdout: 'INVALID_INPUT true\n10\n', stderr: '' });
});
