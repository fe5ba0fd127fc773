import { expect, test } from 'vitest';
import { columnOf, counting, expectRefusal, latch, range, SMALL, workbench } from './support/workbench.ts';

const from = (id, sequence, more = {}) => ({ source: { id, sequence, ...more } });

test('a sequence that is stored adds nothing, wherever its rows have gone', async () => {
  const { open, reopen } = workbench();
  let journal = await open();
  await journal.append(counting(0, 2), from('a', 0));
  await journal.append(counting(2, 4), from('a', 1, { state: { at: [1, 'x', null] } }));
  for (const step of [() => {}, () => journal.checkpoint(), () => journal.compact(), () => journal.truncate(4)]) {
    await step();
    journal = await reopen(journal);
    expect(await journal.append(counting(0, 2), from('a', 0))).toEqual({ offset: 4, rows: 0, duplicate: true });
    expect(await journal.appendRows([{ n: 9 }], from('a', 1))).toEqual({ offset: 4, rows: 0, duplicate: true });
    expect(journal.source('a')).toEqual({ id: 'a', sequence: 1, state: { at: [1, 'x', null] }, done: false });
  }
  expect(journal.stats()).toMatchObject({ startOffset: 4, endOffset: 4, duplicates: 2 });
});

test('a duplicate does not resolve, nor its source show, before the original is durable', async () => {
  const { open, spy } = workbench();
  const journal = await open();
  const [reached, release] = [latch(), latch()];
  spy.before = () => {
    reached.open();
    return release.opened;
  };
  const settled = [];
  const original = journal.append(counting(0, 1), from('a', 0)).then(() => settled.push('original'));
  await reached.opened;
  const repeat = journal.append(counting(0, 1), from('a', 0)).then(({ duplicate }) => settled.push(duplicate));
  await new Promise((resolve) => setTimeout(resolve, 20));
  expect([settled, journal.source('a')]).toEqual([[], undefined]);
  release.open();
  await Promise.all([original, repeat]);
  expect(settled).toEqual(['original', true]);
});

test('after a refused append the next sequence is a gap, and the retry is no duplicate', async () => {
  const journal = await workbench().open();
  await expectRefusal(journal.append(counting(0, 1), from('a', 1)), 'SEQUENCE_GAP', /next one is 0/);
  await Promise.all([
    journal.append(counting(0, 1), from('a', 0)),
    expectRefusal(journal.appendRows([{ n: 'bad' }], from('a', 1)), 'SCHEMA_MISMATCH'),
    expectRefusal(journal.append(counting(2, 3), from('a', 2)), 'SEQUENCE_GAP', /"a" sent sequence 2.*1/),
  ]);
  expect(await journal.append(counting(1, 2), from('a', 1))).toMatchObject({ rows: 1, duplicate: false });
  expect(await columnOf(journal.read())).toEqual([0, 1]);
});

test('progress alone is stored, under any id, before the journal has a schema', async () => {
  const { open, reopen } = workbench();
  const journal = await open();
  const ids = ['', '__proto__', '../x', 'a\0b', '\ud800', '\ud801', '😀', 'x'.repeat(100_000)];
  await Promise.all(ids.map((id) => journal.append(null, from(id, 0, { done: true, state: null }))));
  const expected = ids.map((id) => ({ id, sequence: 0, state: null, done: true }));
  const replayed = await reopen(journal);
  expect([...replayed.sources()]).toEqual(expected);
  await replayed.checkpoint();
  expect([...(await reopen(replayed)).sources()]).toEqual(expected);
});

test('state is copied, and must be JSON that comes back the same', async () => {
  const journal = await workbench().open();
  const state = { at: 1, left: undefined };
  const appending = journal.append(null, from('a', 0, { state }));
  state.at = 2;
  await appending;
  journal.source('a').state.at = 3;
  expect(journal.source('a').state).toEqual({ at: 1 });
  const cyclic = {};
  cyclic.self = cyclic;
  for (const bad of [
    1n,
    { at: Number.NaN },
    [undefined],
    new Date(),
    { at: new Map() },
    { at: new Uint8Array(1) },
    { at: /x/ },
    () => {},
    cyclic,
  ]) {
    await expectRefusal(journal.append(null, from('a', 1, { state: bad })), 'INVALID_OPTION', /plain JSON/);
  }
  await expectRefusal(journal.append(null, from('a', 1, { state: 'x'.repeat(65_536) })), 'TOO_LARGE', /65536/);
  await expectRefusal(journal.append(null, { source: { id: 'a' } }), 'INVALID_OPTION', /sequence/);
  await expectRefusal(journal.append(null, from('a', 1.5)), 'INVALID_OPTION', /source.sequence/);
});

test('with many finished sources a checkpoint writes only what changed', async () => {
  const { open, reopen, spy } = workbench({ sizes: SMALL });
  let journal = await open();
  await Promise.all(range(0, 20_000).map((at) => journal.append(null, from(`file ${at}`, 0, { done: true }))));
  await journal.checkpoint();
  journal = await reopen(journal);
  await journal.append(counting(0, 1), from('live', 0));
  const before = spy.writtenBytes;
  await journal.checkpoint();
  expect(spy.writtenBytes - before).toBeLessThan(10_000);
  journal = await reopen(journal);
  expect([[...journal.sources()].length, journal.source('file 12345').done]).toEqual([20_001, true]);
});
