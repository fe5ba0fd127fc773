import { describe, expect, test } from 'vitest';
import { DIRECTORY, rig } from './simulation/rig.ts';
import { counting, range } from './support/workbench.ts';

const HOUR = 3_600_000;
const YEAR = 8766 * HOUR;
const TODAY = Date.UTC(2025, 0, 1);
const retention = { maxAgeMs: 2 * HOUR };

/** A machine whose clock can be wrong by any amount. */
function device() {
  const rigged = rig();
  const { clock } = rigged;
  return {
    ...rigged,
    setClockOffBy: (ms) => clock.set(clock.monotonic() + ms),
    wait: (ms) => rigged.pass(ms, Math.min(ms, HOUR / 4)),
    store: (journal) => journal.append(counting(0, 1)).then(() => journal.checkpoint()),
  };
}

describe.each([
  ['1970', -TODAY],
  ['40 days behind', -960 * HOUR],
  ['years ahead', 9 * YEAR],
])('a clock that shows %s at first, and is then set,', (_, wrongBy) => {
  test.each(['goes on', 'is reopened', 'is killed'])('changes no age while the writer %s', async (fate) => {
    const { disk, open, setClockOffBy, wait, store } = device();
    setClockOffBy(wrongBy);
    let journal = await open({ retention });
    await store(journal);
    await journal.append(counting(1, 2));
    await wait(2000);
    setClockOffBy(0);
    if (fate === 'is reopened') journal = await journal.close().then(() => open({ retention }));
    await wait(1000);
    if (fate === 'is killed') journal = await open({ retention }, disk.kill());
    await wait(1.5 * HOUR);
    expect(journal.stats().rows).toBe(2);
    await wait(HOUR);
    expect(journal.stats().rows).toBe(0);
  });
});

test('a clock that jumps years ahead for one append drops nothing early and holds nothing back', async () => {
  const { open, setClockOffBy, wait, store } = device();
  const earlier = await open({ retention });
  await store(earlier).then(() => earlier.close());
  const journal = await open({ retention });
  await wait(HOUR);
  setClockOffBy(9 * YEAR);
  await wait(1000);
  await store(journal);
  expect(journal.stats().rows).toBe(2);
  setClockOffBy(0);
  await wait(1.25 * HOUR);
  expect(journal.stats().rows).toBe(1);
  await wait(HOUR);
  expect(journal.stats().rows).toBe(0);
});

test('a clock that falls years behind just before a restart drops nothing early', async () => {
  const { open, setClockOffBy, wait, store } = device();
  const earlier = await open({ retention });
  await store(earlier);
  setClockOffBy(-9 * YEAR);
  await wait(1500);
  await store(earlier).then(() => earlier.close());
  setClockOffBy(0);
  const journal = await open({ retention });
  await wait(1.5 * HOUR);
  expect(journal.stats().rows).toBe(2);
  await wait(HOUR);
  expect(journal.stats().rows).toBe(0);
});

describe.each([
  ['1970', -TODAY],
  ['years ahead', 9 * YEAR],
])('rows that an earlier writer dated %s', (_, wrongBy) => {
  async function withWrongDate() {
    const machine = device();
    machine.setClockOffBy(wrongBy);
    const journal = await machine.open();
    await machine.store(journal).then(() => journal.close());
    machine.setClockOffBy(0);
    return machine;
  }

  test('count as new, and are dropped in their time', async () => {
    const { open, wait } = await withWrongDate();
    const journal = await open({ retention });
    await wait(1.5 * HOUR);
    expect(journal.stats().rows).toBe(1);
    await wait(HOUR);
    expect(journal.stats().rows).toBe(0);
  });

  test('go with the next rows, however often the writer restarts', async () => {
    const { open, wait, store } = await withWrongDate();
    const rows = [];
    for (const _ of range(0, 4)) {
      const journal = await open({ retention });
      await store(journal).then(() => journal.compact());
      await wait(0.9 * HOUR);
      rows.push(journal.stats().rows);
      await journal.close();
    }
    expect(rows).toEqual([2, 3, 2, 2]);
  });
});

test('a device that boots in 1970 every day still drops its old rows once its clock is set', async () => {
  const { clock, open, setClockOffBy, wait, store } = device();
  for (const _ of range(0, 3)) {
    clock.set(0);
    const journal = await open({ retention });
    await store(journal);
    setClockOffBy(0);
    await wait(1000);
    expect(journal.stats().rows).toBe(1);
    await journal.close();
    await wait(24 * HOUR);
  }
});

describe('a writer without retention', () => {
  test.each([
    [undefined, 4],
    [{}, 1],
  ])('with the option %o compacts four hours into %d files, and drops nothing', async (given, files) => {
    const { open, wait, store } = device();
    const service = await open({ retention: { maxAgeMs: 3.9 * HOUR } });
    for (const _ of range(0, 4)) await wait(HOUR).then(() => store(service));
    await service.close();
    await wait(10 * HOUR);
    await (await open()).close();
    const tool = await open({ retention: given });
    await tool.compact();
    expect(tool.stats()).toMatchObject({ checkpointFiles: files, rows: 4 });
  });
});

describe('waitForCursors', () => {
  test('keeps old rows until every cursor has read them, in any process', async () => {
    const { disk, open, wait, store } = device();
    const journal = await open({ retention: { maxAgeMs: 5000, waitForCursors: true } });
    for (const _ of range(0, 3)) await store(journal);
    const consumer = await open({ readOnly: true }, disk.attach());
    await consumer.commitCursor('slow', 0);
    await consumer.commitCursor('fast', 2);
    const starts = [];
    for (const step of [() => {}, () => consumer.commitCursor('slow', 1), () => consumer.deleteCursor('slow')]) {
      await step();
      await wait(6000);
      starts.push(journal.stats().startOffset);
    }
    expect(starts).toEqual([0, 1, 2]);
  });

  test('does not hold against maxBytes', async () => {
    const { open, store } = device();
    const journal = await open({ retention: { maxBytes: 1, maxAgeMs: 5000, waitForCursors: true } });
    await journal.commitCursor('slow', 0);
    for (const _ of range(0, 3)) await store(journal);
    expect(journal.stats().startOffset).toBe(2);
  });

  test('keeps all rows for a damaged cursor, and says so', async () => {
    const { disk, open, wait, store } = device();
    const journal = await open({ retention: { maxAgeMs: 5000, waitForCursors: true } });
    await store(journal).then(() => journal.commitCursor('mail', 1));
    disk.setBytes(disk.paths(`${DIRECTORY}/cursors`)[0], new Uint8Array(20));
    await wait(6000);
    expect(journal.stats()).toMatchObject({ rows: 1, lastError: { activity: 'retention', code: 'CORRUPT' } });
  });
});
