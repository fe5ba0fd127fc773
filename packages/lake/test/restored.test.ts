import { cpSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { openJournal } from '@arrow-journal/journal';
import { tableFromJSON } from 'apache-arrow';
import { expect, onTestFinished, test } from 'vitest';
import { publishJournal } from '../src/public.ts';
import { newJournal, numbered, numbersIn, range, replay } from './support/delta.ts';

/** A table with the rows up to 15, and a copy of its journal from when that had 10. */
async function restored() {
  const { journal, directory, table } = await newJournal();
  await journal.appendRows(numbered(0, 10));
  await journal.checkpoint();
  cpSync(directory, `${directory}-copy`, { recursive: true });
  await journal.appendRows(numbered(10, 15));
  await publishJournal(journal, table);
  const copy = await openJournal(`${directory}-copy`, { evolveSchema: true });
  onTestFinished(() => copy.close());
  return { copy, table };
}

const conflict = { code: 'CONFLICT', message: expect.stringContaining('forkedAt') };

test.each([2, 5, 8])('a restored journal with %i other rows is refused until the fork is named', async (count) => {
  const { copy, table } = await restored();
  await copy.appendRows(numbered(100, 100 + count));
  for (const options of [{}, { from: 10 }, { forkedAt: 15 }])
    await expect(publishJournal(copy, table, options)).rejects.toMatchObject(conflict);
  expect(await publishJournal(copy, table, { forkedAt: 10 })).toMatchObject({ rows: count, endOffset: 10 + count });
  for (const options of [{ forkedAt: 10 }, {}]) expect((await publishJournal(copy, table, options)).rows).toBe(0);
  expect(await numbersIn(table)).toEqual([...range(0, 15), ...range(100, 100 + count)]);
});

test('one that gets the same rows again goes on once it has caught up, also with new columns', async () => {
  const { copy, table } = await restored();
  await copy.appendRows(numbered(10, 12));
  await expect(publishJournal(copy, table)).rejects.toMatchObject(conflict);
  await copy.appendRows([...numbered(12, 15), { n: 15, note: 'new' }]);
  expect((await publishJournal(copy, table)).rows).toBe(1);
  expect(await numbersIn(table)).toEqual(range(0, 16));
});

test('rows that retention has dropped contradict nothing', async () => {
  const { journal, table } = await newJournal();
  await journal.appendRows(numbered(0, 5));
  await publishJournal(journal, table);
  await journal.checkpoint();
  await journal.truncate(5);
  await journal.appendRows(numbered(5, 7));
  expect((await publishJournal(journal, table)).rows).toBe(2);
});

test('the fingerprint is what the documentation says', async () => {
  const { journal, table } = await newJournal({ evolveSchema: true });
  const rowOf = (n) => ({ word: `w${n % 3}`, isOdd: n % 2 === 1, more: { list: [n, 0.5] } });
  await journal.append(tableFromJSON(range(0, 70).map(rowOf)));
  await journal.appendRows([{ text: 'last', empty: '' }]);
  await publishJournal(journal, table);
  const parts = range(7, 70).flatMap((n) => [
    Buffer.from(rowOf(n).word),
    Buffer.of(n % 2),
    Buffer.from(Float64Array.of(n, 0.5).buffer),
  ]);
  const checksum = crc32(Buffer.concat([...parts, Buffer.from('last')]));
  expect(replay(table).txns[`${journal.stats().id}/fingerprint`]).toBe(64 * 2 ** 32 + checksum);
});
