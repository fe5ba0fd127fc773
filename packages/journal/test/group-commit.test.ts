import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { logSync, rig } from './simulation/rig.ts';
import { counting, range } from './support/workbench.ts';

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
