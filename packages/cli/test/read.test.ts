import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { openJournal } from '@arrow-journal/journal';
import polars from 'nodejs-polars';
import { describe, expect, test } from 'vitest';
import {
  command,
  inScratchDirectory,
  journalOf,
  json,
  lines,
  numbered,
  output,
  start,
  until,
  worded,
} from './support/command.ts';

inScratchDirectory();

const EVENTS = 'time,id\n2026-03-01T10:00Z,0\n2026-03-03T00:00Z,1\n2026-03-02T00:00Z,2\n2026-03-01T23:30Z,3\n';
const events = () => output('ingest j --time-column time', { stdin: EVENTS });
const valuesOf = (text) => lines(text).map((line) => Object.values(JSON.parse(line)).at(-1));
const values = async (flags) => valuesOf(await output(`read j --format jsonl ${flags}`));
const cursors = async () => Object.fromEntries((await json('info j')).cursors.map((each) => [each.name, each.offset]));
const damage = (path) => writeFileSync(path, readFileSync(path).fill(7));

describe('choosing rows', () => {
  test('by offset, time, order and limit', async () => {
    await events();
    expect(await values('--from 1 --to 3')).toEqual([1, 2]);
    expect(await values('--order time --columns id')).toEqual([0, 3, 2, 1]);
    expect(await values('--order time --limit 2')).toEqual([0, 3]);
    expect(await values('--since 2026-03-02')).toEqual([1, 2]);
    expect(await values('--since 2026-03-02T00:30+01:00 --until 2026-03-03')).toEqual([2, 3]);
    expect(await output('read j --format csv --columns id --columns time --limit 1')).toBe(
      'id,time\n0,2026-03-01T10:00:00Z\n',
    );
  });

  test('by numbers on a numeric time column, beyond what a double holds', async () => {
    await output('ingest j --time-column t', { stdin: 't,id\n-5,0\n9007199254740992,1\n9007199254740993,2\n' });
    expect(await values('--since 9007199254740993')).toEqual([2]);
    expect(await values('--since -5.5 --until 1e3')).toEqual([0]);
    expect(await command('read j --since 2026-03-01')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('must be a number'),
    });
  });

  test.each([
    ['--since 2026', '--since must be a time such as'],
    ['--until 1772359200000', '--until must be a time such as'],
    ['--since 03/04/2026', '--since must be a time such as'],
    ['--columns tiem', 'Did you mean "time"?'],
    ['--limit -1', 'a whole number'],
    ['--limt 1', 'Did you mean --limit?'],
    ['--follow --order time', 'cannot be combined'],
    ['--follow --format parquet', 'needs an end'],
    ['--follow -o out.csv', 'Redirect with >'],
    ['--cursor c --since 2026-03-01', 'cannot be combined'],
    ['--escape-formulas', 'are for CSV'],
    ['-o out.xyz', 'tells no format'],
  ])('%s is wrong usage', async (flags, message) => {
    await events();
    expect(await command(`read j ${flags}`)).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });

  test('an empty result has its header or schema', async () => {
    await events();
    expect(await output('read j --limit 0')).toBe('time  id\n----  --\n');
    expect(await output('read j --from 99 --format csv --columns id')).toBe('id\n');
    expect(await output('read j --since 2030-01-01 --format json')).toBe('[]\n');
    const stream = (await command('read j --to 0 --format arrow')).bytes;
    await output('read j --from end -o none.parquet');
    for (const frame of [polars.readIPCStream(stream), polars.readParquet('none.parquet')]) {
      expect([frame.columns, frame.height]).toEqual([['time', 'id'], 0]);
    }
  });

  test('--limit does not reach the later checkpoints', async () => {
    await journalOf('j', [numbered(0, 150_000), numbered(150_000, 150_001)]);
    damage((await json('info j')).files.at(-1));
    expect(await values('--limit 3')).toEqual([0, 1, 2]);
    expect(await command('read j --format arrow')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('is damaged'),
    });
  });
});

describe('the table', () => {
  test('is aligned and exact', async () => {
    const stdin = [
      'big,price,time,text',
      '-9223372036854775808,12345678901234567890.12,2026-03-04T10:15:00.123456789Z,日本語',
      '1,0.10,,null',
      ',,,""',
    ].join('\n');
    await output('ingest j --types price=decimal(30,2)', { stdin });
    expect(lines(await output('read j --columns text,big,price,time'))).toEqual([
      'text                     big                    price  time',
      '------  --------------------  -----------------------  ------------------------------',
      '日本語  -9223372036854775808  12345678901234567890.12  2026-03-04T10:15:00.123456789Z',
      '"null"                     1                     0.10  null',
      '""                      null                     null  null',
    ]);
  });

  test('comes a page at a time, with a new header where a column grows', async () => {
    await journalOf('j', [numbered(0, 100_002)]);
    const writes = [];
    const text = await output('read j', { onWrite: async (chunk) => void writes.push(String(chunk)) });
    expect(text).toMatch(/^ {4}n\n-----\n {4}0\n/);
    expect(writes.at(-1)).toBe('\n     n\n------\n100000\n100001\n');
  });
});

