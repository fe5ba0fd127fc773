import { expect, test } from 'vitest';
import { nodeEnvironment, repairJournalIn } from '../src/index.ts';
import { DIRECTORY, rig } from './simulation/rig.ts';
import { expectRefusal } from './support/workbench.ts';

const options = { timeColumn: 't', late: 'reject' } as const;

async function withFarWatermark() {
  const rigged = rig();
  const journal = await rigged.open(options);
  await journal.appendRows([{ t: 1 }], { watermark: 1e15 });
  await expectRefusal(journal.appendRows([{ t: 20 }]), 'LATE_DATA', /resetWatermark/);
  return { ...rigged, journal };
}

test.each([
  [10, 10],
  [null, undefined],
])('resetWatermark(%s) lets rows in again, in call order, and outlasts a power cut', async (time, expected) => {
  const { disk, open, journal } = await withFarWatermark();
  const calls = [
    journal.appendRows([{ t: 2e15 }], { watermark: 2e15 }),
    journal.resetWatermark(time),
    journal.appendRows([{ t: 20 }]),
  ];
  await Promise.all(calls);
  expect((await open(options, disk.powerCut(0))).stats()).toMatchObject({ rows: 3, watermark: expected });
});

test('rows at or before the new watermark are still late', async () => {
  const { journal } = await withFarWatermark();
  await journal.resetWatermark(10);
  await expectRefusal(journal.appendRows([{ t: 10 }]), 'LATE_DATA');
});

test.each([false, true])('a subscriber is told of the reset, with readOnly: %s', async (readOnly) => {
  const { disk, open, pass, journal } = await withFarWatermark();
  const subscription = (readOnly ? await open({ readOnly }, disk.attach()) : journal).subscribe();
  const next = async () => {
    const [{ value }] = await Promise.all([subscription.next(), pass(1500)]);
    return [value.batch.numRows, value.watermark];
  };
  expect(await next()).toEqual([1, 1e15]);
  await journal.resetWatermark(10);
  expect(await next()).toEqual([0, 10]);
  await journal.resetWatermark(null);
  expect(await next()).toEqual([0, undefined]);
  await subscription.return();
});

test('the wrong watermark does not come back from history, a compaction or a repair', async () => {
  const { disk, clock, open, journal } = await withFarWatermark();
  await journal.resetWatermark(10);
  await journal.appendRows([{ t: 20 }]).then(() => journal.checkpoint());
  const history = journal.subscribe();
  expect([(await history.next()).value.watermark, (await history.next()).value.watermark]).toEqual([undefined, 10]);
  await history.return();
  for (const step of [() => {}, () => journal.compact()]) {
    await step();
    const fs = disk.clone();
    fs.delete(`${DIRECTORY}/MANIFEST`);
    await repairJournalIn({ ...nodeEnvironment, fs, clock }, DIRECTORY);
    expect((await open(options, fs)).stats().watermark).toBe(10);
  }
});

test('it refuses what is not a time, a journal without a time column, and a read-only handle', async () => {
  const { open, journal } = await withFarWatermark();
  await expectRefusal(journal.resetWatermark(undefined), 'INVALID_OPTION', /"time" is missing/);
  await expectRefusal(journal.resetWatermark('soon'), 'INVALID_OPTION');
  await expectRefusal((await open({ readOnly: true })).resetWatermark(1), 'READ_ONLY');
  await expectRefusal((await rig().open()).resetWatermark(1), 'INVALID_OPTION', /timeColumn/);
  expect(journal.stats().watermark).toBe(1e15);
});
