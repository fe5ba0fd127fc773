import { appendFileSync, readFileSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { relative } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { openJournal } from '@arrow-journal/journal';
import { Dictionary, Field, Int8, Int32, Schema, tableFromArrays, Utf8 } from 'apache-arrow';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { forSeeds } from '../../../ipc/test/support/random.ts';
import { encodeBatches, ingestFiles, writeBatches } from '../../src/index.ts';
import { joined } from '../support/columnar.ts';
import { folder, lines, setUp, typesOf } from './support.ts';

test('a file is one source by any path, with a state in the documented form', async () => {
  const { path, journal, stored } = await setUp();
  const file = path('a.csv', 'a,b\n1,x\n2,y');
  symlinkSync(file, path('link.csv'));
  const { files, rows } = await ingestFiles(journal, [relative('.', file), file, path('link.csv')]);
  expect([files, rows]).toEqual([{ total: 3, completed: 1, skipped: 2, failed: 0 }, 2]);
  expect(await stored()).toEqual(['1,x', '2,y']);
  // The checksums are the CRC-32 of "a,b\n1,x\n" and of "2,y".
  const openLine = { bytes: 3, checksum: 3360049882, isStored: true };
  const text = { position: 8, line: 3, checksum: 106740, delimiter: ',', headerLine: 1, openLine };
  expect([...journal.sources()]).toMatchObject([
    { id: `file:${file}`, done: true, state: { version: 1, rows: 2, text } },
  ]);
});

test('a state from a newer release is refused', async () => {
  const { path, journal, ingest } = await setUp();
  await journal.append(null, { source: { id: `file:${path('a.csv', 'a\n1\n')}`, sequence: 0, state: { version: 2 } } });
  expect((await ingest(path('a.csv'))).error.code).toBe('UNSUPPORTED_FORMAT');
});

describe('a file that grows', () => {
  const csv = 'n,s\r\n10,"é\r\n""x"""\r\n\r\n200,y\r\n3000,🙂\r\n';
  const expected = ['10,é\r\n"x"', '200,y', '3000,🙂'];
  const objects = ['{"n":10,"s":"é\\r\\n\\"x\\""}', '{"n":200,"s":"y"}', '{"n":3000,"s":"🙂"}'];

  test.each([
    ['CSV', Buffer.from(csv), (bytes) => bytes],
    ['UTF-16', Buffer.from(`\ufeff${csv}`, 'utf16le'), (bytes) => bytes],
    ['JSON Lines', Buffer.from(`${objects.join('\n')}\n`), (bytes) => bytes],
    ['gzip', Buffer.from(csv), gzipSync],
  ])('%s, cut anywhere, ends with every row once', async (_, whole, pack) => {
    await forSeeds(2, async (random, seed) => {
      const { path, ingest, stored } = await setUp();
      const file = path('log', '');
      for (let at = 0, step = 0; at < whole.length; at += step) {
        step = at === 0 ? 13 : seed === 0 ? 1 : random.int(1, 15);
        appendFileSync(file, pack(whole.subarray(at, at + step)));
        expect((await ingest(file, { growing: true })).error).toBeUndefined();
      }
      expect(await stored()).toEqual(expected);
    });
  });

  test('does not take its types from half a line', async () => {
    const { path, journal, ingest } = await setUp();
    await ingest(path('a.csv', 'n,day\n1,2026-01-01\n2,2026-0'), { growing: true });
    expect(typesOf(journal.schema).day).toBe('Date32<DAY>');
  });

  test('goes on after a last line that only lacked its line end', async () => {
    const { path, ingest, stored } = await setUp();
    await ingest(path('a.csv', 'a,b\n1,2'));
    appendFileSync(path('a.csv'), '\n3,4');
    expect(await ingest(path('a.csv'))).toMatchObject({ status: 'completed', rows: 1 });
    expect(await stored()).toEqual(['1,2', '3,4']);
  });

  test('reports a line that was stored before it was whole', async () => {
    const { path, ingest, stored, rejected } = await setUp();
    await ingest(path('a.csv', 'a,b\n1,2'));
    appendFileSync(path('a.csv'), '5\n3,4\n');
    expect((await ingest(path('a.csv'))).error.message).toMatch(/Line 2: .*has grown since.*--growing/);
    await ingest(path('a.csv'), { rejects: path('bad') });
    expect([await stored(), rejected().map(({ text }) => text)]).toEqual([['1,2', '3,4'], ['1,25']]);
  });

  test('takes a rejected half line once it is whole', async () => {
    const { path, ingest, stored } = await setUp();
    const options = { rejects: path('bad') };
    expect((await ingest(path('a.jsonl', '{"a":1}\n{"a":2'), options)).rejectedRows).toBe(1);
    expect((await ingest(path('a.jsonl'), options)).status).toBe('skipped');
    appendFileSync(path('a.jsonl'), '3}\n');
    await ingest(path('a.jsonl'), options);
    expect(await stored()).toEqual(['1', '23']);
  });

  test('goes on in a JSON array and in an Arrow stream', async () => {
    const { path, ingest, stored } = await setUp();
    const stream = (n) =>
      joined(encodeBatches(tableFromArrays({ a: BigInt64Array.of(n) }).batches, { format: 'arrow' }));
    await ingest(path('a.json', '[{"a":1}]'));
    await ingest(path('a.json', '[{"a":1},{"a":2}]'));
    await ingest(path('a.arrows', await stream(3n)));
    appendFileSync(path('a.arrows'), await stream(4n));
    await ingest(path('a.arrows'));
    expect(await stored()).toEqual(['1', '2', '3', '4']);
  });
});

test.each(['a.csv', 'a.jsonl.gz', 'a.parquet', 'a.arrow'])(
  'a changed %s is reported, or ingested anew',
  async (name) => {
    const { path, ingest, stored } = await setUp();
    const write = (...values) => writeBatches(path(name), tableFromArrays({ a: BigInt64Array.from(values) }).batches);
    await write(1n, 2n, 3n);
    await ingest(path(name));
    await write(1n, 2n, 3n);
    expect((await ingest(path(name))).status).toBe('skipped');
    for (const values of [[1n], [1n, 7n, 3n]]) {
      await write(...values);
      expect((await ingest(path(name))).error).toMatchObject({
        code: 'CONFLICT',
        message: expect.stringContaining('--reingest'),
      });
    }
    expect((await ingest(path(name), { reingest: true })).rows).toBe(3);
    expect((await ingest(path(name), { reingest: true })).status).toBe('skipped');
    expect(await stored()).toEqual(['1', '2', '3', '1', '7', '3']);
  },
);

test('a change that keeps size and modification time is found', async () => {
  const { path, journal, ingest } = await setUp();
  const file = path('a.csv', 'a\n1\n2\n');
  utimesSync(file, 1, 1);
  const { ctimeMs } = statSync(file);
  const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 5000);
  await ingest(file).finally(() => now.mockRestore());
  expect(journal.source(`file:${file}`).state.stamp).toMatch(/^6:1000000000:/);
  expect((await ingest(file)).status).toBe('skipped');
  while (statSync(file).ctimeMs === ctimeMs) utimesSync(path('a.csv', 'a\n9\n2\n'), 1, 1);
  expect((await ingest(file)).error.code).toBe('CONFLICT');
});

