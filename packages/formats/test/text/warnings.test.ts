import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { ingestFiles } from '../../src/index.ts';
import { lines, read, setUp, typesOf } from './support.ts';

/** Encodes text in a code page, by searching what the decoder makes of every byte and pair of bytes. */
function inCodePage(encoding, text) {
  const decoder = new TextDecoder(encoding);
  const codes = new Map();
  for (let code = 0xffff; code > 0; code--) {
    const bytes = code > 0xff ? [code >> 8, code & 0xff] : [code];
    codes.set(decoder.decode(Uint8Array.from(bytes)), bytes);
  }
  return Buffer.from([...text].flatMap((character) => codes.get(character)));
}

const GUESSES = [
  [Buffer.from('k,v\n1,caf\xe9\n', 'latin1'), ['1,café'], /^a: .*read as windows-1252.*--encoding/],
  ['Sales\nMarch\n\nk,v\na,1\n', ['a,1'], /^a: Line 4: .*"k", "v".*3 lines above it were passed over.*--header-line/],
  [
    '# item,stock\nbolt,unknown\nnut,12\nscrew,4\n',
    ['bolt,unknown', 'nut,12', 'screw,4'],
    /Line 1: .*as a comment/,
    /Line 2/,
  ],
  ['# made today\n# x,y\n1,2\n', ['1,2'], /Line 2: .*as a comment, and 1 line above it was passed over/],
  ['red,apple\nblue,plum\nred,pear\n', ['blue,plum', 'red,pear'], /Line 1: .*"red" is like the values.*--header-line/],
  ['Ann,a@b.org\nBob,c@d.org\n', ['Bob,c@d.org'], /Line 1: .*"a@b.org" is like the values/],
  ['on,up\noff,down\non,up\non,up\n', ['off,down'], /Line 3: 2 lines were passed over.*line 1 \("on", "up"\)/],
  ['a,b\n1,2\n,\n\n3,4\n,\n', ['1,2', '3,4'], /Line 3: 2 empty rows were passed over/],
  ['a\n1\n\n\n2\n\n', ['1', '2'], /Line 3: 2 empty rows were passed over/],
  ['a;b|c\n1;2|3\n', ['1,2|3'], /split at ";", but "\|".*--delimiter/],
  [
    'k\tv\tw\na\t30,10\t1.250\n',
    ['a,30.1,1250'],
    /column "v": "30,10" was read as 30.1.*--decimal/,
    /"1.250" was read as 1250/,
  ],
  ['k;v;w\na;2,5;1.250\n', ['a,2.5,1250'], /column "w": "1.250" was read as 1250, with a decimal comma/],
  ['k\tv\na\t1.250\n', ['a,1.25'], /"1.250" was read as 1.25, with a decimal point/],
  [
    'k,v\na,"1,234"\nb,"12,500"\nc,700\n',
    ['a,1234', 'b,12500', 'c,700'],
    /Line 2, column "v": "1,234" was read as 1234/,
  ],
  ['k;v\n0,5;555.123.456\n', ['0.5,555123456'], /"555.123.456" was read as 555123456/],
  [
    'k,v\na,04.01.2026\n',
    ['a,2026-01-04'],
    /Line 2, column "v": "04.01.2026" was read with the day first.*--date-order/,
  ],
  ['{"v":"03.04.2026"}', ['03.04.2026'], /Line 1, column "v": .*kept as text.*--date-order/],
  ['{"v":"03/04/2026"}', ['03/04/2026'], /Line 1, column "v": .*kept as text.*--date-order/],
  [
    'd,n\n2026-03-01,5\n2026-03-02,7\nTotal,12\n',
    ['2026-03-01,5', '2026-03-02,7', 'Total,12'],
    /Line 4, column "d": "Total" makes .*2 dates/,
  ],
  ['k,v\na,?\nb,1\nc,2\n', ['a,?', 'b,1', 'c,2'], /Line 2, column "v": "\?" makes/],
  ['k,v\na,1\nb,true\nc,2\n', ['a,1', 'b,true', 'c,2'], /Line 3, column "v": "true" makes/],
  ['k,v\na,1\nb,007\nc,2\n', ['a,1', 'b,007', 'c,2'], /Line 3, column "v": "007" makes/],
  ['k;v\na;1.5\nb;2,5\n', ['a,1.5', 'b,2,5'], /column "v": .*mix decimal marks/],
  ['k,v\na,NA\n', ['a,NA'], /Column "v": .*only words such as NA/],
  [
    '{"p":{"x":1}}\n{"p":{"x":2}}\n{"p":{"x":"n"}}',
    ['{"x":"1"}', '{"x":"2"}', '{"x":"n"}'],
    /Line 3, column "p.x": "n" makes/,
  ],
  [
    '{"v":"a"}\n{"v":"b"}\n{"v":1776}',
    ['a', 'b', '1776'],
    /Line 3, column "v": The JSON value "1776" is stored as text/,
  ],
];

