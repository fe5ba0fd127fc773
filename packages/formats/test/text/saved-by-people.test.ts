import { gzipSync } from 'node:zlib';
import { Field, Int32, Schema, Utf8 } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { readBatches } from '../../src/index.ts';
import { collect } from '../support/columnar.ts';
import { folder, inPieces, lines, read, textRows } from './support.ts';

const CLEAN = 'name,zip,price,day\nZoë €,08001,1234.5,2026-03-04\n"Smith, J",10115,0.25,2026-04-13\n';
const EXPECTED = {
  types: { name: 'Utf8', zip: 'Utf8', price: 'Float64', day: 'Date32<DAY>' },
  rows: [
    ['Zoë €', '08001', '1234.5', '2026-03-04'],
    ['Smith, J', '10115', '0.25', '2026-04-13'],
  ],
};
const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (each: string) => each.codePointAt(0)).buffer);
const JSON_ROWS = [
  '{"name":"Zo\\u00eb €","zip":"08001","price":1234.5,"day":"2026-03-04"}',
  '{"name":"Smith, J", "zip":"10115", "day":"2026-04-13", "price":25e-2}',
];

describe.each(
  Object.entries({
    clean: CLEAN,
    'a byte-order mark': `\ufeff${CLEAN}`,
    'UTF-16': utf16(`\ufeff${CLEAN}`),
    'UTF-16, big-endian and unmarked': utf16(CLEAN).swap16(),
    'UTF-32': utf32(`\ufeff${CLEAN}`),
    'Windows-1252': Buffer.from(CLEAN.replace('€', '\x80'), 'latin1'),
    gzip: gzipSync(utf16(`\ufeff${CLEAN}`)),
    'CR LF': CLEAN.replaceAll('\n', '\r\n'),
    CR: CLEAN.replaceAll('\n', '\r'),
    'no last line end': CLEAN.trimEnd(),
    'a DOS end mark': `${CLEAN}\x1a`,
    semicolons: 'name;zip;price;day\nZoë €;08001;1.234,5;04.03.2026\nSmith, J;10115;0,25;13.04.2026\n',
    tabs: 'name\tzip\tprice\tday\nZoë €\t08001\t1,234.5\t4 Mar 2026\nSmith, J\t10115\t.25\tApril 13, 2026\n',
    'a declared delimiter': 'sep=:\nname:zip:price:day\nZoë €:08001:1234.5:3/4/26\nSmith, J:10115:0.25:4/13/26\n',
    'a title': `Sales, 2026\n\n${CLEAN}`,
    'a padded title': `Sales,,,\n,,,\n${CLEAN}`,
    comments: `# one, two, three, four, five\n# six\n${CLEAN}`,
    'empty rows': CLEAN.replaceAll('\n', '\n\n,,,\n  \n'),
    'trailing delimiters': CLEAN.replaceAll('\n', ',\n'),
    'spaces after delimiters': CLEAN.replace(/,(?! )/g, ', '),
    'a repeated header': CLEAN.replace('"Smith', '\ufeffname,zip,price,day\n"Smith'),
    'JSON Lines': `\ufeff${JSON_ROWS.join('\r\n\r\n')}`,
    'JSON over several lines': JSON_ROWS.join('\n').replaceAll(',"', ',\n  "'),
    'a JSON array': utf16(`\ufeff[\n${JSON_ROWS.join(',\n')}\n]\n`),
  }),
)('a table saved with %s', (_, content) => {
  test('gives the same rows from a file', async () => expect(await read(content)).toEqual(EXPECTED));
  test('gives the same rows byte by byte', async () => expect(await read(inPieces(content, 1))).toEqual(EXPECTED));
});

test('an accent far into a Windows-1252 file is decoded', async () => {
  const { rows } = await read(Buffer.from(`a,b\n${lines(20_000, () => `x,${'y'.repeat(60)}`)}caf\xe9,z\n`, 'latin1'));
  expect(rows.at(-1)).toEqual(['café', 'z']);
});

test('another code page is asked for, not guessed', async () => {
  const cyrillic = Buffer.from('a,b\n\xcc\xee\xf1\xea\xe2\xe0,1\n', 'latin1');
  await expect(read(cyrillic)).rejects.toThrow(/not UTF-8.*--encoding/);
  await expect(read(Buffer.from('a,b\nWroc\xb3aw,1\n', 'latin1'))).rejects.toThrow('--encoding');
  expect((await read(cyrillic, { encoding: 'windows-1251' })).rows).toEqual([['Москва', '1']]);
});

