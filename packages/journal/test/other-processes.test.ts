import { expect, test } from 'vitest';
import { columnOf, counting, eventually, latch, range, runChild, workbench } from './support/workbench.ts';

/** Appends 4 KB rows in a loop, printing each acknowledged end offset, while it checkpoints, merges and recycles. */
const BUSY_WRITER = (rows) => `
  const journal = await openJournal(directory, { checkpoint: { rows: 50 }, maxBufferedBytes: 2 ** 21 });
  const filler = 'x'.repeat(4096);
  for (let n = journal.stats().endOffset; n < ${rows}; n += 5) {
    const objects = [0, 1, 2, 3, 4].map((at) => ({ n: n + at, filler }));
    await journal.appendRows(objects, { source: { id: 'writer', sequence: n / 5 } });
    console.log(n + 5);
    if (n % 1000 === 0) void journal.compact();
  }
  await journal.close();`;

test('a reader sees each acknowledged row while writers checkpoint, compact, recycle and die', async () => {
  const { open, directory } = workbench();
  let reader;
  let reads = 0;
  for (const killAt of [700, 1500, Number.POSITIVE_INFINITY]) {
    // A writer may outrun its kill, and must still leave the next one rows to append.
    const { child, lines, exited } = runChild(directory, BUSY_WRITER(Math.min(killAt + 700, 3000)));
    await eventually(() => expect(lines.length).toBeGreaterThan(0));
    reader ??= await open({ readOnly: true, maxBufferedBytes: 100_000 });
    for (let acknowledged = 0; acknowledged < Math.min(killAt, 3000); reads++) {
      acknowledged = Number(lines.at(-1));
      const from = reads % 10 === 0 ? 0 : Math.max(0, acknowledged - 200);
      const values = await columnOf(reader.read({ columns: ['n'], from }));
      expect(from + values.length).toBeGreaterThanOrEqual(acknowledged);
      expect(values).toEqual(range(from, from + values.length));
      expect(reader.source('writer').sequence).toBe(reader.stats().endOffset / 5 - 1);
    }
    if (Number.isFinite(killAt)) child.kill('SIGKILL');
    await exited;
  }
  expect(reader.stats()).toMatchObject({ endOffset: 3000, backgroundErrors: 0 });
});

test('a subscriber in another process follows, and resumes from its cursor after a kill', async () => {
  const { open, directory } = workbench();
  const journal = await open({ checkpoint: { rows: 30 } });
  const consumer = `
    const journal = await openJournal(directory, { readOnly: true });
    for await (const { batch, offset } of journal.subscribe({ cursor: 'consumer' })) {
      for (const n of batch.getChild('n')) console.log(n);
      await journal.commitCursor('consumer', offset + batch.numRows);
    }`;
  for (const start of [0, 200]) {
    await journal.append(counting(start, start + 10));
    const { child, lines, exited } = runChild(directory, consumer);
    await eventually(() => expect(lines.length).toBe(10));
    for (let n = start + 10; n < start + 150; n += 10) await journal.append(counting(n, n + 10));
    await journal.import([counting(start + 150, start + 190)]);
    await journal.append(counting(start + 190, start + 200));
    await eventually(() =>
      expect([journal.stats().cursors, lines.length]).toEqual([
        [{ name: 'consumer', offset: start + 200, lag: 0 }],
        200,
      ]),
    );
    child.kill('SIGKILL');
    await exited;
    expect(lines.map(Number)).toEqual(range(start, start + 200));
  }
});

test('stats of a readOnly handle catch up by themselves within a second', async () => {
  const { open, clock } = workbench({ isClockStill: true });
  const journal = await open();
  const reader = await open({ readOnly: true });
  await journal.append(counting(0, 3));
  clock.advance(1000);
  await eventually(() => expect([reader.stats().endOffset, reader.schema?.names]).toEqual([3, ['n']]));
});

test('a reader does not go back when a segment is recycled while it replays it', async () => {
  const { open, spy, clock } = workbench({ isClockStill: true, sizes: { segmentBytes: 2 ** 19 } });
  const journal = await open();
  const append = (rows) => journal.append(counting(journal.stats().endOffset, journal.stats().endOffset + rows));
  await append(1);
  const release = latch();
  spy.before = (_, path) => (path.includes('checkpoints') ? release.opened : undefined);
  const checkpointing = journal.checkpoint();
  await eventually(() => expect(journal.stats().pendingCheckpoints).toBe(1));
  for (let count = 0; count < 6; count++) await append(1000);
  const reader = await open({ readOnly: true });
  release.open();
  await checkpointing;

  // Its next poll replays from the new checkpoint. It is held after the first window, while the writer moves on.
  const [paused, resume] = [latch(), latch()];
  let manifestReads = 0;
  const seen = [];
  spy.before = (operation, path) => {
    seen.push(reader.stats().endOffset);
    if (path.endsWith('MANIFEST')) manifestReads++;
    if (operation !== 'sync' || !path.endsWith('01.wal') || manifestReads === 0) return;
    manifestReads = Number.NEGATIVE_INFINITY;
    paused.open();
    return resume.opened;
  };
  clock.advance(1000);
  await paused.opened;
  for (let round = 0; round < 4; round++) {
    await append(10_000);
    await append(1);
    await journal.checkpoint();
  }
  resume.open();
  await eventually(() => expect(reader.stats().endOffset).toBe(journal.stats().endOffset));
  expect([Math.min(...seen), reader.stats().backgroundErrors]).toEqual([6001, 0]);
});

test.each(['before', 'after'])('an application may start the zstd library for itself %s the journal', async (when) => {
  const { open, directory } = workbench();
  const { lines, exited } = runChild(
    directory,
    `let zstd;
    const useZstd = () => console.log(Buffer.from(zstd.decompress(zstd.compress(Buffer.from('own')))).toString());
    const journal = await openJournal(directory, { compression: 'zstd' });
    for (const [n, step] of ['before', 'after'].entries()) {
      if (step === '${when}') await (zstd = await import('@bokuweb/zstd-wasm')).init().then(useZstd);
      await journal.appendRows([{ n }]);
      await journal.checkpoint();
    }
    await journal.close();
    useZstd();`,
  );
  await exited;
  expect(lines).toEqual(['own', 'own']);
  expect(await columnOf((await open()).read())).toEqual([0, 1]);
});
