import { describe, expect, test } from 'vitest';
import { rig } from './simulation/rig.ts';
import { columnOf, range } from './support/workbench.ts';

const rowOf = (at) => ({ n: at, text: `secret-${at};`.padEnd(300) });

/** The rows that can be found in the bytes of any file. */
function rowsOnDisk(disk) {
  const text = disk.paths().map((path) => Buffer.from(disk.getBytes(path)).toString('latin1'));
  const found = Array.from(text.join().matchAll(/secret-(\d+);/g), ([, at]) => Number(at));
  return [...new Set(found)].sort((a, b) => a - b);
}

// With small segments, old rows are also in spares and in the stale ends of reused files.
describe.each([2 ** 23, 2 ** 13])('with segments of %d bytes, no file holds a dropped row', (segmentBytes) => {
  async function filled(options = {}) {
    const rigged = rig({ segmentBytes });
    const journal = await rigged.open(options);
    for (const at of range(0, 63)) {
      await journal.appendRows([rowOf(at)]);
      if (at % 20 === 19) await journal.checkpoint();
    }
    return { ...rigged, journal };
  }

  test.each([
    ['is idle', ({ pass }) => pass(1000)],
    ['is closed', ({ journal }) => journal.close()],
    ['is killed, and the next is idle', ({ disk, open, pass }) => open({}, disk.kill()).then(() => pass(1000))],
  ])('once the writer that truncated %s', async (_, then) => {
    const rigged = await filled();
    await rigged.journal.truncate(60);
    await then(rigged);
    expect(rowsOnDisk(rigged.disk)).toEqual([60, 61, 62]);
    const reopened = await rigged.open({}, rigged.disk.powerCut(0));
    expect(await columnOf(reopened.read())).toEqual([60, 61, 62]);
  });

  test('after retention, and the writer then rests', async () => {
    const { disk, pass, journal } = await filled({ retention: { maxAgeMs: 5000 }, checkpoint: { intervalMs: 1000 } });
    await pass(8000, 250);
    expect([rowsOnDisk(disk), journal.stats().endOffset]).toEqual([[], 63]);
    const { steps } = disk;
    await pass(8000, 250);
    expect(disk.steps).toBe(steps);
  });
});
