import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { expect, onTestFinished, test } from 'vitest';
import { counting, diskBytes, expectRefusal, runChild, systemError, workbench } from './support/workbench.ts';

test('stats count what happened', async () => {
  const { open, directory, spy, clock } = workbench({ isClockStill: true });
  const journal = await open();
  const before = spy.syncs;
  await journal.append(counting(0, 100));
  await Promise.all([journal.append(counting(100, 150)), journal.append(counting(150, 200))]);
  const stats = journal.stats();
  expect(stats).toMatchObject({
    rows: 200,
    appends: 3,
    appendedRows: 200,
    syncs: 2,
    walBytes: stats.appendedBytes,
    lastCheckpoint: undefined,
  });
  expect([
    spy.syncs - before,
    stats.syncMs > 0,
    stats.appendedBytes > 1600,
    stats.bufferedBytes >= stats.walBytes,
  ]).toEqual([2, true, true, true]);
  await journal.checkpoint();
  const bytes = diskBytes(`${directory}/checkpoints`);
  expect(journal.stats()).toMatchObject({
    ...{ checkpoints: 1, checkpointFiles: 1, checkpointBytes: bytes, localBytes: bytes, walBytes: 0, bufferedBytes: 0 },
    lastCheckpoint: { at: clock.now(), endOffset: 200, rows: 200, bytes },
  });
});

test('events go out on diagnostics channels', async () => {
  const { open, directory, spy } = workbench({ isClockStill: true });
  const seen = [];
  for (const name of ['recovery', 'commit', 'checkpoint', 'compaction', 'retention', 'error']) {
    const record = (event) => event.directory === directory && seen.push([name, event]);
    subscribe(`arrow-journal:${name}`, record);
    onTestFinished(() => void unsubscribe(`arrow-journal:${name}`, record));
  }
  const journal = await open();
  await journal.append(counting(0, 2));
  await journal.checkpoint();
  await journal.append(counting(2, 5));
  await journal.compact();
  await journal.truncate(5);
  await journal.append(counting(5, 6));
  spy.before = (_, path) => (path.includes('checkpoints') ? Promise.reject(systemError('ENOSPC')) : undefined);
  await expectRefusal(journal.checkpoint(), 'DISK_FULL');
  expect(seen).toMatchObject([
    ['recovery', { rows: 0 }],
    ['commit', { offset: 0, rows: 2, appends: 1 }],
    ['checkpoint', { endOffset: 2 }],
    ['commit', { offset: 2, rows: 3 }],
    ['checkpoint', { endOffset: 5, rows: 3 }],
    ['compaction', { inputs: 2, outputs: 1, rows: 5 }],
    ['retention', { startOffset: 5, rows: 5 }],
    ['commit', { offset: 5 }],
    ['error', { activity: 'checkpoint', error: { code: 'DISK_FULL' } }],
  ]);
});

test('the library prints nothing, and its main entry loads no format or cloud library', async () => {
  const { lines, exited } = runChild(
    workbench().directory,
    `
    import { createRequire } from 'node:module';
    process.stderr.write = (text) => console.log('stderr:', String(text));
    const journal = await openJournal(directory, { compression: 'zstd' });
    const controller = new AbortController();
    const waiting = Array.from({ length: 50 }, () => journal.subscribe({ signal: controller.signal, from: 99 }).next());
    await journal.appendRows([{ n: 1 }]);
    await journal.compact();
    await journal.close();
    await Promise.all(waiting);
    await new Promise(setImmediate);
    console.log(Object.keys(createRequire(process.cwd() + '/').cache).filter((path) => /parquet|aws-sdk|iconv|commander/.test(path)).length);`,
  );
  expect([(await exited)[0], lines]).toEqual([0, ['0']]);
});
