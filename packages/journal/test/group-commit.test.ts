import { setImmediate } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { logSync, logWrite, rig, watch } from './simulation/rig.ts';
import { columnOf, counting, range } from './support/workbench.ts';

const ROW = counting(0, 1);

test('relaxed appends are synced every 100 ms while 128 writers keep the queue full', async () => {
  const { disk, clock, open, count } = rig();
  const journal = await open({ durability: 'relaxed' });
  await journal.append(ROW);
  disk.pause = () => setImmediate();
  let isWriting = true;
  const writers = range(0, 128).map(async () => {
    while (isWriting) await journal.append(ROW);
  });
  const before = count(logSync);
  for (let tick = 0; tick < 50; tick++) {
    clock.advance(100);
    for (let turn = 0; turn < 4; turn++) await setImmediate();
  }
  const syncs = count(logSync) - before;
  isWriting = false;
  await Promise.all(writers);
  expect(journal.stats().syncs).toBeLessThanOrEqual(60);
  expect(syncs).toBeGreaterThanOrEqual(50);
});

/** How many of these appends, all called at once, go into the first write. */
async function firstGroupOf(tables) {
  const { disk, open } = rig({ segmentBytes: 2 ** 28 });
  const journal = await open();
  const committed = [];
  disk.pause = (step) => void (logWrite(step) && committed.push(journal.stats().appends));
  await Promise.all(tables.map((table) => journal.append(table)));
  return committed[1] ?? tables.length;
}

const copies = (count, table) => Array(count).fill(table);

test('a queue of 48 appends is written in two halves, and a shorter one whole', async () => {
  expect(await firstGroupOf(copies(47, ROW))).toBe(47);
  expect(await firstGroupOf(copies(48, ROW))).toBe(24);
});

test('a queue of 1 MiB is written in two halves', async () => {
  expect(await firstGroupOf(copies(4, counting(0, 2 ** 15)))).toBe(2);
});

test('a group ends once it has 4 MiB', async () => {
  expect(await firstGroupOf(copies(12, counting(0, 2 ** 17)))).toBe(4);
});

test('blocking appends are not split, since no caller can run during their write', async () => {
  const journal = await rig().open({ durability: 'blocking' });
  await Promise.all(range(0, 100).map(() => journal.append(ROW)));
  expect(journal.stats().syncs).toBe(1);
});

test('the event loop turns between blocking appends', async () => {
  const journal = await rig().open({ durability: 'blocking' });
  const turn = watch(setImmediate());
  for (let count = 0; count < 3; count++) await journal.append(ROW);
  expect(turn.status).toBe('resolved');
});

test('appends are acknowledged in the order of their calls, across split groups', async () => {
  const journal = await rig().open();
  const offsets = [];
  await Promise.all(
    range(0, 200).map((n) => journal.append(counting(n, n + 1)).then(({ offset }) => offsets.push(offset))),
  );
  expect(offsets).toEqual(range(0, 200));
});

test('an append that changes nothing writes nothing', async () => {
  const { open, count } = rig();
  const journal = await open({ timeColumn: 'n' });
  await journal.append(ROW, { watermark: 5 });
  const writes = count(logWrite);
  expect(await journal.append(null, { watermark: 5 })).toEqual({ offset: 1, rows: 0, duplicate: false });
  expect(count(logWrite)).toBe(writes);
});

test('a source goes on from its last queued append when an earlier one commits', async () => {
  const { open, hold, quiet } = rig();
  const journal = await open();
  const append = (sequence) => journal.append(counting(sequence, sequence + 1), { source: { id: 'a', sequence } });
  const releaseFirst = hold(logWrite);
  const first = append(0);
  await quiet();
  const second = append(1);
  releaseFirst();
  const releaseSecond = hold(logWrite);
  await first;
  const later = Promise.all([append(1), append(2)]);
  releaseSecond();
  await second;
  expect((await later).map(({ duplicate }) => duplicate)).toEqual([true, false]);
  expect(await columnOf(journal.read())).toEqual([0, 1, 2]);
});

describe('after a write to a full disk', () => {
  /** Has `append` refused, and then makes room. */
  async function refused(options, append) {
    const { open, fail } = rig();
    const journal = await open(options);
    await journal.appendRows([{ n: 1 }]);
    const before = journal.stats();
    const makeRoom = fail(logWrite, 'ENOSPC');
    await expect(append(journal)).rejects.toMatchObject({ code: 'DISK_FULL' });
    makeRoom();
    return { journal, before };
  }

  test('the columns of the refused append are forgotten', async () => {
    const wide = [{ n: 2, extra: 3 }];
    const { journal } = await refused({ evolveSchema: true }, (each) => each.appendRows(wide));
    await journal.appendRows(wide);
    expect(journal.schema.names).toEqual(['n', 'extra']);
    expect(await columnOf(journal.read(), 'extra')).toEqual([null, 3]);
  });

  test('the watermark of the refused append is forgotten', async () => {
    const { journal } = await refused({ timeColumn: 'n' }, (each) => each.append(null, { watermark: 100 }));
    await journal.appendRows([{ n: 2 }], { watermark: 50 });
    expect(journal.stats()).toMatchObject({ watermark: 50, lateRows: 0 });
  });

  test('the memory of the refused append is free', async () => {
    const { journal, before } = await refused({}, (each) => each.appendRows([{ n: 2 }]));
    expect(journal.stats().bufferedBytes).toBe(before.bufferedBytes);
  });

  test('the appends queued behind it are refused, though they would fit', async () => {
    const { disk, open, hold, quiet } = rig();
    const journal = await open();
    await journal.append(ROW);
    const release = hold(logWrite);
    const first = watch(journal.append(ROW, { source: { id: 'a', sequence: 0 } }));
    await quiet();
    const second = watch(journal.append(ROW, { source: { id: 'a', sequence: 1 } }));
    disk.failAt(0, 'ENOSPC');
    release();
    await quiet();
    expect([first.status, second.status]).toEqual(['DISK_FULL', 'DISK_FULL']);
    expect(journal.source('a')).toBeUndefined();
  });
});
