import { describe, expect, test } from 'vitest';
import type { Durability } from '../src/base/options.ts';
import { verifyJournalIn } from '../src/repair/verify.ts';
import { SEGMENT_HEADER_BYTES } from '../src/wal/segment-header.ts';
import type { Fault, Step } from './simulation/disk.ts';
import { readIds, toTable } from './simulation/rows.ts';
import { JOURNAL, World } from './simulation/world.ts';

const MODES: Durability[] = ['sync', 'blocking', 'relaxed'];
const rows = (...ids: number[]) => ids.map((id) => ({ id }));
const many = (count: number) => rows(...Array(count).keys());
const newestSegment = (world: World) => world.disk.paths(`${JOURNAL}/wal`).at(-1)!;

/** With segments so large that these tests stay in the first. */
function newWorld(segmentBytes = 2 ** 20) {
  const world = World.create(0, false);
  Object.assign(world.sizes, { segmentBytes, blockRows: 4096, recentEditBytes: 2 ** 14 });
  return world;
}

async function idsIn(world: World) {
  const journal = await world.open();
  return readIds(journal.read()).finally(() => journal.close());
}

function failOnce(world: World, fault: Fault, isWanted: (step: Step) => boolean) {
  world.disk.onStep = (step) => {
    if (!isWanted(step)) return undefined;
    world.disk.onStep = undefined;
    return fault;
  };
}

async function idle(world: World) {
  for (let ticks = 0; ticks < 3; ticks++) {
    world.clock.advance(100);
    await world.quiet();
  }
}

describe.each(MODES)('with %s durability', (durability) => {
  test.each<Fault>(['EIO', 'ENOSPC'])('a sync that fails with %s stops appends until a reopening', async (fault) => {
    const world = newWorld();
    const journal = await world.open({ durability });
    await journal.appendRows(rows(-1));
    await idle(world);
    failOnce(world, fault, ({ kind }) => kind === 'sync');
    const [result] = await Promise.allSettled([journal.appendRows(many(2000))]);
    expect(result.status).toBe(durability === 'relaxed' ? 'fulfilled' : 'rejected');
    await idle(world);

    const refusal = { code: 'IO_FAILED', message: expect.stringContaining('opened again') };
    await expect(journal.appendRows(rows(-2))).rejects.toMatchObject(refusal);
    await expect(journal.import(toTable(world.nextAppend()))).rejects.toMatchObject(refusal);
    expect(journal.stats().lastError).toMatchObject(refusal);
    expect(await readIds(journal.read({ to: 1 }))).toEqual([-1]);
    const [closing] = await Promise.allSettled([journal.close()]);
    expect(closing.status).toBe(durability === 'relaxed' ? 'rejected' : 'fulfilled');

    // The rows are in the page cache alone, and a sync would not write them.
    expect(await idsIn(world.afterPowerCut(1))).toEqual([-1]);
    expect((await world.open()).stats().endOffset).toBe(2001);
    expect(await idsIn(world.afterPowerCut(0))).toHaveLength(2001);
  });

  test('a full disk refuses appends, serves reads, and takes appends again once there is room', async () => {
    const world = newWorld(4096);
    const journal = await world.open({ durability });
    await journal.appendRows(rows(1));
    await journal.checkpoint();
    await journal.appendRows(rows(2));
    await idle(world);
    world.disk.capacityBytes = world.disk.usedBytes + 1500;
    const source = { id: 'feed', sequence: 0 };
    const refused = [journal.appendRows(rows(3), { source }), journal.appendRows(many(2000))];
    for (const append of refused) await expect(append).rejects.toMatchObject({ code: 'DISK_FULL' });
    expect(await readIds(journal.read())).toEqual([1, 2]);
    for (const crashed of [world.afterKill(), world.afterPowerCut(1)]) {
      crashed.disk.capacityBytes = 0;
      expect(await idsIn(crashed)).toEqual([1, 2]);
    }

    world.disk.capacityBytes = Number.POSITIVE_INFINITY;
    expect(await journal.appendRows(rows(4), { source })).toEqual({ offset: 2, rows: 1, duplicate: false });
    await journal.close();
    expect(await idsIn(world.afterPowerCut())).toEqual([1, 2, 4]);
  });

  test.each(['idle', 'recovered and idle'])('damage to the last append is reported once it is %s', async (state) => {
    let world = newWorld();
    await (await world.open({ durability })).appendRows(many(100));
    if (state !== 'idle') {
      world = world.afterKill();
      await world.open({ durability });
    }
    await idle(world);
    world = world.afterKill();
    const bytes = world.disk.getBytes(newestSegment(world));
    bytes[700]! ^= 1;
    world.disk.setBytes(newestSegment(world), bytes);
    await expect(world.open()).rejects.toMatchObject({ code: 'CORRUPT' });
  });
});

test.each(['checkpoint', 'cursor'])('relaxed appends are durable before a %s that counts on them', async (what) => {
  const world = newWorld();
  const journal = await world.open({ durability: 'relaxed' });
  await journal.appendRows(rows(1));
  expect(await idsIn(world.afterPowerCut(0))).toEqual([]);
  await (what === 'cursor' ? journal.commitCursor('mail', 1) : journal.checkpoint());
  expect(await idsIn(world.afterPowerCut(0))).toEqual([1]);
});

