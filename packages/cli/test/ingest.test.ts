import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { openJournal } from '@arrow-journal/journal';
import { describe, expect, test } from 'vitest';
import { command, inScratchDirectory, json, output } from './support/command.ts';

inScratchDirectory();

const TOTAL = 'day,n\n2026-03-01,5\n2026-03-02,7\nTotal,12\n';
const WARNING = /^warning: a\.csv: Line 4, column "day": "Total" makes the column text.* with --types to /;
const snapshot = () => readdirSync('.', { recursive: true }).map((name) => [name, statSync(name).mtimeMs]);

test('a new journal prints its columns, and a clean file no warning', async () => {
  expect((await command('ingest j', { stdin: 'day,n\n2026-03-01,5\n' })).stderr).toMatch(
    /^Ingested 1 row.*\nFiles.*\nColumns:\n {2}day {2}Date32<DAY>\n {2}n {4}Int64\n$/,
  );
  expect((await command('ingest j', { stdin: 'day,n\n2026-03-02,7\n' })).stderr).toMatch(
    /^Ingested 1 row.*\nFiles.*\n$/,
  );
});

test('logical types are named by ingest and info, and a lost one is a warning', async () => {
  const file = fileURLToPath(new URL('../../formats/test/other-writers/logical-types.parquet', import.meta.url));
  const columns = '  id     FixedSizeBinary[16] (arrow.uuid)\n  doc    Utf8 (arrow.json)\n  place  Binary\n';
  const { stderr } = await command(['ingest', 'j', file]);
  expect(stderr).toContain(`warning: ${file}: Column "place": The Parquet type GEOMETRY is lost.`);
  expect(stderr).toContain(columns);
  await output('ingest j --evolve-schema --types extra=json', { stdin: '{"extra":"1"}\n' });
  expect(await output('info j')).toContain(`${columns}  extra  json\n`);
  expect(await output('read j')).toContain('00000000-0000-4000-8000-000000000001');
});

test('a warning goes to standard error and into the result, and --strict makes it an error', async () => {
  writeFileSync('a.csv', TOTAL);
  expect(await command('ingest j a.csv --strict')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: a\.csv: Line 4/),
  });
  expect((await json('info j')).rows).toBe(0);
  const { code, stdout, stderr } = await command('ingest j a.csv --json');
  expect([code, stderr]).toEqual([0, expect.stringMatching(WARNING)]);
  expect(JSON.parse(stdout).warnings).toEqual([
    { file: 'a.csv', line: 4, column: 'day', message: expect.stringContaining('"Total"') },
  ]);
});

describe('--dry-run', () => {
  test('shows the warnings, columns and first rows, and creates nothing', async () => {
    writeFileSync('a.csv', `${TOTAL}one field\n`);
    const { code, stdout, stderr } = await command('ingest j a.csv --dry-run --rejects bad');
    expect([code, stderr, readdirSync('.')]).toEqual([0, expect.stringMatching(WARNING), ['a.csv']]);
    expect(stdout).toMatch(/day {2}Utf8\n.*Int64\n\nday +n\n.*\n2026-03-01 +5\n/);
    expect(stderr).toContain('Would ingest 3 rows. Nothing was stored.\n1 bad row would go to bad.');
  });

  test('does not say that the rows before a bad row are stored', async () => {
    writeFileSync('a.csv', 'k,n\na,1\nb,x\n');
    const { stderr } = await command('ingest j a.csv --types n=int32 --dry-run');
    expect(stderr).toContain('--rejects FILE');
    expect(stderr).not.toContain('are stored');
    expect((await command('ingest j a.csv --types n=int32')).stderr).toContain('The rows before it are stored.');
  });

  test('goes on where the journal is, beside its writer, and refuses what it would refuse', async () => {
    writeFileSync('a.csv', 'n\n1\n');
    await output('ingest j a.csv');
    writeFileSync('a.csv', 'n\n1\n2.5\n');
    const writer = await openJournal('j');
    const before = snapshot();
    expect(await command('ingest j a.csv --dry-run')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--widen-types'),
    });
    expect(await json('ingest j a.csv --dry-run --widen-types')).toMatchObject({
      rows: 1,
      columns: [{ name: 'n', type: 'Float64' }],
      firstRows: [['2.5']],
    });
    expect((await command('ingest j --dry-run', { stdin: 'n,m\n1,2\n' })).stderr).toContain('--evolve-schema');
    expect((await command('ingest k a.csv --dry-run --time-column t')).stderr).toMatch(/^error: .*"t"/);
    expect(snapshot()).toEqual(before);
    await writer.close();
  });
});

test('--quote, --escape, --types json and --allow-unterminated reach the readers', async () => {
  await output(['ingest', 'j', '--escape', '\\', '--types', 'v=json'], { stdin: 'n,v\n1,"{\\"a\\":1}"\n' });
  await output('ingest j --quote none', { stdin: 'n,v\n2,"b"\n' });
  const stdin = (await command('read j --format arrow --limit 1')).bytes.subarray(0, -8);
  await output('ingest j --allow-unterminated', { stdin });
  expect(await output('read j --format jsonl')).toBe('{"n":1,"v":{"a":1}}\n{"n":2,"v":"b"}\n{"n":1,"v":{"a":1}}\n');
});

test('the configuration takes json columns, widenTypes, maxFields and waitForCursors', async () => {
  const toml =
    'evolveSchema = true\nwidenTypes = true\nmaxFields = 3\n[schema]\nv = "json"\n[retention]\nmaxAgeMs = "1d"\nwaitForCursors = true\n';
  writeFileSync('j.toml', toml);
  for (const stdin of ['{"v":[1],"n":1}', '{"v":"a","n":1.5}']) await output('ingest j --config j.toml', { stdin });
  expect(await output('read j --format jsonl')).toBe('{"v":[1],"n":1.0}\n{"v":"a","n":1.5}\n');
  expect((await command('ingest j --config j.toml', { stdin: '{"a":1,"b":2}' })).stderr).toMatch(/limit is 3.*json/);
});

test('a CSV file that a spreadsheet would get wrong is a warning, and --excel mends it', async () => {
  await output('ingest j', { stdin: 'n,note\n-1,plain\n2,=1+1\n3,café\n' });
  expect((await command('read j -o out.csv --limit 1')).stderr).toBe('');
  expect((await command('read j -o out.csv')).stderr).toMatch(/^warning: out\.csv: .*"=1\+1".*"café".*--excel\.\n$/);
  expect(await command('read j -o out.csv --excel')).toMatchObject({ code: 0, stderr: '' });
  expect(readFileSync('out.csv', 'utf8')).toBe("\ufeffn,note\n-1,plain\n2,'=1+1\n3,café\n");
  expect(await output('read j --excel')).toBe(readFileSync('out.csv', 'utf8'));
  expect((await command('read j -o out.parquet --excel')).code).toBe(2);
});
