import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { openJournal } from '@arrow-journal/journal';
import polars from 'nodejs-polars';
import { describe, expect, test } from 'vitest';
import { progressLine } from '../src/process/progress-bar.ts';
import { command, inScratchDirectory, journalOf, json, lines, numbered, output } from './support/command.ts';

inScratchDirectory();

async function expectFailure(line, code, message, options?) {
  expect(await command(line, options)).toMatchObject({ code, stderr: expect.stringContaining(message) });
}

describe('usage', () => {
  test.each([
    ['', 2, 'Usage:'],
    ['inges j', 2, 'Did you mean ingest?'],
    ['read', 2, "missing required argument 'dir'"],
    ['info a b', 2, 'too many arguments'],
    ['ingest s3://bucket/j', 2, 'a local directory'],
    ['ingest j --types a=itn', 2, 'Did you mean'],
    ['ingest j missing.csv', 1, 'no such file'],
    ['ingest j - --delimiter ab', 2, 'one ASCII character'],
    ['ingest j .', 1, 'it is a directory'],
    ['backup typo copy', 1, 'There is no journal'],
    ['backup j s3://bucket/j', 2, 'a local directory'],
    ['merge out typo', 1, 'There is no journal'],
    ['restore folder j', 2, 's3://bucket/prefix'],
    ...['read', 'info', 'verify', 'repair', 'compact', 'archive'].map((name) => [
      `${name} typo`,
      1,
      'There is no journal',
    ]),
    ['publish typo table', 1, 'There is no journal'],
  ])('"%s" exits with %i, and makes nothing', async (line, code, message) => {
    await expectFailure(line, code, message);
    expect(readdirSync('.')).toEqual([]);
  });

  test('ingest neither waits on a terminal nor takes a file for the journal', async () => {
    writeFileSync('a.csv', 'n\n1\n');
    await expectFailure('ingest j', 2, 'Name the files', { isTTY: true });
    await expectFailure('ingest a.csv', 2, 'Name the journal first');
    expect(readdirSync('.')).toEqual(['a.csv']);
  });

  test('messages name flags where the library names options', async () => {
    await output('ingest j', { stdin: 'n\n1\n' });
    await expectFailure('ingest j', 1, '--evolve-schema', { stdin: 'n,m\n1,2\n' });
    await expectFailure('ingest j --time-column n', 2, '--time-column');
    await expectFailure('read j --order time', 2, '--time-column');
    await expectFailure('archive j', 2, 'Give its URL');
    const writer = await openJournal('j');
    await expectFailure('compact j', 1, 'has a writer already. Stop that one');
    await writer.close();
  });
});

describe('ingest', () => {
  test('skips what it has, goes on in what has grown, and reports what has changed', async () => {
    for (const name of ['a', 'b', 'c']) writeFileSync(`${name}.csv`, `word\n${name}\n`);
    await output('ingest j a.csv b.csv c.csv');
    appendFileSync('b.csv', 'grown\n');
    writeFileSync('c.csv', 'word\nchanged\n');
    const { code, stderr } = await command('ingest j a.csv b.csv c.csv');
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/c\.csv.*--reingest.*\n.*\nFiles: 1 completed, 1 skipped, 1 failed/),
    ]);
    expect(await json('ingest j c.csv --reingest')).toMatchObject({ rows: 1, outcomes: [{ status: 'completed' }] });
    expect(lines(await output('read j --format csv'))).toEqual(['word', 'a', 'b', 'c', 'grown', 'changed']);
  });

  test('checkpoints the rows before a bad one, and can set bad rows aside', async () => {
    writeFileSync('a.csv', 'n\n1\nx\n3\n');
    await expectFailure('ingest j a.csv --types n=int8', 1, 'Line 3, column "n"');
    expect(polars.readIPC(readFileSync((await json('info j')).files[0])).toRecords()).toEqual([{ n: 1 }]);
    await expectFailure('ingest j a.csv --rejects bad.jsonl', 0, '1 bad row went to bad.jsonl');
    expect(await output('read j --format csv')).toBe('n\n1\n3\n');
  });

  test('passes on every flag for text', async () => {
    writeFileSync('a.txt', Buffer.from('a:b\nday:amount:word:at\n03/04/2026:1.234:\xb3:86400\n05/06', 'latin1'));
    const flags = '--format csv --delimiter : --header-line 2 --date-order dmy --decimal , --encoding windows-1250';
    await output(`ingest j a.txt ${flags} --types at=timestamp(s) --types word=string --epoch-unit s --growing`);
    expect(await output('read j --format csv')).toBe('day,amount,word,at\n2026-04-03,1234,ł,1970-01-02T00:00:00\n');
  });
});

