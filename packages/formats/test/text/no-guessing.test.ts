import { gzipSync } from 'node:zlib';
import { openJournal } from '@arrow-journal/journal';
import { DateDay, Field, Float32, Float64, Int32, Schema, Utf8 } from 'apache-arrow';
import { expect, onTestFinished, test } from 'vitest';
import { ingestFiles } from '../../src/index.ts';
import { collect } from '../support/columnar.ts';
import { column, folder, inPieces, read, textRows } from './support.ts';

const known = (type) => ({ schema: new Schema([new Field('k', new Utf8(), true), new Field('v', type, true)]) });

async function newJournal(options = {}) {
  const path = folder();
  const journal = await openJournal(path('journal'), options);
  onTestFinished(() => journal.close());
  return { path, journal };
}

test.each([{}, known(new DateDay())])('dotted dates read the same into a new and a known column', async (options) => {
  expect(await column(['03.04.2026', '04.13.2026'], options)).toEqual(['Date32<DAY>', '2026-03-04', '2026-04-13']);
  expect(await column(['03.04.2026', '05.06.2026'], options)).toEqual(['Date32<DAY>', '2026-04-03', '2026-06-05']);
});

test('a stream whose first dotted dates were read day first does not turn round', async () => {
  async function* slowly() {
    yield Buffer.from('k,v\nk,03.04.2026\n');
    await new Promise((resolve) => setTimeout(resolve, 900));
    yield* inPieces('k,04.13.2026\n', 100);
  }
  const outcome = await read(slowly(), known(new DateDay())).then(
    ({ rows }) => rows.join(),
    ({ message }) => message,
  );
  // On a busy machine both rows are seen at once, and the second settles the first.
  expect(outcome).toMatch(/another order|^k,2026-03-04,k,2026-04-13$/);
});

test.each([{}, known(new DateDay())])('one impossible day does not turn a file to year first', async (options) => {
  const dates = ['15.01.26', '31.04.26'];
  await expect(column(dates, options)).rejects.toThrow(/Line 2.*--date-order/);
  await expect(column(dates, { ...options, dateOrder: 'dmy' })).rejects.toThrow(/Line 3/);
  expect(await column(dates, { ...options, dateOrder: 'ymd' })).toEqual(['Date32<DAY>', '2015-01-26', '2031-04-26']);
});

test.each(['"2,5"', '"1.234,50"'])(
  '%s between comma delimiters needs the option, in a known column too',
  async (value) => {
    await expect(column([value], known(new Float64()))).rejects.toThrow('--decimal');
    expect((await column(['1.234', value], { ...known(new Float64()), decimal: ',' }))[1]).toBe('1234.0');
  },
);

test.each(['2026-03-04 10:00:00 (PST)', 'Sunrise 2026-03-04 06:10', 'Wedding 14.06.2026'])(
  '%s stays text',
  async (value) => {
    expect(await column([value])).toEqual(['Utf8', value]);
  },
);

test('a whole number is not rounded into a narrow float', async () => {
  await expect(column(['16777217'], known(new Float32()))).rejects.toThrow(/Line 2/);
  expect((await column(['16777216'], known(new Float32())))[1]).toBe('16777216.0');
});

test('a stray word in a numeric time column is a bad row', async () => {
  const { path, journal } = await newJournal({ timeColumn: 't' });
  const { rows, outcomes } = await ingestFiles(journal, path('a.csv', 't,v\n1,a\n2,b\nTotal,c\n'));
  expect([rows, outcomes[0].error.message]).toEqual([2, expect.stringMatching(/Line 4, column "t"/)]);
});

test('a file that was rewritten with another delimiter is reported as changed, and can be ingested anew', async () => {
  const { path, journal } = await newJournal();
  await ingestFiles(journal, path('a.csv', 'a;b\n1;x\n'));
  const changed = path('a.csv', '"a","b"\n2,"y"\n');
  expect((await ingestFiles(journal, changed)).outcomes[0].error.code).toBe('CONFLICT');
  await ingestFiles(journal, changed, { reingest: true });
  expect(textRows(await collect(journal.read())).join(' ')).toBe('1,x 2,y');
});

test.each(['08001', '+4930123456'])('%s is not stored in an Int64 column unless the type is given', async (code) => {
  const { path, journal } = await newJournal();
  await ingestFiles(journal, path('a.csv', 'zip\n10115\n+5\n'));
  for (const file of [path('b.csv', `zip\n${code}\n`), path('b.jsonl', `\n{"zip":"${code}"}\n`)]) {
    expect((await ingestFiles(journal, file)).outcomes[0].error.message).toMatch(/Line 2, column "zip".*--types/);
  }
  await ingestFiles(journal, path('b.csv'), { types: { zip: 'int64' } });
  expect(textRows(await collect(journal.read())).flat()).toEqual(['10115', '5', String(Number(code))]);
  expect(await column(['09'], known(new Int32()))).toEqual(['Int32', '9']);
});

test.each([
  ['<!DOCTYPE html>\n<p>Not found</p>\n', 'HTML or XML'],
  ['\ufeff<?xml version="1.0"?>\n<Error/>\n', 'HTML or XML'],
  ['version https://git-lfs.github.com/spec/v1\nsize 123\n', 'Git LFS'],
])('what a failed download leaves is not taken for a table: %#', async (content, cause) => {
  await expect(read(content)).rejects.toThrow(cause);
  expect((await read(content, { format: 'csv' })).rows).toHaveLength(1);
});

test.each([1, 7, 1000])('gzip members behind zeros are not dropped, in pieces of %i', async (size) => {
  const members = [gzipSync('{"a":1}\n'), gzipSync('{"a":2}\n'), Buffer.alloc(40)];
  expect((await read(inPieces(Buffer.concat(members), size))).rows).toEqual([['1'], ['2']]);
  await expect(read(inPieces(Buffer.concat([...members, members[0]]), size))).rejects.toThrow('damaged');
});
