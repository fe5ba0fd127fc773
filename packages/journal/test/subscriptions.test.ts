import { expect, test } from 'vitest';
import { forSeeds } from '../../ipc/test/support/random.ts';
import { columnOf, counting, eventually, expectRefusal, latch, range, SMALL, workbench } from './support/workbench.ts';

/** Consumes a subscription in the background. */
function consume(subscription, onDelivery = () => {}) {
  const seen = { values: [], deliveries: [] };
  seen.ended = (async () => {
    for await (const { batch, offset, watermark } of subscription) {
      seen.deliveries.push({ offset, rows: batch.numRows, watermark });
      seen.values.push(...batch.getChild('n'));
      await onDelivery();
    }
  })();
  return seen;
}

test('history runs into live rows with no gap or repeat, and watermarks keep their place among the rows', async () => {
  await forSeeds(6, async (random) => {
    const { open } = workbench({ sizes: SMALL });
    const journal = await open({
      timeColumn: 'n',
      checkpoint: { rows: random.pick([10, 60, 1000]) },
      durability: 'relaxed',
    });
    const reader = await open({ readOnly: true });
    const subscribers = [];
    let end = 0;
    for (let step = 0; step < 80; step++) {
      if (step % 16 === 0) {
        const from = random.int(0, end + 3);
        const dawdle = () => random.chance(0.2) && new Promise((resolve) => setTimeout(resolve, 2));
        subscribers.push({ from, seen: consume(random.pick([journal, reader]).subscribe({ from }), dawdle) });
      }
      const start = end;
      end += random.pick([0, 1, 5, 40]);
      await journal.append(counting(start, end), { watermark: random.chance(0.6) ? end - 1 : undefined });
      if (random.chance(0.05)) await journal.compact();
    }
    await journal.append(null, { watermark: end - 0.5 });
    for (const { from, seen } of subscribers) {
      await eventually(() => expect(seen.deliveries.at(-1)?.watermark).toBe(end - 0.5));
      expect(seen.values).toEqual(range(from, end));
      let next = from;
      let promised = Number.NEGATIVE_INFINITY;
      for (const { offset, rows, watermark = Number.NEGATIVE_INFINITY } of seen.deliveries) {
        // Here a row's time is its offset, so the promise is that no later row has an offset up to the watermark.
        expect([offset, offset > promised, watermark >= promised]).toEqual([next, true, true]);
        next += rows;
        promised = watermark;
      }
    }
    await Promise.all([journal.close(), reader.close(), ...subscribers.map(({ seen }) => seen.ended)]);
  });
});

test('history in checkpoints carries the watermarks that it had', async () => {
  const journal = await workbench({ sizes: SMALL }).open({ timeColumn: 'n' });
  for (let at = 0; at < 48; at += 8) await journal.append(counting(at, at + 8), { watermark: at + 7 });
  await journal.checkpoint();
  const seen = consume(journal.subscribe());
  await eventually(() => expect(seen.deliveries.map(({ watermark }) => watermark)).toEqual([15, 31, 47]));
});

test("'end' is fixed when subscribe is called, and a new column reaches a running subscriber", async () => {
  const journal = await workbench().open({ evolveSchema: true });
  await journal.append(counting(0, 5));
  const subscription = journal.subscribe({ from: 'end' });
  await journal.append(counting(5, 6));
  expect((await subscription.next()).value).toMatchObject({ offset: 5, batch: { numRows: 1, numCols: 1 } });
  await journal.appendRows([{ n: 6, word: 'x' }]);
  expect((await subscription.next()).value.batch.get(0).toJSON()).toEqual({ n: 6, word: 'x' });
  await subscription.return();
  for await (const { batch } of journal.subscribe({ columns: ['word'] })) {
    expect([batch.schema.names, batch.get(0).word]).toEqual([['word'], null]);
    break;
  }
});

test("on a readOnly handle, 'end' lies exactly between the appends before the call and after it", async () => {
  const { open, spy } = workbench({ sizes: SMALL, isClockStill: true });
  const journal = await open({ checkpoint: { rows: 1000 } });
  const reader = await open({ readOnly: true });
  for (let end = 0; end < 4000; end += 200) {
    await (end % 600 === 0 ? journal.import(counting(end, end + 199)) : journal.append(counting(end, end + 199)));
    const release = latch();
    spy.before = (operation, path) => (operation === 'read' && path.endsWith('.wal') ? release.opened : undefined);
    const subscription = reader.subscribe({ from: 'end' });
    await journal.append(counting(end + 199, end + 200));
    release.open();
    expect((await subscription.next()).value.offset).toBe(end + 199);
    await subscription.return();
  }
});

