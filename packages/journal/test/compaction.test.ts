import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { expect, onTestFinished, test } from 'vitest';
import { SimulatedDisk } from './simulation/disk.ts';
import { columnOf, counting, eventually, expectRefusal, range, SMALL, workbench } from './support/workbench.ts';

async function trickle(journal, from, to, rows = 1) {
  for (let at = from; at < to; at += rows) {
    await journal.append(counting(at, at + rows));
    await journal.checkpoint();
  }
}

test('10,000 tiny checkpoints become a few files, at a cost that does not grow', async () => {
  const { open, reopen, spy, directory } = workbench({ fs: new SimulatedDisk(1), isClockStill: true });
  const journal = await open();
  let rewrittenRows = 0;
  const count = (event) => {
    if (event.directory === directory) rewrittenRows += event.rows;
  };
  subscribe('arrow-journal:compaction', count);
  onTestFinished(() => void unsubscribe('arrow-journal:compaction', count));
  const costs = [];
  let mostFiles = 0;
  for (let at = 0; at < 10_000; at += 100) {
    const before = spy.writtenBytes;
    await trickle(journal, at, at + 100);
    costs.push(spy.writtenBytes - before);
    mostFiles = Math.max(mostFiles, journal.stats().checkpointFiles);
  }
  const total = (part) => part.reduce((sum, cost) => sum + cost);
  expect(mostFiles).toBeLessThan(50);
  expect(rewrittenRows / 10_000).toBeGreaterThan(1);
  expect(rewrittenRows / 10_000).toBeLessThan(Math.log(10_000) / Math.log(3));
  expect(total(costs.slice(-20))).toBeLessThan(total(costs.slice(0, 20)) * 1.2);
  expect(await columnOf((await reopen(journal)).read())).toEqual(range(0, 10_000));
});

test('a scan is not disturbed when its files are merged away under it', async () => {
  const { open, checkpointPaths } = workbench({ sizes: SMALL });
  const journal = await open();
  await trickle(journal, 0, 700, 100);
  const seen = [];
  for await (const batch of journal.read()) {
    if (seen.length === 0) await journal.compact();
    seen.push(...batch.getChild('n'));
  }
  expect([checkpointPaths().length, seen]).toEqual([1, range(0, 700)]);
});

test('many scans keep few files open, and one that is left keeps none', async () => {
  const { open, spy } = workbench({ sizes: SMALL });
  const journal = await open();
  await trickle(journal, 0, 200, 100);
  const scans = await Promise.all(range(0, 100).map(() => columnOf(journal.read())));
  expect(scans).toEqual(Array(100).fill(range(0, 200)));
  expect(spy.mostOpen).toBeLessThan(20);
  for await (const _ of journal.read()) break;
  expect(spy.open).toBe(1);
});

test('merging keeps the compression of its inputs unless the option says otherwise', async () => {
  const { open, reopen } = workbench();
  let journal = await open({ compression: 'zstd' });
  await trickle(journal, 0, 40_000, 20_000);
  journal = await reopen(journal);
  await journal.append(counting(40_000, 40_001));
  const progress = [];
  await journal.compact({ onProgress: ({ rows }) => progress.push(rows) });
  expect([journal.stats().checkpointFiles, progress]).toEqual([1, [40_001]]);
  expect(journal.stats().checkpointBytes).toBeLessThan(40_000 * 4);
});

test('truncate drops whole checkpoints, and their offsets are then an error', async () => {
  const { open, reopen, checkpointPaths } = workbench();
  let journal = await open();
  await trickle(journal, 0, 30, 10);
  await journal.append(counting(30, 35));
  await journal.truncate(25);
  expect(checkpointPaths().filter((path) => /0{14}[01]0-\d+-[^-]*$/.test(path))).toEqual([]);
  journal = await reopen(journal);
  // The rows from 30 on were checkpointed at the close, so that the log with the dropped rows could go.
  expect([journal.stats().startOffset, checkpointPaths().length, await columnOf(journal.read())]).toEqual([
    20,
    2,
    range(20, 35),
  ]);
  await expectRefusal(journal.read({ from: 19 }).toTable(), 'OFFSET_TRUNCATED', /19.*20/);
  await expectRefusal(journal.read({ to: 10 }).toTable(), 'OFFSET_TRUNCATED');
  await expectRefusal(journal.truncate(36), 'INVALID_OPTION', /ends at 35/);
  await journal.checkpoint();
  await journal.truncate(35);
  journal = await reopen(journal);
  expect([await columnOf(journal.read()), await journal.append(counting(35, 36))]).toMatchObject([[], { offset: 35 }]);
});

test('a scan that retention overtakes fails, and skips nothing', async () => {
  const journal = await workbench({ sizes: SMALL }).open();
  await trickle(journal, 0, 600, 200);
  const seen = [];
  const scanning = async () => {
    for await (const batch of journal.read()) {
      await journal.truncate(400);
      seen.push(...batch.getChild('n'));
    }
  };
  await expectRefusal(scanning(), 'OFFSET_TRUNCATED');
  expect(seen).toEqual(range(0, seen.length));
});

test('retention.maxBytes keeps the newest checkpoints that fit', async () => {
  const journal = await workbench().open({ retention: { maxBytes: 30_000 } });
  await trickle(journal, 0, 10_000, 1000);
  expect(journal.stats()).toMatchObject({ startOffset: 7000, checkpointFiles: 3 });
  await trickle(journal, 10_000, 20_000, 10_000);
  expect(await columnOf(journal.read())).toEqual(range(10_000, 20_000));
});

test('retention.maxAgeMs goes by when rows were appended, and needs no further append', async () => {
  const { open, clock } = workbench({ isClockStill: true });
  const journal = await open({ timeColumn: 'n', retention: { maxAgeMs: 10_000 } });
  await trickle(journal, 100, 101);
  clock.advance(6000);
  await trickle(journal, 0, 1);
  await journal.compact();
  clock.advance(4001);
  await eventually(() => expect(journal.stats().startOffset).toBe(1));
  expect(await columnOf(journal.read())).toEqual([0]);
  await journal.checkpoint();
  clock.advance(6000);
  await eventually(() => expect(journal.stats()).toMatchObject({ startOffset: 2, checkpointFiles: 0 }));
});
