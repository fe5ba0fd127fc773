import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import polars from 'nodejs-polars';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createBucket } from '../../../lake/test/support/s3.ts';
import { command, dataset, inScratchDirectory, json, launch, output } from '../support/command.ts';
import { EXAMPLES, runExample, setUpExamples } from '../support/examples.ts';

inScratchDirectory();

const newUrl = async () => `s3://${await createBucket()}/journal`;

async function built(line) {
  const result = await launch(line).done;
  expect(result.code, result.stderr).toBe(0);
  return result.stdout;
}

test('a restored journal is read, verified, merged and published with no flag', async () => {
  const [url, path] = [await newUrl(), dataset('flights-200k.arrow')];
  await built(['ingest', 'j', path]);
  expect(JSON.parse(await built(`archive j ${url} --keep-local 0 --json`))).toEqual({
    url,
    endOffset: 200_000,
    localBytes: 0,
  });
  rmSync('j', { recursive: true });
  await built(`restore ${url} back`);
  await built('read back -o out.arrow');
  expect(polars.readIPC(readFileSync('out.arrow')).frameEqual(polars.readIPC(readFileSync(path)))).toBe(true);
  expect(await output('info back')).toMatch(/Archive +s3:.*up to date(.*\n)* +archived +0\.\.200000/);
  expect(await json('verify back')).toMatchObject({ ok: true, rows: 200_000, uncheckedFiles: 0 });
  expect(await json('merge all back')).toMatchObject({ rows: 200_000 });
  expect(await json(`publish back ${url}-table`)).toMatchObject({ rows: 200_000 });
});

test('ingest and compact go on archiving where a configuration began it', async () => {
  const url = await newUrl();
  writeFileSync('c.toml', `[archive]\nurl = "${url}"\nkeepLocalBytes = 0`);
  await output('ingest j --config c.toml', { stdin: 'n\n1\n' });
  await output('ingest j', { stdin: 'n\n2\n' });
  expect(await json('info j')).toMatchObject({ files: [], archive: { url, lagRows: 0 } });
  await output('compact j');
  await output(`restore ${url} back`);
  expect(await output('read back --format csv')).toBe('n\n1\n2\n');
});

test('an ingest that cannot archive says so, and archive catches up later', async () => {
  const url = await newUrl();
  await output('ingest j', { stdin: 'n\n1\n' });
  await output(`archive j ${url}`);
  const refusing = createServer((_, response) => response.writeHead(403).end()).listen(0, '127.0.0.1');
  onTestFinished(() => void refusing.close());
  await once(refusing, 'listening');
  vi.stubEnv('AWS_ENDPOINT_URL', `http://127.0.0.1:${refusing.address().port}`);
  const [ingest, archive] = [await command('ingest j', { stdin: 'n\n2\n' }), await command('archive j')];
  vi.unstubAllEnvs();
  expect(ingest).toMatchObject({ code: 0, stderr: expect.stringContaining('is not up to date: it lacks 1 row.') });
  expect(archive.code).toBe(1);
  expect(await output('info j')).toContain('1 row behind');
  expect(await json('archive j')).toMatchObject({ url, endOffset: 2 });
});

test('the examples that need S3 run', async () => {
  const bucket = await createBucket();
  const examples = EXAMPLES.filter((example) => example.includes('s3://'));
  expect(examples.length).toBeGreaterThan(2);
  await setUpExamples();
  for (const example of examples) await runExample(example.replace('my-bucket', bucket));
});
