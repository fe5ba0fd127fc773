import assert from 'node:assert/strict';
import { type Journal, type JournalOptions, openJournal, verifyJournal } from '../../../src/public.ts';

export const ROWS_PER_APPEND = 20;

const textOf = (id: number) => String(id).repeat(30);

/** Appends the rows whose ids are the offsets that they should get. Resolves with the offset after them. */
export async function appendCounting(journal: Journal, sequence: number): Promise<number> {
  const first = sequence * ROWS_PER_APPEND;
  const rows = Array.from({ length: ROWS_PER_APPEND }, (_, at) => ({ id: first + at, text: textOf(first + at) }));
  const result = await journal.appendRows(rows, { source: { id: 'counter', sequence } });
  assert.deepEqual(result, { offset: first, rows: ROWS_PER_APPEND, duplicate: false });
  return first + ROWS_PER_APPEND;
}

export function nextSequence(journal: Journal): number {
  return (journal.source('counter')?.sequence ?? -1) + 1;
}

/** Checks every row, and returns how many there are. */
export async function countRows(journal: Journal): Promise<number> {
  let next = 0;
  for await (const batch of journal.read()) {
    const texts = batch.getChild('text')!;
    for (const [at, id] of batch.getChild('id')!.toArray().entries()) {
      assert.equal(id, next++);
      assert.equal(texts.get(at), textOf(id));
    }
  }
  return next;
}

/** Verifies and recovers a journal, checks that it holds whole appends and their progress, and counts its rows. */
export async function countRecovered(directory: string, options?: JournalOptions): Promise<number> {
  assert.deepEqual((await verifyJournal(directory)).problems, []);
  const journal = await openJournal(directory, options);
  try {
    const rows = await countRows(journal);
    assert.equal(rows, nextSequence(journal) * ROWS_PER_APPEND);
    return rows;
  } finally {
    await journal.close();
  }
}
