import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';

// A name here is for ever: add to these lists with care, and never take from them.
test.each([
  [
    'arrow-journal',
    ['JournalError', 'backupJournal', 'mergeJournals', 'openJournal', 'repairJournal', 'verifyJournal'],
  ],
  ['arrow-journal/formats', ['encodeBatches', 'ingestFiles', 'readBatches', 'writeBatches']],
  ['arrow-journal/lake', ['archiveJournal', 'publishJournal', 'restoreJournal', 's3Archive']],
])('%s exports exactly its documented names', async (entry, names) => {
  expect(Object.keys(await import(entry)).sort()).toEqual(names);
});

test('a journal has exactly its documented members', async () => {
  const { openJournal } = await import('arrow-journal');
  const directory = mkdtempSync(join(tmpdir(), 'arrow-journal-surface-'));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const journal = await openJournal(directory);
  const membersOf = (object) =>
    [...Object.keys(object), ...Object.getOwnPropertyNames(Object.getPrototypeOf(object))].sort().join(' ');
  expect(membersOf(journal.read())).toBe('constructor rows schema toIPC toRows toTable');
  expect(membersOf(journal)).toBe(
    'append appendRows checkpoint close commitCursor compact constructor cursors deleteCursor dropColumns import read resetWatermark schema ' +
      'source sources stats subscribe truncate',
  );
  await journal.close();
});
