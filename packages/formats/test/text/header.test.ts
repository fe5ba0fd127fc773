import { Field, Schema, Utf8 } from 'apache-arrow';
import { expect, test } from 'vitest';
import { read } from './support.ts';

const table = async (content: string, options = {}) => {
  const { types, rows } = await read(content, options);
  return [Object.keys(types), ...rows].join(' ');
};

test.each([
  ['group names', 'Who,,What,\nname,city,qty,price\nAnn,Rome,1,2\n', 'name,city,qty,price Ann,Rome,1,2'],
  ['group names up to the end', ',Who,,What\nname,city,qty,price\nAnn,Rome,1,2\n', 'name,city,qty,price Ann,Rome,1,2'],
  ['a title, though it has gaps', 'Sales\n\na,,,b\n1,2,3,4\n', 'a,column_2,column_3,b 1,2,3,4'],
  ['a title over text', 'Friends,,\nname,city,land\nAnn,Rome,Italy\n', 'name,city,land Ann,Rome,Italy'],
  ['settings', 'Station,Berlin\nLat,52.5\n\nday,low,high\n1,3,4\n', 'day,low,high 1,3,4'],
])('the header is found below %s', async (_, content, expected) => {
  expect(await table(content)).toBe(expected);
});

test.each([
  'name,city,,,\nAnn,Rome,,,\nBob,Paris,,,moved\nCy,Oslo,,,\n',
  'name,,\nAnn,,\nBob,has,moved\nCy,,\n',
  'name,,\nAnn,,\nCy,,\nBob,has,moved\n',
  'name,qty,,,\nAnn,1,,,\nBob,many,,,ask him\nCy,3,,,\n',
])('a note beside the table does not make a title of the rows above it: %#', async (content) => {
  expect((await read(content)).rows.map(([name]) => name).sort()).toEqual(['Ann', 'Bob', 'Cy']);
});

test.each([
  ['a header with unnamed columns', 'name,city,,\nAnn,Rome,x,y\nBob,Paris,z,w\n', 2],
  ['a title over two columns of text', 'Friends,\nname,city\nAnn,Rome\n', 2],
  ['a title with a comma', 'Sales, March\nname,qty\na,1\nb,2\n', 2],
  ['a title over one column', 'Sales\n\nqty\n1\n2\n', 3],
  ['settings as wide as the table', 'Station,Berlin\nLat,52.5\n\nday,low\n2026-01-01,3\n2026-01-02,4\n', 4],
  ['a row of units', 'name,time,heat\n,s,°C\na,1,20.5\nb,2,21\n', 2],
])('%s asks for the line of the header', async (_, content, line) => {
  await expect(read(content)).rejects.toThrow(new RegExp(`Line ${line}: .*both look like a header.*--header-line`));
  for (const headerLine of [1, line]) expect((await read(content, { headerLine })).rows).not.toEqual([]);
});

test.each([
  'Ann,1999\nBob,2001\n',
  'Ann,true\nBob,false\n',
  'Ann,1e-3\nBob,.5\n',
  'Ann,10:15:00\nBob,11:00:00\n',
  'Ann,5\nBob,\nCy,6\n',
])('a first row that is like the others is not lost as a header: %#', async (content) => {
  await expect(read(content)).rejects.toThrow(/Line 1: .*looks like a value.*--header-line/);
});

test.each([
  'id,v\na,pending\nb,1\nc,2\n',
  'a,b\nNA,NaN\n1,2\n3,4\n',
  ',name\nx,Ann\ny,Bob\n',
  'land,2019\nx,2000\ny,5\n',
  'a,b\n\nx,y\n\nz,w\n',
])('a plain header is taken without a question: %#', async (content) => {
  expect((await read(content)).rows).toHaveLength(content.trim().split(/\n+/).length - 1);
});

test('the one column of a schema is no title, whatever its values hold', async () => {
  const schema = new Schema([new Field('tags', new Utf8(), true)]);
  expect(await table('tags\na;b;c\nx;y;z\n', { schema })).toBe('tags a;b;c x;y;z');
});

test.each(['a, b, c\nx, y,"z"\n', 'a, b, c\nx, y, "z"\n', '"a", "b", "c"\nx, y, z\n'])(
  'spaces after delimiters are dropped beside quoted fields too: %#',
  async (content) => expect(await table(content)).toBe('a,b,c x,y,z'),
);
