import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Dictionary, Int8, Table, tableFromIPC, tableFromJSON, Utf8, vectorFromArray } from 'apache-arrow';
import pl from 'nodejs-polars';
import { expect, test } from 'vitest';
import { giveFlechetteCodecs, readWithFlechette } from '../../ipc/test/support/flechette.ts';
import {
  columnOf,
  counting,
  eventually,
  expectRefusal,
  latch,
  range,
  SMALL,
  systemError,
  workbench,
} from './support/workbench.ts';

const polarsColumn = (paths, name = 'n') =>
  paths.flatMap((path) => pl.readIPC(readFileSync(path)).getColumn(name).toArray());

test('a checkpoint is sealed by rows, and holds exactly the appends up to there', async () => {
  const { open, checkpointPaths } = workbench();
  const journal = await open({ checkpoint: { rows: 100 } });
  await Promise.all(range(0, 35).map((at) => journal.append(counting(at * 10, at * 10 + 10))));
  await eventually(() => expect(journal.stats()).toMatchObject({ checkpointFiles: 3, pendingCheckpoints: 0 }));
  expect(checkpointPaths().map((path) => polarsColumn([path]))).toEqual([
    range(0, 100),
    range(100, 200),
    range(200, 300),
  ]);
  expect(await columnOf(journal.read())).toEqual(range(0, 350));
});

test('a checkpoint is sealed by bytes', async () => {
  const journal = await workbench().open({ checkpoint: { bytes: 20_000 } });
  for (let at = 0; at < 2; at++) await journal.append(counting(0, 1000));
  expect(journal.stats()).toMatchObject({ checkpointFiles: 0, pendingCheckpoints: 0 });
  await journal.append(counting(0, 1000));
  await eventually(() => expect(journal.stats()).toMatchObject({ checkpointFiles: 1, walBytes: 0 }));
});

test('a checkpoint is sealed by the age of its first row, across a reopening too', async () => {
  const { open, reopen, clock } = workbench({ isClockStill: true });
  const options = { checkpoint: { intervalMs: 5000 } };
  let journal = await open(options);
  await journal.append(counting(0, 1));
  clock.advance(4000);
  journal = await reopen(journal, options);
  clock.advance(999);
  expect(journal.stats()).toMatchObject({ checkpointFiles: 0, pendingCheckpoints: 0 });
  clock.advance(1);
  await eventually(() => expect(journal.stats().checkpointFiles).toBe(1));
});

test('checkpoint() covers appends that were not awaited, and makes no empty file', async () => {
  const { open, checkpointPaths } = workbench();
  const journal = await open();
  void journal.append(counting(0, 5));
  await journal.checkpoint();
  await journal.checkpoint();
  expect(checkpointPaths().map((path) => polarsColumn([path]))).toEqual([range(0, 5)]);
});

test('appends and reads go on while a checkpoint is written', async () => {
  const { open, spy, checkpointPaths } = workbench();
  const journal = await open();
  await journal.append(counting(0, 10));
  const [reached, release] = [latch(), latch()];
  spy.before = (_, path) => {
    if (!path.includes('checkpoints')) return;
    reached.open();
    return release.opened;
  };
  const checkpointing = journal.checkpoint();
  await reached.opened;
  await journal.append(counting(10, 20));
  const scan = journal.read();
  expect([journal.stats().pendingCheckpoints, await columnOf(scan)]).toEqual([1, range(0, 20)]);
  release.open();
  await checkpointing;
  await journal.append(counting(20, 30));
  expect([polarsColumn(checkpointPaths()), await columnOf(scan)]).toEqual([range(0, 10), range(0, 20)]);
});

test.each(['none', 'lz4', 'zstd'])(
  'a file with %s compression and changing dictionaries opens in other readers',
  async (compression) => {
    const { open, checkpointPaths } = workbench({ sizes: { blockRows: 64 } });
    const journal = await open({ compression });
    const words = range(0, 500).map((n) => `word ${(n * n) % 83}`);
    await Promise.all(
      range(0, 50).map((at) =>
        journal.append(tableFromJSON(range(at * 10, at * 10 + 10).map((n) => ({ n, word: words[n] })))),
      ),
    );
    await journal.checkpoint();
    const [path, ...others] = checkpointPaths();
    expect([others, polarsColumn([path], 'word'), polarsColumn([path])]).toEqual([[], words, range(0, 500)]);
    await giveFlechetteCodecs();
    expect(readWithFlechette(readFileSync(path)).rows.map((row) => row[1])).toEqual(words);
    if (compression !== 'none') return;
    const embeddedStream = readFileSync(path).subarray(8);
    expect([...tableFromIPC(new Uint8Array(embeddedStream)).getChild('word')]).toEqual(words);
  },
);

test('a new file starts before the indices of a dictionary would wrap', async () => {
  const { open, checkpointPaths } = workbench();
  const journal = await open();
  const words = range(0, 300).map((n) => `word ${n}`);
  for (let at = 0; at < 300; at += 50) {
    await journal.append(
      new Table({ word: vectorFromArray(words.slice(at, at + 50), new Dictionary(new Utf8(), new Int8())) }),
    );
  }
  expect(await columnOf(journal.read(), 'word')).toEqual(words);
  await journal.compact();
  expect([checkpointPaths().length, polarsColumn(checkpointPaths(), 'word')]).toEqual([3, words]);
  expect([...(await journal.read().toTable()).getChild('word')]).toEqual(words);
});

test('a failed checkpoint keeps the WAL, shows everywhere, and is retried', async () => {
  const { open, spy, clock, directory } = workbench({ isClockStill: true });
  const fail = (operation, path) => {
    if (operation === 'write' && path.includes('checkpoints')) throw systemError('EIO');
  };
  spy.before = fail;
  let journal = await open({ checkpoint: { rows: 10 } });
  await journal.append(counting(0, 10));
  await eventually(() =>
    expect(journal.stats()).toMatchObject({
      pendingCheckpoints: 1,
      lastError: { activity: 'checkpoint', code: 'IO_FAILED' },
    }),
  );
  await journal.append(counting(10, 12));
  await expectRefusal(journal.checkpoint(), 'IO_FAILED', /EIO/);
  await expectRefusal(journal.close(), 'IO_FAILED', /EIO/);
  expect(readdirSync(join(directory, 'checkpoints'))).toEqual([]);

  journal = await open({ checkpoint: { rows: 10 } });
  await eventually(() => expect(journal.stats().backgroundErrors).toBe(1));
  spy.before = undefined;
  clock.advance(50);
  await eventually(() => expect(journal.stats()).toMatchObject({ checkpointFiles: 1, lastError: undefined }));
  expect(await columnOf(journal.read())).toEqual(range(0, 12));
});

test('segments are recycled, so the WAL does not grow with history', async () => {
  const { open, directory, reopen } = workbench({ sizes: SMALL });
  const journal = await open({ maxBufferedBytes: 64_000 });
  for (let at = 0; at < 150; at++) await journal.append(counting(at * 400, at * 400 + 400));
  await journal.checkpoint();
  const segments = readdirSync(join(directory, 'wal'));
  expect(segments.length).toBeLessThanOrEqual(4);
  expect(Number.parseInt(segments.at(-1), 10)).toBeGreaterThan(25);
  expect(await columnOf((await reopen(journal)).read({ from: 59_000 }))).toEqual(range(59_000, 60_000));
});