describe('info', () => {
  test('shows what the journal holds, beside its writer', async () => {
    const journal = await openJournal('j', { timeColumn: 'time' });
    const row = (day) => [{ time: new Date(Date.UTC(2026, 2, day)) }];
    await journal.appendRows([...row(2), ...row(1)], { source: { id: 'feed', sequence: 0 } });
    await journal.checkpoint();
    await journal.appendRows(row(3), { watermark: '2026-03-03' });
    await journal.commitCursor('billing', 1);
    const text = (await output('info j')).replace(/ +/g, ' ');
    expect(text).toContain('Rows 3 at offsets 0..3');
    expect(text).toContain('Watermark 2026-03-03T00:00:00Z');
    expect(text).toMatch(/checkpoint 0\.\.2 2 [\d.]+ k?B 2026-03-01T00:00:00Z 2026-03-02T00:00:00Z\n active 2\.\.3 1 /);
    expect(text).toContain('open sequence 0 feed');
    expect(text).toContain('billing offset 1 lag 2 rows');
    const facts = await json('info j');
    expect(Object.keys(facts)).toEqual([...Object.keys(journal.stats()), 'schema', 'files']);
    expect(facts).toMatchObject({
      watermark: String(journal.stats().watermark),
      schema: { fields: [{ name: 'time' }] },
    });
    await journal.close();
  });

  test('summarises many checkpoints and sources', async () => {
    const journal = await openJournal('j');
    // Checkpoints of sizes far apart are not merged.
    for (let at = 0; at < 12; at++) {
      await journal.append(numbered(0, 2 ** at), { source: { id: `s${at}`, sequence: 0, done: at < 11 } });
      await journal.checkpoint();
    }
    await journal.close();
    const text = await output('info j');
    const { files } = await json('info j');
    expect(files.length).toBeGreaterThan(8);
    expect(text).toMatch(new RegExp(`\n  ${files.length - 5} more +\\d+\\.\\.\\d+`));
    expect(text).toMatch(/Sources \(11 of 12 done\)\n +open .* s11\n(.*\n){7} +and 4 more/);
  });

  test('works on a journal with no schema', async () => {
    await journalOf('j', []);
    expect(await output('info j')).toContain('none yet');
    expect(await json('info j')).toMatchObject({ schema: null, files: [], rows: 0 });
    expect(await output('read j')).toBe('');
  });
});

test('verify finds damage, and repair names what it cost', async () => {
  await journalOf('j', [numbered(0, 2), numbered(2, 5), numbered(5, 6)]);
  expect(await output('verify j')).toBe('No damage in 6 rows and 3 checkpoints.\n');
  rmSync((await json('info j')).files[1]);
  expect(await output('repair j --dry-run')).toMatch(/Lost: 3 rows at offsets 2\.\.5\n(.*\n)*Nothing was changed/);
  expect(await command('verify j')).toMatchObject({ code: 1, stdout: expect.stringContaining('(offsets 2..5)') });
  const closed = () => Promise.reject(Object.assign(new Error('gone'), { code: 'EPIPE' }));
  expect((await command('verify j --json', { onWrite: closed })).code).toBe(1);
  expect(await json('repair j')).toMatchObject({ repaired: true, lostRanges: [{ from: 2, to: 5 }] });
  expect(await json('verify j')).toMatchObject({ ok: true, rows: 3 });
  expect(await output('info j')).toMatch(/Lost rows +at offsets 2\.\.5/);
});