describe('-o', () => {
  test('goes by the extension, or by --format', async () => {
    await journalOf('j', [worded('=1+1')]);
    expect(await output('read j -o out.csv.gz --escape-formulas')).toBe('');
    expect(String(gunzipSync(readFileSync('out.csv.gz')))).toBe("word\n'=1+1\n");
    await output('read j -o out.txt --format table');
    expect(readFileSync('out.txt', 'utf8')).toBe('word\n----\n=1+1\n');
  });

  test.each(['csv', 'table'])('a failed %s leaves the old file, and commits no cursor', async (format) => {
    await journalOf('j', [numbered(0, 5), numbered(5, 9)]);
    damage((await json('info j')).files.at(-1));
    writeFileSync('out', 'old');
    expect((await command(`read j -o out --format ${format} --cursor c`)).code).toBe(1);
    expect([readFileSync('out', 'utf8'), readdirSync('.'), await cursors()]).toEqual(['old', ['j', 'out'], {}]);
  });

  test.each(['arrow', 'parquet'])('%s goes to a file, but not to a terminal', async (format) => {
    await events();
    expect(await command(`read j --format ${format}`, { isTTY: true })).toMatchObject({ code: 2, stdout: '' });
    await output(`read j --format ${format} -o out`, { isTTY: true });
    expect(existsSync('out')).toBe(true);
  });
});

describe('--cursor', () => {
  test('with --limit gives each row once', async () => {
    await journalOf('j', [numbered(0, 4), numbered(4, 8)]);
    const pages = [];
    for (let page = 0; page < 4; page++) pages.push(await values('--cursor c --from 1 --limit 3'));
    expect(pages).toEqual([[1, 2, 3], [4, 5, 6], [7], []]);
    expect(await values('--cursor c --to 2')).toEqual([]);
    expect(await cursors()).toEqual({ c: 8 });
  });

  test('counts past the offsets that a repair gave up', async () => {
    await journalOf('j', [numbered(0, 3), numbered(3, 6), numbered(6, 9)]);
    damage((await json('info j')).files[1]);
    await output('repair j');
    const first = await command('read j --format jsonl --cursor c --limit 4');
    expect([valuesOf(first.stdout), first.stderr]).toEqual([[0, 1, 2, 6], expect.stringContaining('offsets 3..6')]);
    expect(await values('--cursor c')).toEqual([7, 8]);
    expect(await values('--cursor d --follow --limit 5')).toEqual([0, 1, 2, 6, 7]);
    expect(await cursors()).toEqual({ c: 9, d: 8 });
  });

  test.each(['table', 'jsonl', 'csv', 'arrow'])('is never ahead of the %s that was written', async (format) => {
    await journalOf('j', [worded('first'), worded('second')]);
    const onWrite = async (chunk) => {
      if (chunk.includes('second')) throw Object.assign(new Error('gone'), { code: 'EPIPE' });
    };
    expect(await command(`read j --format ${format} --cursor once`, { onWrite })).toMatchObject({
      code: 0,
      stderr: '',
    });
    await output(`read j --format ${format} --cursor live --follow`, { onWrite });
    expect(await cursors()).toEqual({ live: 1 });
  });

  test('stays where it is if Ctrl-C finds the output blocked', async () => {
    await journalOf('j', [numbered(0, 3)]);
    const reading = start('read j --cursor c', { onWrite: () => new Promise(() => reading.interrupt()) });
    expect((await reading.done).code).toBe(130);
    expect(await cursors()).toEqual({});
  });

  test('fails when retention has passed it', async () => {
    await journalOf('j', [numbered(0, 3), numbered(3, 6)]);
    await values('--cursor c --limit 1');
    const journal = await openJournal('j');
    await journal.truncate(3);
    await journal.close();
    expect(await command('read j --cursor c')).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('is gone'),
    });
    expect(await output('info j')).toContain('overtaken by retention');
  });
});

describe('--follow', () => {
  test('gives history and then new rows, also with new columns, until Ctrl-C', async () => {
    const journal = await openJournal('j', { evolveSchema: true });
    await journal.append(numbered(0, 1));
    const readers = ['jsonl --cursor c', 'table', 'csv'].map((format) => start(`read j --follow --format ${format}`));
    await until(() => expect(readers.every((reader) => reader.output().includes('0'))).toBe(true));
    await journal.appendRows([{ n: 1n, word: 'new' }]);
    const [jsonl, table, csv] = readers;
    expect(await csv.done).toMatchObject({ code: 1, stdout: 'n\n0\n', stderr: expect.stringContaining('schema') });
    for (const reader of [jsonl, table]) {
      await until(() => expect(reader.output()).toContain('new'));
      reader.interrupt();
    }
    expect(await jsonl.done).toMatchObject({ code: 0, stdout: '{"n":0}\n{"n":1,"word":"new"}\n', stderr: '' });
    expect(await table.done).toMatchObject({ code: 0, stdout: 'n\n-\n0\n\nn  word\n-  ----\n1  new\n' });
    expect(await cursors()).toEqual({ c: 2 });
    await journal.close();
  });

  test('keeps to --from end, --since, --to and --limit', async () => {
    const journal = await openJournal('j', { timeColumn: 'n' });
    await journal.append(numbered(0, 2));
    const flags = ['--from end --limit 3', '--to 4', '--since 5 --to 7', '--until 3 --limit 3'];
    const readers = flags.map((each) => start(`read j --follow --format csv ${each}`));
    await until(() => expect(readers.every((reader) => reader.output() !== '')).toBe(true));
    await journal.append(numbered(2, 9));
    const results = await Promise.all(readers.map((reader) => reader.done));
    expect(results.map(({ stdout }) => lines(stdout).join())).toEqual(['n,2,3,4', 'n,0,1,2,3', 'n,5,6', 'n,0,1,2']);
    await journal.close();
  });
});

test('a negative number in a json column is not a formula', async () => {
  await output('ingest numbers --types v=json', { stdin: '{"v":-5}\n{"v":-1.5e-7}\n' });
  expect((await command('read numbers -o numbers.csv')).stderr).not.toContain('formula');
  expect(await output('read numbers --format csv --escape-formulas')).toBe('v\n-5\n-1.5e-7\n');
});
