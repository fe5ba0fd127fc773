import { expect, test } from 'vitest';
import { Directory } from '../src/io/directory.ts';
import { nodeEnvironment } from '../src/io/environment.ts';
import { readRoot } from '../src/manifest/load.ts';
import { writeCatalog, writeRoot } from '../src/manifest/writer.ts';
import { encodeFrames } from '../src/stored/manifest.ts';
import { DIRECTORY, rig } from './simulation/rig.ts';
import { range } from './support/workbench.ts';

const catalogBytes = (disk) =>
  disk.paths().reduce((sum, path) => sum + (path.endsWith('.catalog') ? disk.getBytes(path).length : 0), 0);

test('a few sources with large states do not swell the catalog of many idle ones', async () => {
  const { disk, open } = rig();
  const journal = await open();
  await Promise.all(range(0, 500).map((at) => journal.append(null, { source: { id: `idle ${at}`, sequence: 0 } })));
  const state = 'x'.repeat(60_000);
  for (const sequence of range(0, 40)) {
    for (const id of ['a', 'b']) await journal.append(null, { source: { id, sequence, state } });
    await journal.checkpoint();
    expect(catalogBytes(disk)).toBeLessThan(3.5 * (2 * 60_000 + 500 * 20));
  }
});

test('a swollen catalog is read in pieces, and the next writer shrinks it', async () => {
  const { disk, clock, open } = rig();
  await (await open()).close();
  const directory = new Directory(DIRECTORY, { ...nodeEnvironment, fs: disk, clock });
  const sources = range(0, 200).map((sequence) => ['a', sequence, false, JSON.stringify('x'.repeat(60_000))]);
  const bytes = await writeCatalog(directory, 1, 0, encodeFrames([], sources));
  await writeRoot(directory, { ...(await readRoot(directory)), catalog: { number: 1, bytes, records: 200 } });

  let largestRead = 0;
  const fs = disk.attach();
  const openFile = fs.open.bind(fs);
  fs.open = async (...given) => {
    const file = await openFile(...given);
    const read = (target, position) => {
      largestRead = Math.max(largestRead, target.length);
      return file.read(target, position);
    };
    return { ...file, read };
  };
  expect((await open({}, fs)).source('a').sequence).toBe(199);
  expect([largestRead < bytes / 2, catalogBytes(disk) < 70_000]).toEqual([true, true]);
});
