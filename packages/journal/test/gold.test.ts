import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { describeGold } from '../../ipc/test/support/gold.ts';
import { plainRows, plainSchema } from '../../ipc/test/support/model.ts';
import { openJournal } from '../src/public.ts';

async function contentOf(journal) {
  const table = await journal.read().toTable();
  expect(plainSchema(journal.schema)).toEqual(plainSchema(table.schema));
  return { schema: plainSchema(table.schema), rows: plainRows(table) };
}

describeGold('the Arrow integration files', (gold) => {
  test.each([
    ['stream', gold.streamPath],
    ['file', gold.filePath],
  ])('as a %s', async (_, path) => {
    const directory = await mkdtemp(join(tmpdir(), 'arrow-journal-gold-'));
    let journal = await openJournal(directory);
    onTestFinished(async () => {
      await journal.close();
      await rm(directory, { recursive: true });
    });
    const reopen = async () => {
      await journal.close();
      journal = await openJournal(directory);
    };

    const appending = journal.append(await readFile(path));
    const expected = gold.expected(path);
    expect(await appending).toMatchObject({ offset: 0, rows: expected.rows.length });
    expect(await contentOf(journal), 'from memory').toEqual(expected);

    await reopen();
    expect(journal.stats().checkpointFiles).toBe(0);
    expect(await contentOf(journal), 'after WAL replay').toEqual(expected);

    await journal.checkpoint();
    await reopen();
    expect(journal.stats().checkpointFiles > 0).toBe(expected.rows.length > 0);
    expect(await contentOf(journal), 'from a checkpoint').toEqual(expected);
  });
});
