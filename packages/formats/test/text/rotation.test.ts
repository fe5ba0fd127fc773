import {
  appendFileSync,
  copyFileSync,
  existsSync,
  linkSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
} from 'node:fs';
import { crc32, gzipSync } from 'node:zlib';
import { tableFromArrays } from 'apache-arrow';
import { expect, test, vi } from 'vitest';
import { forSeeds } from '../../../ipc/test/support/random.ts';
import { ingestFiles, writeBatches } from '../../src/index.ts';
import { setUp } from './support.ts';

test.each([
  ['CSV', 'n,s\n', (n) => `${n},x\n`],
  ['JSON Lines that all start with one row', '{"n":0,"s":"x"}\n', (n) => `{"n":${n},"s":"x"}\n`],
])('%s: a log that is rotated in any way, with failures at any append, has each row once', async (_, start, row) => {
  await forSeeds(12, async (random) => {
    const { path, journal, stored } = await setUp();
    const log = path('logs/app.log', start);
    const startRows = start.startsWith('{') ? ['0,x'] : [];
    const expected = [...startRows];
    const write = () => {
      for (let left = random.int(1, 3); left > 0; left--)
        appendFileSync(log, row(expected.push(`${expected.length + 1},x`)));
    };
    function rotate() {
      for (const from of [3, 2, 1]) {
        const [plain, to] = [`${log}.${from}`, `${log}.${from + 1}`];
        if (existsSync(`${plain}.gz`)) renameSync(`${plain}.gz`, `${to}.gz`);
        if (!existsSync(plain)) continue;
        if (random.chance(0.5)) renameSync(plain, to);
        else path(`logs/app.log.${from + 1}.gz`, gzipSync(readFileSync(plain)));
        rmSync(plain, { force: true });
      }
      if (random.chance(0.5)) renameSync(log, `${log}.1`);
      else {
        copyFileSync(log, `${log}.1`);
        truncateSync(log);
      }
      appendFileSync(log, start);
      expected.push(...startRows);
      write();
    }
    const append = journal.append.bind(journal);
    let appendsLeft = 0;
    vi.spyOn(journal, 'append').mockImplementation((...input) =>
      appendsLeft-- > 0 ? append(...input) : Promise.reject(new Error('killed')),
    );
    const inputs = () =>
      readdirSync(path('logs'))
        .map((name) => path(`logs/${name}`))
        [random.pick(['sort', 'reverse'])]();
    for (let rotations = 0; rotations < 4; ) {
      write();
      if (random.chance(0.6) && ++rotations) rotate();
      appendsLeft = random.int(0, 4);
      await ingestFiles(journal, inputs()).catch(({ message }) => expect(message).toBe('killed'));
      if (rotations < 4 && random.chance(0.3)) continue;
      appendsLeft = Number.POSITIVE_INFINITY;
      const { files, warnings } = await ingestFiles(journal, inputs());
      expect([files.failed, warnings]).toEqual([0, []]);
      expect((await stored()).sort()).toEqual(expected.toSorted());
    }
  });
});

test.each(['csv', 'jsonl.gz', 'parquet', 'arrow'])(
  'a renamed %s file is skipped, and a copy beside it is stored',
  async (type) => {
    const { path, ingest, warningsOf, stored } = await setUp();
    const [a, b, c, d] = [...'abcd'].map((name) => path(`${name}.${type}`));
    await writeBatches(a, tableFromArrays({ n: BigInt64Array.of(1n, 2n) }).batches);
    await ingest(a);
    renameSync(a, b);
    expect(await ingest(b, { strict: true })).toMatchObject({ status: 'skipped' });
    copyFileSync(b, c);
    linkSync(b, d);
    expect(await warningsOf([c, b, d, c])).toEqual([]);
    expect((await stored()).join('')).toBe('121212');
  },
);

test('two files that start alike are both stored', async () => {
  const { path, ingest, stored } = await setUp();
  await ingest(path('a.csv', 'n\n1\n2\n'));
  await ingest(path('b.csv', 'n\n1\n2\n3\n'));
  rmSync(path('a.csv'));
  await ingest(path('c.csv', 'n\n1\n4\n'));
  expect((await stored()).join('')).toBe('1212314');
});