test('a subscriber that stalls holds nothing back, and catches up from disk', async () => {
  const journal = await workbench().open({ maxBufferedBytes: 20_000 });
  const subscription = journal.subscribe();
  await journal.append(counting(0, 1));
  await subscription.next();
  for (let at = 1; at < 20_001; at += 500) await journal.append(counting(at, at + 500));
  await journal.checkpoint();
  expect(journal.stats().bufferedBytes).toBe(0);
  const seen = consume(subscription);
  await eventually(() => expect(seen.values.length).toBe(20_000));
  expect(seen.values).toEqual(range(1, 20_001));
});

test('subscribers do not share what they are given', async () => {
  const journal = await workbench().open();
  const subscriptions = range(0, 3).map(() => journal.subscribe());
  await Promise.all([journal.append(counting(0, 1)), journal.append(counting(1, 2))]);
  for (const subscription of subscriptions) {
    const { batch } = (await subscription.next()).value;
    expect([...batch.getChild('n')]).toEqual([0, 1]);
    batch.data.children[0].values.fill(-1);
    await subscription.return();
  }
});

test('a waiting subscription ends quietly on abort, on return and on close', async () => {
  const journal = await workbench().open();
  const controller = new AbortController();
  const subscriptions = [journal.subscribe({ signal: controller.signal }), journal.subscribe(), journal.subscribe()];
  const waiting = subscriptions.map((subscription) => subscription.next());
  for (const [at, end] of [
    () => controller.abort(),
    () => subscriptions[1].return(),
    () => journal.close(),
  ].entries()) {
    await end();
    expect((await waiting[at]).done).toBe(true);
  }
});

test('a cursor is durable under any name, shows its lag, and starts a subscription', async () => {
  const { open, reopen } = workbench();
  let journal = await open();
  await journal.append(counting(0, 10));
  const names = ['', '../../escape', 'A', 'CON', 'a', 'a\0', 'x'.repeat(5000), '\ud800', '\ud801'];
  for (const [offset, name] of names.entries()) await journal.commitCursor(name, offset);
  journal = await reopen(journal);
  const expected = names.map((name, offset) => ({ name, offset, lag: 10 - offset }));
  expect([journal.cursors(), journal.stats().cursors]).toEqual([expected, expected]);
  const startOf = async (options) => {
    for await (const { offset } of journal.subscribe(options)) return offset;
  };
  expect([
    await startOf({ cursor: 'a', from: 1 }),
    await startOf({ cursor: 'new', from: 1 }),
    await startOf({ cursor: 'new' }),
  ]).toEqual([4, 1, 0]);
  expect([await journal.deleteCursor('a'), await journal.deleteCursor('a'), journal.cursors().length]).toEqual([
    true,
    false,
    8,
  ]);
  await expectRefusal(journal.commitCursor('a', 11), 'INVALID_OPTION', /ends at 10/);
  await expectRefusal(journal.commitCursor(undefined, 1), 'INVALID_OPTION', /"name"/);
});

test('commits of a cursor land in the order of their calls, even as the journal closes', async () => {
  const { open, reopen } = workbench();
  const journal = await open();
  await journal.append(counting(0, 20));
  const commits = range(0, 21).map((offset) => journal.commitCursor('a', offset));
  expect((await reopen(journal)).cursors()).toEqual([{ name: 'a', offset: 20, lag: 0 }]);
  await Promise.all(commits);
});

test('a cursor or a subscriber that retention overtook gets OFFSET_TRUNCATED', async () => {
  const journal = await workbench().open();
  await journal.append(counting(0, 5));
  await journal.commitCursor('slow', 2);
  const running = journal.subscribe();
  await running.next();
  await journal.append(counting(5, 10));
  await journal.checkpoint();
  await journal.truncate(10);
  await expectRefusal(journal.subscribe({ cursor: 'slow' }).next(), 'OFFSET_TRUNCATED', /Offset 2/);
  await expectRefusal(running.next(), 'OFFSET_TRUNCATED', /Offset 5/);
  expect(await columnOf(journal.read())).toEqual([]);
});
