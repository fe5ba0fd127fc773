import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { openJournal } from '@arrow-journal/journal';
import { tableFromArrays } from 'apache-arrow';
import { expect, test } from 'vitest';
import { writeBatches } from '../../src/index.ts';
import { folder, lines } from './support.ts';

const CHILD = fileURLToPath(new URL('ingest-child.ts', import.meta.url));
const ROWS = 6000;
const PADDING = 'é'.repeat(300);
const isBad = (at) => at % 500 === 499;

test('killed again and again, an ingest ends with every row and every reject once', async () => {
  const path = folder();
  const csv = `\ufeffn;s\r\n${lines(ROWS, (at) => (isBad(at) ? `${at}\r` : `${at};${PADDING}\r`))}`;
  const json = lines(ROWS, (at) => (isBad(at) ? `${ROWS + at}` : `{"n":${ROWS + at},"s":"${PADDING}"}`));
  const n = BigInt64Array.from({ length: 70_000 }, (_, at) => BigInt(2 * ROWS + at));
  await writeBatches(path('c.arrow'), tableFromArrays({ n }).batches);
  const files = [path('a.csv', Buffer.from(csv, 'utf16le')), path('b.jsonl.gz', gzipSync(json)), path('c.arrow')];
  const ends = [1, ROWS, Number.POSITIVE_INFINITY].map((rowsToLive) => {
    const args = ['--import', 'tsx', CHILD, path('journal'), path('bad'), String(rowsToLive), ...files];
    const { signal, status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    return signal ?? (stderr || status);
  });
  expect([ends[0], ends[2]]).toEqual(['SIGKILL', 0]);

  const journal = await openJournal(path('journal'), { readOnly: true });
  const stored = Array.from((await journal.read({ columns: ['n'] }).toTable()).getChild('n').toArray(), Number);
  await journal.close();
  const all = Array.from({ length: 2 * ROWS + n.length }, (_, at) => at);
  const bad = all.slice(0, 2 * ROWS).filter(isBad);
  expect(stored.join()).toBe(all.filter((at) => !bad.includes(at)).join());
  const rejected = readFileSync(path('bad'), 'utf8').trimEnd().split('\n');
  expect(rejected.map((line) => Number(JSON.parse(line).text))).toEqual(bad);
});
