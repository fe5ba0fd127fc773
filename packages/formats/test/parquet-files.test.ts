import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import * as arrow from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { plainRows, plainSchema } from '../../ipc/test/support/model.ts';
import { specOf } from '../src/arrow/conform-batches.ts';
import { readParquet, writeParquet } from '../src/index.ts';
import { CHUNK, CHUNK_METADATA, ELEMENT, FILE, KEY_VALUE, ROW_GROUP } from '../src/parquet/fields.ts';
import { finishFile } from '../src/parquet/file-end.ts';
import { encodeFooter } from '../src/parquet/footer.ts';
import { encodeThrift, INT32, INT64, STRUCT, Struct, ThriftReader } from '../src/parquet/thrift.ts';
import { batchesOf, collect, joined, otherWriter, scratchFile } from './support/columnar.ts';

const duckdb = await (await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })).connect();
const query = async (sql) => (await duckdb.runAndReadAll(sql)).getRowsJS();
const bytesOf = (table, options?) => joined(writeParquet(table.schema, table.batches, options));
const column = (type, values) => new arrow.Table({ v: arrow.vectorFromArray(values, type) });

async function read(path) {
  const warnings = [];
  const batches = await batchesOf(readParquet(path, { warn: (warning) => warnings.push(warning) }));
  const { schema } = batches[0];
  return { rows: plainRows(batches), types: schema.fields.map(({ type }) => String(type)), warnings, schema, batches };
}

const footerStart = (bytes) => bytes.length - 8 - bytes.readUInt32LE(bytes.length - 8);
const chunksOf = (file) => file.structs(FILE.rowGroups).flatMap((group) => group.structs(ROW_GROUP.chunks));
const firstChunk = (file) => chunksOf(file)[0].struct(CHUNK.metadata);

function withFooter(bytes, edit) {
  const file = new ThriftReader(bytes, footerStart(bytes)).struct();
  edit(file);
  return scratchFile(Buffer.concat([bytes.subarray(0, footerStart(bytes)), encodeFooter(file)]));
}

async function fromDuckdb(select, options = '') {
  const path = scratchFile();
  await query(`copy (${select}) to '${path}' (format parquet${options})`);
  return readFileSync(path);
}

const PLAIN = readFileSync(otherWriter('checksums-1.0.parquet'));
const PLAIN_ROWS = [
  [11n, 'north'],
  [22n, 'south'],
  [33n, 'north'],
];

describe('a file that other readers take', () => {
  test('with a count of 0 rows in its footer', async () => {
    expect(await read(otherWriter('footer-count.parquet'))).toMatchObject({ rows: [[0n], [1n], [2n]], warnings: [] });
    const { rows, warnings } = await read(withFooter(PLAIN, (file) => file.set(FILE.rows, INT64, 5)));
    expect([rows, warnings]).toEqual([PLAIN_ROWS, [{ message: expect.stringMatching(/5 rows.*3/) }]]);
  });

  test('with a dictionary page offset of 0', async () => {
    const path = withFooter(PLAIN, (file) =>
      firstChunk(file).set(CHUNK_METADATA.dictionaryPageOffset, INT64, 0).set(CHUNK_METADATA.dataPageOffset, INT64, 4),
    );
    expect(await query(`from read_parquet('${path}')`)).toEqual(PLAIN_ROWS);
    expect((await read(path)).rows).toEqual(PLAIN_ROWS);
  });

  test.each(['header', 'page'])("with chunk sizes that leave out the dictionary's %s", async (part) => {
    const path = withFooter(PLAIN, (file) => {
      for (const metadata of chunksOf(file).map((chunk) => chunk.struct(CHUNK.metadata))) {
        const start = metadata.count(CHUNK_METADATA.dictionaryPageOffset);
        const reader = new ThriftReader(PLAIN, start);
        reader.struct();
        const end = part === 'header' ? reader.position : metadata.count(CHUNK_METADATA.dataPageOffset);
        metadata.set(
          CHUNK_METADATA.compressedBytes,
          INT64,
          metadata.count(CHUNK_METADATA.compressedBytes) - end + start,
        );
      }
    });
    expect((await read(path)).rows).toEqual(PLAIN_ROWS);
  });

  test('with repeated fields that are not marked as lists', async () => {
    const bytes = await fromDuckdb('select [{n: 1}, {n: 2}] phones union all select [] union all select null');
    const path = withFooter(bytes, (file) => {
      const [, list] = file.structs(FILE.schema);
      list.fields.delete(ELEMENT.convertedType);
      list.fields.delete(ELEMENT.logicalType);
      file.set(FILE.rows, INT64, 0);
    });
    expect((await read(path)).rows).toEqual([[[[[[1]], [[2]]]]], [[[]]], [null]]);
  });

  test('with a Polars categorical', async () => {
    expect(await read(otherWriter('categorical.parquet'))).toMatchObject({
      rows: [['red'], ['blue'], ['red']],
      types: ['Dictionary<Uint32, Utf8>'],
      warnings: [],
    });
  });

  test('with Arrow types that the Parquet library cannot decode into', async () => {
    const { rows, types, warnings, batches } = await read(otherWriter('arrow-types.parquet'));
    expect(rows).toEqual([
      ['high', true, [1], [1]],
      ['low', null, [], null],
      [null, false, [1], [2, 3]],
    ]);
    expect(types).toEqual([
      'Dictionary<Int8, Utf8>',
      'Dictionary<Int32, Bool>',
      'List<Dictionary<Int32, Date32<DAY>>>',
      'List<Int8>',
    ]);
    const level = batches[0].data.children[0];
    expect([level.type.isOrdered, [...level.dictionary], warnings]).toEqual([true, ['low', 'mid', 'high'], []]);
  });

  test.each([
    ['cannot be read', 'AAAA'],
    ['is of other columns', Buffer.from(specOf(column(new arrow.Int8(), []).schema).message).toString('base64')],
  ])('with an Arrow schema that %s', async (_, encoded) => {
    const pair = new Struct().setText(KEY_VALUE.key, 'ARROW:schema').setText(KEY_VALUE.value, encoded);
    const { rows, warnings } = await read(withFooter(PLAIN, (file) => file.setStructs(FILE.metadata, [pair])));
    expect([rows, warnings]).toEqual([PLAIN_ROWS, [{ message: expect.stringContaining('ARROW:schema') }]]);
  });
});