test('a bad row stops the run with the rows before it stored, and the mended file goes on', async () => {
  const { path, journal, stored } = await setUp({ timeColumn: 't' });
  const inputs = [path('none.csv'), path('a.csv', 't,n\n2026-01-01,1\nsoon,2\n'), path('b.csv', 't,n\n2026-01-03,3\n')];
  const { outcomes } = await ingestFiles(journal, inputs);
  expect(outcomes.map(({ status, rows }) => [status, rows])).toEqual([
    ['failed', 0],
    ['failed', 1],
    ['unread', 0],
  ]);
  expect(outcomes[1].error.message).toMatch(/a\.csv: Line 3, column "t": "soon" is not a date.*--rejects/);
  path('a.csv', 't,n\n2026-01-01,1\n2026-01-02,2\n');
  await ingestFiles(journal, inputs.slice(1));
  expect(await stored()).toEqual(['2026-01-01,1', '2026-01-02,2', '2026-01-03,3']);
});

test('bad rows go to the rejects file, and leave nothing behind in other columns', async () => {
  const { path, ingest, stored, rejected } = await setUp();
  const file = path('a.csv', 's,l,n\nw,[1],1\nx,"[2,3]",oops\ny,"[4\nz,[5,6\n,[7],2\nend,,3\n');
  const types = { l: 'list(int8)', n: 'int8' };
  expect(await ingest(file, { types, rejects: path('bad') })).toMatchObject({
    status: 'completed',
    rows: 3,
    rejectedRows: 3,
  });
  expect(await stored()).toEqual(['w,[1],1', ',[7],2', 'end,,3']);
  expect(rejected().map(({ file, line, column, text }) => [file, line, column, text])).toEqual([
    [file, 3, 'n', 'x,"[2,3]",oops'],
    [file, 4, 'l', 'y,"[4'],
    [file, 5, 'l', 'z,[5,6'],
  ]);
  await expect(ingest(file, { rejects: file })).rejects.toThrow('one of the inputs');
  await expect(ingest(file, { rejects: path('notes', 'mine') })).rejects.toThrow('something other');
  expect(readFileSync(path('notes'), 'utf8')).toBe('mine');
});

