import { openJournal } from '@arrow-journal/journal';
import { expect, onTestFinished, test } from 'vitest';
import { loadZstd } from '../../../ipc/src/framing/zstd.ts';
import { ingestFiles } from '../../src/index.ts';
import { folder, inPieces, lines, read } from './support.ts';

/** `printf 'a,b\n1,x\n2,y\n' | zstd`, which ends with a checksum. */
const CHECKED = Buffer.from('28b52ffd0458610000612c620a312c780a322c790a2e9f2146', 'hex');
const SKIPPABLE = Buffer.from('502a4d1803000000010203', 'hex');
const zstd = await loadZstd();
const compress = (text) => zstd.compress(Buffer.from(text));

test.each([1, 5000, 2 ** 20])('frames of many blocks are read in pieces of %i', async (size) => {
  const count = size === 1 ? 50 : 40_000;
  const rows = Array.from({ length: count }, (_, at) => [String(at), at === 7 ? 'z'.repeat(400_000) : `v${at % 977}`]);
  const frames = [SKIPPABLE, CHECKED, compress(''), SKIPPABLE, compress(lines(count, (at) => rows[at].join()))];
  expect((await read(inPieces(Buffer.concat(frames), size))).rows).toEqual([['1', 'x'], ['2', 'y'], ...rows]);
});

test('a file that is cut or changed anywhere fails, and stores nothing', async () => {
  const path = folder();
  const journal = await openJournal(path('journal'));
  onTestFinished(() => journal.close());
  const bad = [Buffer.concat([CHECKED, Buffer.from('3,z\n4,w\n')])];
  for (let at = 6; at < CHECKED.length; at++) {
    bad.push(CHECKED.subarray(0, at), Buffer.from(CHECKED.map((byte, index) => (index === at ? byte ^ 4 : byte))));
  }
  for (const content of bad) {
    const { outcomes } = await ingestFiles(journal, path('a.csv.zst', content));
    expect(outcomes[0].error?.message).toMatch(/damaged or cut short/);
  }
  expect(journal.stats().rows).toBe(0);
  expect((await ingestFiles(journal, path('a.csv.zst', CHECKED))).rows).toBe(2);
});

test('a window that is too large is named', async () => {
  const content = Buffer.from(CHECKED);
  content[5] = 21 << 3;
  await expect(read(content)).rejects.toThrow(/window of over 128 MiB.*zstd -dc/);
});