describe('logical types', () => {
  const typesIn = async (path) => (await query(`describe from read_parquet('${path}')`)).map(([, type]) => type);

  test('UUID and JSON are kept in both directions, and a type that is lost is a warning', async () => {
    const { schema, batches, warnings } = await read(otherWriter('logical-types.parquet'));
    const extensions = schema.fields.map(({ metadata }) => metadata.get('ARROW:extension:name'));
    expect(extensions).toEqual(['arrow.uuid', 'arrow.json', undefined]);
    expect(warnings).toEqual([{ column: 'place', message: expect.stringContaining('GEOMETRY') }]);
    const path = scratchFile(await bytesOf({ schema, batches }));
    expect(await typesIn(path)).toEqual(['UUID', 'JSON', 'BLOB']);
    expect(await query(`select id::varchar, doc from read_parquet('${path}')`)).toEqual([
      ['00000000-0000-4000-8000-000000000001', '{"a":1}'],
    ]);
    expect(plainSchema((await read(path)).schema)).toEqual(plainSchema(schema));
  });

  test('are found at any depth', async () => {
    const { schema, batches, warnings } = await read(
      scratchFile(await fromDuckdb(`select {n: 1, ids: [uuid()]} s, map {'k': '1'::json} m, timetz '12:00:00+00' t`)),
    );
    expect(warnings).toEqual([{ column: 't', message: expect.stringContaining('zone is lost') }]);
    expect(await typesIn(scratchFile(await bytesOf({ schema, batches })))).toEqual([
      'STRUCT(n INTEGER, ids UUID[])',
      'MAP(VARCHAR, JSON)',
      'TIME',
    ]);
  });

  test('a struct without fields is written as JSON, in a list whose items are named element', async () => {
    const empty = new arrow.Struct([]);
    const child = arrow.makeData({ type: empty, length: 3, nullBitmap: Uint8Array.of(0b101), children: [] });
    const type = new arrow.List(new arrow.Field('item', empty, true));
    const table = new arrow.Table({ v: arrow.makeVector(arrow.makeData({ type, valueOffsets: [0, 2, 3], child })) });
    const path = scratchFile(await bytesOf(table));
    expect(await query(`from read_parquet('${path}')`)).toEqual([[['{}', null]], [['{}']]]);
    expect((await query(`select name from parquet_schema('${path}')`)).flat().slice(1)).toEqual([
      'v',
      'list',
      'element',
    ]);
    const { rows, schema } = await read(path);
    expect([rows, plainSchema(schema)]).toEqual([[[[[], null]], [[[]]]], plainSchema(table.schema)]);
  });
});