describe.each(GUESSES.map(([content, rows, ...patterns]) => ({ content, rows, patterns })))('$content', (guess) => {
  test('gives its warnings, once', async () => {
    const { path, warningsOf, stored } = await setUp();
    const file = path('a', guess.content);
    expect(await warningsOf(file)).toEqual(guess.patterns.map((pattern) => expect.stringMatching(pattern)));
    expect(await stored()).toEqual(guess.rows);
    expect(await warningsOf(file)).toEqual([]);
  });

  test('stores nothing with strict, nor does the clean file before it', async () => {
    const { path, journal } = await setUp({ evolveSchema: true });
    const inputs = [path('empty.csv', ''), path('a', guess.content)];
    const { outcomes, warnings } = await ingestFiles(journal, inputs, { strict: true });
    expect(outcomes.map(({ status }) => status)).toEqual(['unread', 'failed']);
    expect(outcomes[1].error.message).toContain(warnings[0].message);
    const piped = await ingestFiles(journal, Readable.from([guess.content]), { strict: true });
    expect(piped.outcomes[0].error.message).toContain('--strict');
    expect([journal.schema, [...journal.sources()]]).toEqual([undefined, []]);
  });
});

test.each([
  ['colour,fruit\nred,apple\n\nblue,plum\n', ['red,apple', 'blue,plum']],
  ['zip,v\n10115,1.250\n08001,NA\n', ['10115,1.25', '08001,']],
  ['host;load\n192.168.100.101;0,5\n', ['192.168.100.101,0.5']],
  ['k;v;w\na;1.250;1,250\nb;2,5;2,125\n', ['a,1250.0,1.25', 'b,2.5,2.125']],
  ['k\tv\tw\na\t1.250\t0.5\n', ['a,1.25,0.5']],
  ['d\n03.04.2026\n13.04.2026\n', ['2026-04-03', '2026-04-13']],
  ['region,2026-03-01,2026-03-02\nA,0,1\n', ['A,0,1']],
  ['# of items,name\n3,x\n', ['3,x']],
  ['t\nJaws\n1776\nUp\n', ['Jaws', '1776', 'Up']],
  ['{"v":"1.2.2024"}\n{"v":"13.11.2025"}', ['1.2.2024', '13.11.2025']],
  ['{"v":"03/04/2026"}\n{"v":"03/31/2026"}', ['2026-03-04', '2026-03-31']],
  ['{"v":"2024.1.2","d":"2026/3/4","n":null}', ['2024.1.2,2026-03-04,']],
])('%j is clean', async (content, rows) => {
  const { path, warningsOf, stored } = await setUp();
  expect(await warningsOf(path('a', content), { strict: true })).toEqual([]);
  expect(await stored()).toEqual(rows);
});

test('an option that settles a guess silences its warning', async () => {
  const { path, warningsOf, stored } = await setUp();
  const content = Buffer.from('Title\n# k\tv\td\tn\ncaf\xe9\t1.250\t04.01.2026\t1\nb\t2,5\t05.01.2026\t?\n', 'latin1');
  const options = { encoding: 'latin1', headerLine: 2, decimal: ',', dateOrder: 'mdy', types: { n: 'string' } };
  expect(await warningsOf(path('a', content), options)).toEqual([]);
  expect(await stored()).toEqual(['café,1250.0,2026-04-01,1', 'b,2.5,2026-05-01,?']);
});

test('strict finds a cause at the end of a large file before the first row is stored', async () => {
  const { path, journal } = await setUp();
  const inputs = [
    path('a.csv', 'n,s\n1,x\n'),
    path('b.csv', `n,s\n${lines(5000, (at) => `${at},${'x'.repeat(999)}`)},\n`),
  ];
  const { warnings } = await ingestFiles(journal, inputs, { strict: true, rejects: path('bad') });
  expect([warnings, journal.stats().rows]).toEqual([[{ file: inputs[1], line: 5002, message: expect.any(String) }], 0]);
});