test('truncate makes room for a checkpoint that does not fit', async () => {
  const world = newWorld();
  const journal = await world.open();
  await journal.appendRows(many(4000));
  await journal.checkpoint();
  await journal.appendRows(many(2000));
  world.disk.capacityBytes = world.disk.usedBytes + 4096;
  await expect(journal.checkpoint()).rejects.toMatchObject({ code: 'DISK_FULL' });
  await journal.truncate(4000);
  await journal.checkpoint();
  expect(journal.stats()).toMatchObject({ startOffset: 4000, endOffset: 6000, walBytes: 0 });
});

test('an import whose commit is in doubt is not undone under a reader that saw it', async () => {
  const world = newWorld();
  const journal = await world.open();
  const table = toTable(world.nextAppend({ count: 2 }));
  await journal.import(table);
  failOnce(world, 'EIO', ({ kind, path }) => kind === 'syncDirectory' && path === JOURNAL);
  await expect(journal.import(table)).rejects.toMatchObject({ code: 'IO_FAILED' });
  const follower = await world.open({ readOnly: true });
  expect(follower.stats().endOffset).toBe(4);
  await expect(journal.truncate(2)).rejects.toMatchObject({ code: 'IO_FAILED' });
  await journal.close();
  expect(await idsIn(world.afterPowerCut())).toHaveLength(4);
});

describe('what a crash leaves in the log', () => {
  /** The journal opens with the rows `kept`, and an append after that outlasts a power cut. */
  async function expectRecovery(world: World, kept: number[]) {
    expect((await verifyJournalIn(world.environment(), JOURNAL)).problems).toEqual([]);
    const journal = await world.open();
    expect((await journal.appendRows(rows(-1))).offset).toBe(kept.length);
    expect(await idsIn(world.afterPowerCut(0))).toEqual([...kept, -1]);
  }

  async function crashedAfterTwoGroups() {
    const world = newWorld();
    const journal = await world.open({ durability: 'relaxed' });
    await journal.appendRows(rows(1));
    await idle(world);
    const path = newestSegment(world);
    const firstEnd = world.disk.getBytes(path).length;
    await Promise.all([journal.appendRows(rows(2)), journal.appendRows(rows(3))]);
    return { crashed: world.afterKill(), path, firstEnd, bytes: world.disk.getBytes(path) };
  }

  test('a tail that ends early or has a hole is cut off, with the intact entries after the hole', async () => {
    const { crashed, path, firstEnd, bytes } = await crashedAfterTwoGroups();
    expect(bytes.length - firstEnd).toBeGreaterThan(300);
    for (let at = firstEnd; at < bytes.length; at += 53) {
      for (const torn of [bytes.subarray(0, at), bytes.slice().fill(0xa5, at, at + 8)]) {
        const world = crashed.afterKill();
        world.disk.setBytes(path, torn);
        await expectRecovery(world, [1]);
      }
    }
  });

  test('an append that was cut off does not come back when a new one fills the hole before it', async () => {
    const world = newWorld();
    const journal = await world.open({ durability: 'relaxed' });
    await journal.appendRows(rows(1));
    const path = newestSegment(world);
    const hole = world.disk.getBytes(path).length;
    for (const id of [2, 3]) await journal.appendRows(rows(id));
    const crashed = world.afterKill();
    crashed.disk.setBytes(path, world.disk.getBytes(path).fill(0, hole, hole + 64));
    await (await crashed.open({ durability: 'relaxed' })).appendRows(rows(4));
    expect(await idsIn(crashed.afterKill())).toEqual([1, 4]);
  });

  test.each([0, 10, SEGMENT_HEADER_BYTES, 600])('a next segment of %i old bytes is made again', async (length) => {
    const { crashed, path, bytes } = await crashedAfterTwoGroups();
    crashed.disk.setBytes(path.replace('1.wal', '2.wal'), bytes.subarray(0, length));
    Object.assign(crashed.sizes, { segmentBytes: 512 });
    await expectRecovery(crashed, [1, 2, 3]);
  });
});

test.each([0, 1, 2])('a checkpoint fails with its sync number %i, though the later ones would pass', async (nth) => {
  const world = newWorld();
  Object.assign(world.sizes, { blockRows: 100, fileBytes: 2 ** 20, syncBytes: 1024 });
  const journal = await world.open();
  await journal.appendRows(many(2000));
  let syncs = 0;
  failOnce(world, 'EIO', ({ kind, path }) => kind === 'sync' && path.includes('checkpoints') && syncs++ === nth);
  await expect(journal.checkpoint()).rejects.toMatchObject({ code: 'IO_FAILED' });
  const ids = [...Array(2000).keys()];
  expect(await idsIn(world.afterPowerCut(0))).toEqual(ids);
  await journal.checkpoint();
  expect(await idsIn(world.afterPowerCut(0))).toEqual(ids);
});
