// Compiled as CommonJS and as an ES module, and not run.
import { type Table, tableToIPC } from 'apache-arrow';
import { JournalError, openJournal } from 'arrow-journal';
import { readBatches, writeBatches } from 'arrow-journal/formats';
import { publishJournal } from 'arrow-journal/lake';

export async function main(): Promise<Uint8Array> {
  const journal = await openJournal('data');
  for await (const batch of readBatches('a.csv', { schema: journal.schema })) await journal.append(batch);
  await writeBatches('a.parquet', journal.read());
  await publishJournal(journal, 'delta').catch((error) => error instanceof JournalError && error.code === 'CONFLICT');
  const table: Table = await journal.read().toTable();
  // @ts-expect-error
  await openJournal('data', { durability: 'fast' });
  // @ts-expect-error
  await writeBatches('a', journal.read(), { format: 'xml' });
  // @ts-expect-error
  await publishJournal(journal);
  return tableToIPC(table);
}