test.each([
  ['shift_jis', '東京都 大阪府 北海道 山田太郎 鈴木一郎 りんご みかん ぶどう 株式会社'],
  ['gb18030', '北京 上海 广州 深圳 张三 李四 苹果 香蕉 有限公司 中国'],
  ['euc-kr', '서울 부산 대구 김철수 이영희 사과 바나나 주식회사'],
  ['windows-1251', 'Москва Санкт-Петербург Новосибирск Иванов Петров яблоко груша'],
  ['windows-1252', 'München Köln Besançon Orléans São Málaga Tromsø Jyväskylä'],
])('%s is detected, with a warning', async (encoding, text) => {
  const words = text.split(' ');
  const warnings = [];
  const content = inCodePage(encoding, `n,s\n${lines(words.length, (at) => `${at},${words[at]}`)}`);
  const { rows } = await read(content, { onWarning: ({ message }) => warnings.push(message) });
  expect([rows.map(([, word]) => word), warnings]).toEqual([words, [expect.stringContaining(encoding)]]);
});

test.each(['りんご\n2,みかん', '東京\n2,大阪', 'リンゴ'])('too little Shift JIS to detect is refused: %j', (text) =>
  expect(read(inCodePage('shift_jis', `n,s\n1,${text}\n`))).rejects.toThrow('--encoding'),
);

describe('what one file settles holds for the others', () => {
  test.each([
    ['d\n03.31.2026\n', 'd\n04.01.2026\n', '2026-04-01', /"04.01.2026" was read with the month first, as in b/],
    ['d\n31/03/2026\n', 'd\n04/01/2026\n', '2026-01-04', /"04\/01\/2026" was read with the day first, as in b/],
    ['k;v\nb;2,5\n', 'k;v\na;1.250\n', 'a,1250.0', /"1.250" was read as 1250, with a decimal comma, as in b/],
  ])('%j for %j, before it or after it', async (clear, unclear, row, warning) => {
    for (const order of ['ab', 'ba']) {
      const { path, warningsOf, stored } = await setUp();
      const files = { a: path('a', unclear), b: path('b', clear) };
      expect(await warningsOf([...order].map((name) => files[name]))).toEqual([expect.stringMatching(warning)]);
      expect((await stored())[order.indexOf('a')]).toBe(row);
    }
  });

  test("but a file's own values come first", async () => {
    const { path, warningsOf, stored } = await setUp();
    expect(await warningsOf([path('a', 'd\n03.31.2026\n'), path('b', 'd\n04.01.2026\n13.01.2026\n')])).toEqual([]);
    expect(await stored()).toEqual(['2026-03-31', '2026-01-04', '2026-01-13']);
  });

  test('and a stray value in a later file is named', async () => {
    const { path, journal, warningsOf } = await setUp();
    const warnings = await warningsOf([path('a', 'k,v\na,1\nb,2\n'), path('b', 'k,v\nc,many\n')]);
    expect(warnings).toEqual([expect.stringMatching(/Column "v": "many" in line 2 of b makes/)]);
    expect(typesOf(journal.schema).v).toBe('Utf8');
  });
});

test('a first row that names no column of the journal is not taken for a header', async () => {
  const { path, ingest, stored } = await setUp({ evolveSchema: true });
  await ingest(path('a.csv', 'colour,fruit\nred,apple\n'));
  expect((await ingest(path('b.csv', 'green,pear\nblue,plum\n'))).error.message).toMatch(
    /"green", "pear".*--header-line/,
  );
  await ingest(path('b.csv'), { headerLine: 0 });
  await ingest(path('c.csv', 'size\nbig\n'), { headerLine: 1 });
  expect(await stored()).toEqual(['red,apple,', 'green,pear,', 'blue,plum,', ',,big']);
});

test.each([
  ['day,n\n2026-03-01,5\n2026-03-02,7\n,12\n', 4],
  ['{"day":"2026-03-01","n":5}\n{"n":12}\n{"day":"2026-03-02","n":7}\n', 2],
])('a row without a time is a bad row: %#', async (content, line) => {
  const { path, ingest, stored, rejected } = await setUp({ timeColumn: 'day' });
  await ingest(path('a', content), { rejects: path('bad') });
  expect([await stored(), rejected()]).toMatchObject([['2026-03-01,5', '2026-03-02,7'], [{ line, column: 'day' }]]);
});
