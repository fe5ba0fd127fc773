import { Field, Schema, TimestampMicrosecond } from 'apache-arrow';
import { expect, test } from 'vitest';
import { columnOf, counting, expectRefusal, workbench } from './support/workbench.ts';

test('a watermark never goes back, needs no rows, and survives restarts', async () => {
  const { open, reopen } = workbench();
  let journal = await open({ schema: new Schema([new Field('time', new TimestampMicrosecond())]), timeColumn: 'time' });
  await journal.append(null, { watermark: new Date(5) });
  await journal.append(null, { watermark: 4999n });
  for (const step of [() => {}, () => journal.checkpoint()]) {
    await step();
    journal = await reopen(journal);
    expect(journal.stats().watermark).toBe(5000n);
  }
  await journal.append(null, { watermark: '1970-01-01T00:00:00.0060009Z' });
  expect(journal.stats().watermark).toBe(6000n);
});

test('rows at or before the watermark of earlier appends are counted', async () => {
  const { open, reopen } = workbench();
  const journal = await open({ timeColumn: 'n' });
  await Promise.all([journal.append(counting(0, 10), { watermark: 9 }), journal.append(counting(7, 12))]);
  await journal.checkpoint();
  await journal.append(counting(9, 11));
  expect((await reopen(journal)).stats()).toMatchObject({ lateRows: 4, endOffset: 17 });
});

test("late: 'reject' refuses the whole append, and its watermark with it", async () => {
  const journal = await workbench().open({ timeColumn: 'n', late: 'reject' });
  await journal.append(counting(0, 2), { watermark: 1 });
  await expectRefusal(
    journal.append(counting(1, 4), { watermark: 50 }),
    'LATE_DATA',
    /1 of the rows.*"n".*watermark 1/,
  );
  await expectRefusal(journal.import([counting(5, 6), counting(0, 1)]), 'LATE_DATA');
  await journal.append(counting(2, 4));
  expect([await columnOf(journal.read()), journal.stats()]).toMatchObject([
    [0, 1, 2, 3],
    { watermark: 1, lateRows: 0 },
  ]);
});

test('a watermark needs a time column of a known type', async () => {
  const { open, root } = workbench();
  await expectRefusal((await open()).append(counting(0, 1), { watermark: 1 }), 'INVALID_OPTION', /timeColumn/);
  await expectRefusal(
    (await open({ timeColumn: 'n' }, `${root}/other`)).append(null, { watermark: 1 }),
    'INVALID_OPTION',
    /schema/,
  );
});

test('any watermark that is accepted can be read back', async () => {
  const { open, reopen } = workbench();
  const journal = await open({ timeColumn: 'time' });
  await journal.appendRows([{ time: new Date(0) }]);
  await expectRefusal(journal.append(null, { watermark: 10n ** 400n }), 'INVALID_OPTION', /watermark/);
  await journal.append(null, { watermark: 10n ** 400n - 1n });
  expect((await reopen(journal)).stats().watermark).toBe(10n ** 400n - 1n);
});