describe('a refusal names its cause', () => {
  const refusalOf = (path) =>
    collect(readParquet(path)).then(
      () => 'accepted',
      ({ code, message }) => `${code}: ${message}`,
    );

  test.each(['1.0', '2.0'])('a changed value in a page of version %s with a checksum', async (version) => {
    const bytes = readFileSync(otherWriter(`checksums-${version}.parquet`));
    expect((await read(scratchFile(bytes))).rows).toEqual(PLAIN_ROWS);
    const file = new ThriftReader(bytes, footerStart(bytes)).struct();
    const lastOfFirstColumn = 3 + firstChunk(file).count(CHUNK_METADATA.compressedBytes);
    for (const [position, name] of [
      [bytes.indexOf('orth'), 'word'],
      [lastOfFirstColumn, 'n'],
    ]) {
      const changed = Buffer.from(bytes).fill(bytes[position] ^ 1, position, position + 1);
      expect(await refusalOf(scratchFile(changed))).toMatch(new RegExp(`^INVALID_INPUT.*damaged.*"${name}".*checksum`));
    }
  });

  const setType = (file) =>
    file.structs(FILE.schema)[1].set(ELEMENT.logicalType, STRUCT, new Struct().set(14, STRUCT, new Struct()));
  const withFirstPage = (edit) => {
    const reader = new ThriftReader(PLAIN, 4);
    const header = reader.struct();
    edit(header);
    const changed = Buffer.from(PLAIN);
    changed.set(encodeThrift(header), 4);
    return scratchFile(changed);
  };
  // biome-ignore format: one case a line
  test.each([
    [/^UNSUPPORTED_TYPE.*encrypted/, () => scratchFile(Buffer.concat([PLAIN.subarray(0, -4), Buffer.from('PARE')]))],
    [/^UNSUPPORTED_TYPE.*encrypted/, () => withFooter(PLAIN, (file) => chunksOf(file)[1].set(CHUNK.encryption, STRUCT, new Struct()))],
    [/^UNSUPPORTED_TYPE.*LZO/, () => withFooter(PLAIN, (file) => firstChunk(file).set(CHUNK_METADATA.codec, INT32, 3))],
    [/^UNSUPPORTED_TYPE.*other files/, () => withFooter(PLAIN, (file) => chunksOf(file)[0].setText(CHUNK.otherFile, 'part-0'))],
    [/^UNSUPPORTED_TYPE.*"n" has the encoding number 20/, () => withFirstPage((header) => header.struct(7).set(2, INT32, 20))],
    [/^UNSUPPORTED_TYPE.*schema.*uuid/i, () => withFooter(PLAIN, setType)],
    [/^INVALID_INPUT.*not a Parquet file/, () => scratchFile('a,b\n1,2\n3,4\n')],
  ])('%#: %s, which is not damage', async (expected, make) => {
    const refusal = await refusalOf(make());
    expect(refusal).toMatch(expected);
    expect(refusal).not.toMatch(/damage/);
  });

  test('a page that needs too much memory', async () => {
    const reader = new ThriftReader(PLAIN, 4);
    const header = encodeThrift(reader.struct().set(2, INT32, 2 ** 31 - 1));
    const bytes = Buffer.concat([PLAIN.subarray(0, 4), header, PLAIN.subarray(reader.position)]);
    const path = withFooter(bytes, (file) => {
      for (const group of file.structs(FILE.rowGroups))
        group.setStructs(ROW_GROUP.chunks, group.structs(ROW_GROUP.chunks).slice(0, 1));
      const [root, first] = file.structs(FILE.schema);
      file.setStructs(FILE.schema, [root.set(ELEMENT.children, INT32, 1), first]);
    });
    expect(await refusalOf(path)).toMatch(/^TOO_LARGE.*not enough memory/);
  });

  test('a changed byte in the footer gives a coded error, or the same number of rows', async () => {
    for (let position = footerStart(PLAIN); position < PLAIN.length; position += 11) {
      const path = scratchFile(Buffer.from(PLAIN).fill(PLAIN[position] ^ 0x15, position, position + 1));
      const outcome = await read(path).then(
        ({ rows }) => `${rows.length} rows`,
        ({ code }) => code,
      );
      expect(['3 rows', 'INVALID_INPUT', 'UNSUPPORTED_TYPE'], `byte ${position}`).toContain(outcome);
    }
  });
});