test('compact, merge and publish keep every row', async () => {
  await journalOf('a', [numbered(0, 1), numbered(3, 4)], { timeColumn: 'n' });
  await journalOf('b', [numbered(1, 3)], { timeColumn: 'n' });
  expect(await json('compact a')).toMatchObject({ before: { checkpointFiles: 2 }, after: { checkpointFiles: 1 } });
  expect(await json('merge all a b')).toMatchObject({ rows: 4 });
  await expectFailure('merge all a b', 1, 'holds a journal already');
  expect(await json('publish all table --from 1')).toMatchObject({ rows: 3, endOffset: 4 });
  expect(await json('publish all table')).toMatchObject({ rows: 0 });
  const [file] = readdirSync('table').filter((name) => name.endsWith('.parquet'));
  expect(polars.readParquet(`table/${file}`).getColumn('n').toArray()).toEqual([1, 2, 3]);
});

test('backup copies a journal once, and refuses a target that holds another', async () => {
  await journalOf('a', [numbered(0, 1), numbered(1, 3)]);
  await journalOf('b', [numbered(0, 1)]);
  expect((await json('backup a copy')).copiedBytes).toBeGreaterThan(0);
  expect(await json('backup a copy')).toEqual({ endOffset: 3, copiedBytes: 0 });
  expect(await json('verify copy')).toMatchObject({ ok: true, rows: 3 });
  await expectFailure('backup a b', 1, 'holds a journal that is not a backup');
});

test('no control character reaches the terminal, wherever it comes from', async () => {
  const evil = 'x\u001b]0;t\u0007\u009b2J\r\u202e\u007f';
  writeFileSync(`${evil}.jsonl`, `${JSON.stringify({ [evil]: evil, list: [{ [evil]: evil }] })}\n`);
  writeFileSync('bad.toml', `${JSON.stringify(evil).replace('\u007f', '')} = 1`);
  const commands = [
    ['ingest', evil, `${evil}.jsonl`, `${evil}.missing`],
    ['ingest', evil, `${evil}.jsonl`, '--json'],
    ...['table', 'csv', 'tsv', 'jsonl', 'json'].map((format) => [
      'read',
      evil,
      '--format',
      format,
      '--cursor',
      evil + format,
    ]),
    ['info', evil],
    ['info', evil, '--json'],
    ['merge', `${evil}2`, evil],
    ['backup', evil, `${evil}4`],
    ['read', evil, '--columns', `${evil}?`],
    ['read', evil, '--limit', evil],
    ['read', evil, `--${evil}`],
    ['compact', evil, '--config', 'bad.toml'],
    ['verify', `${evil}3`],
    [evil],
  ];
  for (const each of commands) {
    const { stdout, stderr } = await command(each, { isTTY: true });
    expect(stdout + stderr, each.join(' ')).toContain('x\\u001b');
    expect(stdout + stderr, each.join(' ')).not.toMatch(/[^\P{Cc}\n\t]|\u202e/u);
  }
});

test('a progress line has rows, rate and time left, and fits any width', () => {
  const progress = { rows: 1500, bytes: 0, totalRows: 6000, elapsedMs: 30_000, rowsPerSecond: 50, etaMs: 90_000 };
  expect(progressLine('Merging', progress, 80)).toBe(
    'Merging █████░░░░░░░░░░░░░░░  25%  1,500 rows  50/s  ETA 1 min 30 s',
  );
  for (let width = 1; width < 80; width++)
    expect(progressLine('Merging', progress, width).length).toBeLessThanOrEqual(width);
});
