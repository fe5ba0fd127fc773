import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadConfig } from '../src/options/config.ts';
import { command, fromRoot, inScratchDirectory, json, output } from './support/command.ts';

inScratchDirectory();

function load(content, flags = {}) {
  writeFileSync('c.toml', content);
  return loadConfig({ config: 'c.toml', ...flags });
}

const [OPTIONS, WITH_SCHEMA] = Array.from(
  readFileSync(fromRoot('docs/reference/cli.md'), 'utf8').matchAll(/```toml\n(.*?)```/gs),
  ([, text]) => text,
);

test('the documented files give their options', async () => {
  expect(await load(OPTIONS)).toEqual({
    timeColumn: 'time',
    compression: 'zstd',
    durability: 'sync',
    maxBufferedBytes: 134_217_728,
    evolveSchema: true,
    late: 'accept',
    checkpoint: { rows: 1_000_000, bytes: 64_000_000, intervalMs: 5000 },
    retention: { maxBytes: 500_000_000_000, maxAgeMs: 7_776_000_000 },
  });
  const { schema, archive } = await load(WITH_SCHEMA);
  expect(schema.fields.map(String)).toEqual([
    'time: Timestamp<MILLISECOND, UTC>',
    'user: Utf8',
    'amount: Decimal[10e+2]',
  ]);
  expect(archive).toEqual({ url: 's3://my-bucket/events', keepLocalBytes: 10_000_000_000 });
  expect((await load('checkpoint.rows = "1000"')).checkpoint).toEqual({ rows: 1000 });
  expect((await load('archive = "s3://b/p"')).archive).toEqual({ url: 's3://b/p' });
  expect((await load('archive.keepLocalBytes = 0')).archive).toEqual({ keepLocalBytes: 0 });
});

test('the options reach the journal, and flags win', async () => {
  writeFileSync('c.toml', 'timeColumn = "a"\n[schema]\na = "int8"\nb = "int16"');
  await output('ingest j --config c.toml --time-column b --tie-breakers a', { stdin: 'b,a\n1,2\n' });
  const fields = [{ type: 'Int8' }, { type: 'Int16' }];
  expect(await json('info j')).toMatchObject({ timeColumn: 'b', tieBreakers: ['a'], schema: { fields } });
});

const SAMPLE = '# Größe\ntimeColumn = "Zeit"\n[checkpoint]\nbytes = "1.5 kib"\n';

test.each([
  ['a byte-order mark', `\ufeff${SAMPLE}`],
  ['CR LF', SAMPLE.replaceAll('\n', '\r\n')],
  ['CR', SAMPLE.replaceAll('\n', '\r')],
  ['UTF-16', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le').swap16()],
  ['UTF-16 with no mark', Buffer.from(SAMPLE, 'utf16le')],
  ['Windows-1252 in a comment', Buffer.from(SAMPLE, 'latin1')],
])('a file with %s reads the same', async (_, content) => {
  expect(await load(content)).toEqual({ timeColumn: 'Zeit', checkpoint: { bytes: 1536 } });
});

test.each([
  ['time_column = "t"', 'Unknown key "time_column". Did you mean "timeColumn"?'],
  ['[checkpoint]\ninterval = "5s"', 'Did you mean "intervalMs"?'],
  ['maxAgeMs = "5s"', 'Did you mean "retention.maxAgeMs"?'],
  ['[checkpoint]\ncompression = "lz4"', 'Move "compression" above'],
  ['[schema]\nprice = "flot64"', 'In "schema.price": "flot64" is not a type'],
  ['constructor = 1', 'Unknown key'],
  ['checkpoint = 5', 'must be a table'],
  ['compression = "zst"', 'Did you mean "zstd"?'],
  ['maxBufferedBytes = "5s"', 'must be a size'],
  ['maxBufferedBytes = "1,5GB"', 'must be a size'],
  ['maxBufferedBytes = 64MB', 'go in quotes'],
  ['retention.maxAgeMs = "30"', 'must be a duration'],
  ['retention.maxAgeMs = "6M"', 'must be a duration'],
  ['retention.maxBytes = 0', 'from 1 up'],
  ['evolveSchema = "yes"', 'true or false'],
  ['late =\u00a0"reject"', 'no-break space'],
  ['```toml', 'Markdown fence'],
  ['checkpoint.rows = "1,000"', 'must be a whole number'],
  ['readOnly = true', 'Leave out "readOnly"'],
  ['\ntimeColumn = “t”', 'Line 2, column 14 is not TOML'],
  [Buffer.from('timeColumn = "Größe"', 'latin1'), 'Line 1 is not UTF-8'],
])('%s is refused before a journal is made', async (content, message) => {
  writeFileSync('c.toml', content);
  const { code, stderr } = await command('ingest j --config c.toml');
  expect([code, stderr, readdirSync('.')]).toEqual([2, expect.stringContaining(message), ['c.toml']]);
  expect(stderr).toMatch(/^error: c\.toml: /);
});