describe('batches are sized by their decoded bytes', () => {
  async function sizesIn(path) {
    const sizes = { rows: 0, textBytes: 0, largest: 0 };
    for await (const { batch } of readParquet(path)) {
      const [{ values }] = batch.data.children;
      sizes.rows += batch.numRows;
      sizes.textBytes += values.length;
      // A slice keeps its whole batch in memory.
      sizes.largest = Math.max(sizes.largest, values.buffer.byteLength);
    }
    return sizes;
  }
  const withoutSizeStatistics = (file) => firstChunk(file).fields.delete(CHUNK_METADATA.sizeStatistics);

  test.each([
    ['long-entry.parquet', 13_000, 2890 + 12_000 * 17_000, 2 ** 26],
    ['long-prefix.parquet', 6000, 6000 * 17_000, 2 ** 25],
  ])('in %s', async (name, rows, textBytes, limit) => {
    const sizes = await sizesIn(withFooter(readFileSync(otherWriter(name)), withoutSizeStatistics));
    expect(sizes).toMatchObject({ rows, textBytes });
    expect(sizes.largest).toBeLessThan(limit);
  });

  test('when we write one long string many times from a dictionary, and read it back', async () => {
    const dictionary = arrow.vectorFromArray(['x'.repeat(17_000)], new arrow.Utf8());
    const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8());
    const table = new arrow.Table({
      v: arrow.makeVector(arrow.makeData({ type, data: new Int8Array(4000), dictionary })),
    });
    const withoutMetadata = (file) => file.fields.delete(FILE.metadata);
    const sizes = await sizesIn(withFooter(await bytesOf(table), withoutMetadata));
    expect(sizes).toMatchObject({ rows: 4000, textBytes: 4000 * 17_000 });
    expect(sizes.largest).toBeLessThan(2 ** 23);
  });
});

test('a large row group is decoded a part at a time, so its first rows come before a late fault is met', async () => {
  const select = `select range n, repeat('x', 17000) || range % 3 long, range(range % 4) list, 'row ' || range word from range(6000)`;
  const bytes = await fromDuckdb(select, ', compression uncompressed, string_dictionary_page_size_limit 1000000');
  bytes[bytes.indexOf('row 5990')] = 0xff;
  const rows = [];
  const readAll = async () => {
    for await (const { batch } of readParquet(scratchFile(bytes)))
      for (const [n, long, list, word] of plainRows(batch)) rows.push([n, long.slice(-2), list.length, word]);
  };
  await expect(readAll()).rejects.toThrow(/cannot be decoded.*UTF-8/);
  expect(rows.length).toBeGreaterThan(3000);
  expect(rows).toEqual(rows.map((_, at) => [BigInt(at), `x${at % 3}`, at % 4, `row ${at}`]));
});

test('offsets that have wrapped around are corrected, in the footer and in the page indexes', async () => {
  const table = arrow.tableFromArrays({
    n: Float64Array.from({ length: 3000 }, (_, at) => at),
    m: new Int32Array(3000),
  });
  const bytes = await bytesOf(table, { rowGroupRows: 500, compression: 'none' });
  // The file as a writer would leave it that counts its bytes modulo 1000 instead of 2 ** 32.
  const file = new ThriftReader(bytes, footerStart(bytes)).struct();
  const shift = (struct, id, by) => struct.set(id, INT64, struct.count(id) - by);
  const indexStart = chunksOf(file)[0].count(CHUNK.offsetIndexOffset);
  const indexes = chunksOf(file).map((chunk) => {
    const metadata = chunk.struct(CHUNK.metadata);
    const lost = Math.floor(metadata.count(CHUNK_METADATA.dictionaryPageOffset) / 1000) * 1000;
    const index = new ThriftReader(bytes, chunk.count(CHUNK.offsetIndexOffset)).struct();
    for (const page of index.structs(1)) shift(page, 1, lost);
    for (const id of [CHUNK_METADATA.dictionaryPageOffset, CHUNK_METADATA.dataPageOffset]) shift(metadata, id, lost);
    for (const id of [CHUNK.offsetIndexOffset, CHUNK.columnIndexOffset]) chunk.set(id, INT64, chunk.count(id) % 1000);
    chunk.set(CHUNK.offsetIndexBytes, INT32, encodeThrift(index).length);
    return encodeThrift(index);
  });
  for (const group of file.structs(FILE.rowGroups))
    group.set(ROW_GROUP.offset, INT64, group.count(ROW_GROUP.offset) % 1000);
  const wrapped = Buffer.concat([bytes.subarray(0, indexStart), ...indexes, encodeFooter(file)]);
  const sumIn = (content) => query(`select sum(n) from read_parquet('${scratchFile(content)}')`);
  await expect(sumIn(wrapped)).rejects.toThrow();
  const corrected = Buffer.concat([
    wrapped.subarray(0, 9000),
    ...finishFile(wrapped.subarray(9000), 9000, specOf(table.schema)),
  ]);
  expect(corrected.equals(bytes)).toBe(true);
  expect(await sumIn(corrected)).toEqual([[(2999 * 3000) / 2]]);
});