test('rejects written ahead of the journal are not repeated', async () => {
  const [first, second] = [await setUp(), await setUp()];
  const file = first.path('a.csv', 'a,b\n1\n2,x\n3\n');
  const rejects = first.path('bad');
  await first.ingest(file, { rejects });
  const whole = readFileSync(rejects, 'utf8');
  first.path('bad', whole.slice(0, -20));
  expect((await second.ingest(file, { rejects })).rejectedRows).toBe(2);
  expect(readFileSync(rejects, 'utf8')).toBe(whole);
});

test('types are inferred across the files of a run', async () => {
  const { path, journal, stored } = await setUp();
  const inputs = [
    path('empty.csv', 'n,zip,note\n'),
    path('a.csv', 'n,zip,note\n1,10115,\n'),
    path('b.csv', 'N;zip;note\n2,5;08001;\n'),
    path('c.jsonl', '{"note":true}'),
  ];
  await ingestFiles(journal, inputs);
  expect(typesOf(journal.schema)).toEqual({ n: 'Float64', zip: 'Utf8', note: 'Bool' });
  expect(await stored()).toEqual(['1.0,10115,', '2.5,08001,', ',,true']);
});

describe('the schema of the journal', () => {
  const schema = new Schema([
    new Field('id', new Int32(), false),
    new Field('tag', new Dictionary(new Utf8(), new Int8()), true),
  ]);

  test('decides how text is parsed', async () => {
    const { path, ingest, stored } = await setUp({ schema });
    expect((await ingest(path('a.csv', `Tag, ID \n${lines(300, (at) => `${at}, ${at}`)}`))).rows).toBe(300);
    expect((await stored()).at(-1)).toBe('299,299');
    expect((await ingest(path('b.jsonl', '{"tag":"x"}'))).error.message).toMatch(/Line 1, column "id": .*not nullable/);
    expect((await ingest(path('c.jsonl', '{"id":1,"more":2}'))).error.message).toMatch(
      /c\.jsonl: .*"more".*evolveSchema/,
    );
  });

  test('grows if it may', async () => {
    const { path, journal, ingest, stored } = await setUp({ schema, evolveSchema: true });
    await ingest(path('a.jsonl', '{"id":1}\n{"id":2,"more":1}\n{"id":3,"more":1.5}\n'));
    expect([typesOf(journal.schema).more, await stored()]).toEqual(['Float64', ['1,,', '2,,1.0', '3,,1.5']]);
    await ingest(path('b.csv', 'id,more\n,2\n'));
    expect([journal.schema.fields[0].nullable, (await stored()).at(-1)]).toEqual([true, ',,2.0']);
  });
});