test('a renamed file goes on after a last line without a line end', async () => {
  const { path, ingest, stored } = await setUp();
  await ingest(path('a.csv', 'n,s\n1,x\n2,y'));
  renameSync(path('a.csv'), path('b.csv'));
  appendFileSync(path('b.csv'), '\n3,z\n');
  await ingest(path('b.csv'));
  expect(await stored()).toEqual(['1,x', '2,y', '3,z']);
});

test('a new log that starts with all of the renamed one is not taken for it', async () => {
  const { path, ingest, stored } = await setUp();
  await ingest(path('app.log', 'event\nstarted\n'));
  renameSync(path('app.log'), path('app.log.1'));
  await ingest(path('app.log', 'event\nstarted\nready\n'));
  await ingest(path('app.log.1'));
  expect(await stored()).toEqual(['started', 'started', 'ready']);
});

test('content that turns up under an unrelated name after its file was deleted is a warning', async () => {
  const { path, warningsOf, stored } = await setUp();
  await warningsOf(path('monday.csv', 'n\n1\n2\n'));
  path('tuesday.csv', 'n\n1\n2\n3\n');
  rmSync(path('monday.csv'));
  expect(await warningsOf(path('tuesday.csv'))).toEqual([
    expect.stringMatching(/monday\.csv.* 2 rows are passed over/),
  ]);
  expect(await stored()).toEqual(['1', '2', '3']);
});

test('a log whose old content is out of sight is new if it shares no row with it', async () => {
  const { path, warningsOf, stored } = await setUp();
  await warningsOf(path('app.log', 'n\n1\n2\n'));
  expect(await warningsOf(path('app.log', ''))).toEqual([]);
  expect(await warningsOf(path('app.log', 'n\n3\n'))).toEqual([expect.stringContaining('old file was not found')]);
  expect(await warningsOf(path('elsewhere/old', 'n\n1\n2\n9\n'))).toEqual([]);
  expect(await stored()).toEqual(['1', '2', '3', '9']);
});

test.each([
  ['a row put in front', 'n\n0\n1\n2\n3\n'],
  ['its oldest row dropped', 'n\n2\n3\n4\n'],
  ['its last row changed', 'n\n1\n2\n4\n'],
  ['another column', 'n,s\n1,x\n2,y\n3,z\n'],
])('a file with %s has changed, even beside a backup', async (_, content) => {
  const { path, ingest } = await setUp({ evolveSchema: true });
  await ingest(path('a.csv', 'n\n1\n2\n3\n'));
  renameSync(path('a.csv'), path('a.csv.bak'));
  expect((await ingest(path('a.csv', content))).error.code).toBe('CONFLICT');
});

test('the state of release 1 follows a rotation, in the code page that it took', async () => {
  const { path, journal, warningsOf, stored } = await setUp();
  const old = Buffer.from('k,s\n1,caf\xe9\n', 'latin1');
  // What release 1 stored for that file.
  const text = { position: 12, line: 3, checksum: 1598024198, delimiter: ',', headerLine: 1 };
  const source = { id: `file:${path('app.log')}`, sequence: 0, state: { version: 1, rows: 1, text }, done: true };
  await journal.append(null, { source });
  const files = [path('app.log', 'k,s\n3,c\n'), path('app.log.1', Buffer.concat([old, Buffer.from('2,b\n')]))];
  expect(await warningsOf(files)).toEqual([expect.stringContaining('windows-1252')]);
  expect(await stored()).toEqual(['3,c', '2,b']);
});

test.each(['a.csv~', 'a.old.csv'])('a longer version goes on where the one that became %s ended', async (name) => {
  const { path, ingest, stored } = await setUp();
  await ingest(path('a.csv', 'n\n1\n'));
  renameSync(path('a.csv'), path(name));
  await ingest(path('a.csv', 'n\n1\n2\n'));
  expect(await stored()).toEqual(['1', '2']);
});

test('the stamp of release 1 shows that a file was only renamed', async () => {
  const { path, journal, warningsOf } = await setUp();
  const { mtimeNs, ino } = statSync(path('new.csv', 'n\n1\n'), { bigint: true });
  const text = { position: 4, line: 3, checksum: crc32('n\n1\n'), delimiter: ',', headerLine: 1 };
  const state = { version: 1, rows: 1, text, stamp: `4:${mtimeNs}:0:${ino}` };
  await journal.append(null, { source: { id: `file:${path('old.csv')}`, sequence: 0, state, done: true } });
  expect([await warningsOf(path('new.csv')), journal.stats().rows]).toEqual([[], 0]);
});