test('headers match a schema despite spaces and letter case', async () => {
  const schema = new Schema([new Field('Id', new Int32(), true), new Field('full name', new Utf8(), true)]);
  const expected = { types: { Id: 'Int32', 'full name': 'Utf8' }, rows: [['7', '12']] };
  expect(await read(' FULL  Name ,id\n12,7\n', { schema })).toEqual(expected);
  expect(await read('{"Full Name":"12","ID ":7}', { schema })).toEqual(expected);
  expect(await read('7,12\n', { schema, headerLine: 0 })).toEqual(expected);
});

test('empty and repeated names become distinct', async () => {
  const { types } = await read(',a,a,a_2,\nv,w,x,y,z\n');
  expect(Object.keys(types)).toEqual(['column_1', 'a', 'a_3', 'a_2', 'column_5']);
});

test('a first row of values is not taken for a header', async () => {
  await expect(read('1,x\n2,y\n')).rejects.toThrow(/Line 1: "1" looks like a value.*--header-line/);
  expect((await read('1,x\n2,y\n', { headerLine: 0 })).rows).toHaveLength(2);
  expect((await read('land,2019,2020\nx,5,6\n')).rows).toEqual([['x', '5', '6']]);
  expect((await read('a,b\nc,d\n1,2\n', { headerLine: 2 })).types).toEqual({ c: 'Int64', d: 'Int64' });
});

test('a single column may hold commas where they cannot be delimiters', async () => {
  expect((await read('v\n1,5\n2,5\n', { decimal: ',' })).rows).toEqual([['1.5'], ['2.5']]);
  expect(textRows(await collect(readBatches(folder()('a.tsv', 'v\nx, y\n'))))).toEqual([['x, y']]);
});

test('comments above a table of text are passed over, but not a header written as one', async () => {
  expect((await read('# Exported: today\na,b\nx,y\n')).rows).toEqual([['x', 'y']]);
  expect((await read('# a,b\nv,w\nx,y\n')).rows).toHaveLength(2);
});

test('an unquoted empty field is null and a quoted one is empty text', async () => {
  expect((await read('a,b,c\n,"",1\nx,"say ""hi""\r\n",""\n')).rows).toEqual([
    [null, '', '1'],
    ['x', 'say "hi"\r\n', null],
  ]);
});

test.each([
  ['a,b\n1,2\n3\n', /data: Line 3, column "b": The row has 1 field, not 2/],
  ['a,b\r\n"x\r\ny",2\r\n3,4\r\n5,6,\r\n', /Line 5, column "b": The row has 3 fields/],
  ['a,b\n1,2\n3,"x\n4,y\n', /Line 3, column "b": A quote is opened/],
  ['a,b\n1,"x"y\n', /Line 2, column "b": A quote/],
  [Buffer.from('a,b\n\xc3\xa9,\xc3\xa9\n1,\xff\n', 'latin1'), /Line 3, column "b": .*not text/],
  [utf16('\ufeffa,b\n1,\ud800x\n'), /Line 2, column "b": .*not text/],
  ['{"a":1}\n{"a":\n{"a":3}\n', /Line 2: The row is not valid JSON/],
  ['{"a":1}\n{"a":01}\n', /Line 2: The row is not valid JSON/],
  ['{"a":1,"a":2}', /Line 1, column "a": The key appears twice/],
  ['{"a":"\\ud800"}', /Line 1, column "a": .*surrogate/],
  ['{"a":1}\n[1]\n', /Line 2: A row must be a JSON object/],
  [`{"a":${'['.repeat(100_000)}`, /levels of nesting/],
  ['[{"a":1},\n{"a":2}', /Line 2: The array is cut short/],
  ['[{"a":1}{"a":2}]', /expected "," or "]"/],
  ['PK\x03\x04 and so on', /ZIP archive or an Excel workbook/],
  [gzipSync(CLEAN).subarray(0, -9), /damaged or cut short/],
])('bad input is named: %#', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('an unclosed quote does not swallow an endless stream', async () => {
  let sentBytes = 0;
  async function* endless() {
    yield Buffer.from('a,b\n1,2\n3,"oops\n');
    const filler = Buffer.from(lines(1024, () => `4,${'x'.repeat(1021)}`));
    for (; ; sentBytes += filler.length) yield filler;
  }
  await expect(read(endless())).rejects.toThrow(/Line 3, column "b": A quote is opened/);
  expect(sentBytes).toBeLessThan(2 ** 27);
});

test('a missing file and a directory are named', async () => {
  const path = folder();
  await expect(collect(readBatches(path('none.csv')))).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await expect(collect(readBatches(path('.')))).rejects.toThrow('is a directory');
});