test('a stream is stored while it is still open, and a signal stops it between rows', async () => {
  const { journal, stored } = await setUp();
  const pipe = new PassThrough();
  const stop = new AbortController();
  const running = ingestFiles(journal, pipe, { signal: stop.signal });
  for (const [at, text] of ['a,b\n1,x\n2,', 'y\n', '3,z\n4,cut'].entries()) {
    pipe.write(text);
    await expect.poll(() => journal.stats().endOffset, { timeout: 60_000 }).toBe(at + 1);
  }
  stop.abort();
  await expect(running).rejects.toMatchObject({ code: 'ABORTED' });
  expect([await stored(), pipe.destroyed, [...journal.sources()]]).toEqual([['1,x', '2,y', '3,z'], true, []]);
});

test('an idle stream ends as soon as the journal refuses its rows', async () => {
  const { ingest } = await setUp({ schema: new Schema([new Field('a', new Int32(), true)]) });
  const pipe = new PassThrough();
  pipe.write('{"b":1}\n');
  expect((await ingest(pipe)).error.code).toBe('SCHEMA_MISMATCH');
});

test('progress counts rows, bytes and files, and an aborted run goes on', async () => {
  const { path, journal } = await setUp();
  const file = path('a.csv', `n,s\n${lines(16_000, (at) => `${at},${'x'.repeat(1000)}`)}`);
  const stop = new AbortController();
  const aborted = ingestFiles(journal, file, {
    signal: stop.signal,
    onProgress: ({ rows }) => rows > 0 && stop.abort(),
  });
  await expect(aborted).rejects.toMatchObject({ code: 'ABORTED' });
  const before = journal.stats().endOffset;
  const steps = [];
  await ingestFiles(journal, file, { onProgress: (step) => steps.push(step) });
  expect(before).toBeLessThan(16_000);
  expect(journal.stats().endOffset).toBe(16_000);
  expect(steps.at(-1)).toMatchObject({
    rows: 16_000 - before,
    bytes: steps.at(-1).totalBytes,
    files: { completed: 1 },
  });
});

test('ingest waits for the checkpoints instead of filling the buffer', async () => {
  const { journal, ingest, stored } = await setUp({ checkpoint: { rows: 1 } });
  const waiting = [];
  const append = journal.append.bind(journal);
  vi.spyOn(journal, 'append').mockImplementation((...input) => {
    waiting.push(journal.stats().pendingCheckpoints);
    return append(...input);
  });
  const numbers = Array.from({ length: 30 }, (_, at) => at);
  const batches = numbers.map((at) => tableFromArrays({ n: Int32Array.of(at) }).batches[0]);
  await ingest(Readable.from(encodeBatches(batches, { format: 'arrow' })));
  expect(waiting).toHaveLength(30);
  expect(Math.max(...waiting)).toBeLessThanOrEqual(1);
  expect(await stored()).toEqual(numbers.map(String));
});

test('a column that is declared later is read as that type', async () => {
  const path = folder();
  const first = await openJournal(path('journal'));
  await ingestFiles(first, path('a.jsonl', '{"n":1,"zip":null}\n')).then(() => first.close());
  const journal = await openJournal(path('journal'), { schema: { zip: 'string', attrs: 'json' }, evolveSchema: true });
  onTestFinished(() => journal.close());
  const { outcomes } = await ingestFiles(journal, path('b.jsonl', '{"n":2,"zip":"2026-01-01","attrs":{"a":[1]}}\n'));
  expect(outcomes[0].error).toBeUndefined();
  expect(await journal.read({ columns: ['zip', 'attrs'] }).toRows()).toEqual([
    { zip: null, attrs: null },
    { zip: '2026-01-01', attrs: { a: [1] } },
  ]);
});
