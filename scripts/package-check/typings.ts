// Compiled, not run: the published types must accept this use, and refuse the lines marked as errors.
import type { Table } from 'apache-arrow';
import { type Journal, JournalError, openJournal } from 'arrow-journal';
import { ingestFiles } from 'arrow-journal/formats';
import { s3Archive } from 'arrow-journal/lake';

await using journal: Journal = await openJournal('data', { archive: s3Archive('s3://bucket/data') });
const table: Table = await journal.read({ since: new Date(), order: 'time' }).toTable();
const { offset } = await journal.append(table, { source: { id: 'a', sequence: 0 } });
for await (const { batch } of journal.subscribe({ from: offset })) await journal.append(batch);
await ingestFiles(journal, ['a.csv']).catch((error) => error instanceof JournalError && error.code === 'DISK_FULL');

// @ts-expect-error
await openJournal('data', { durability: 'fast' });
// @ts-expect-error
await journal.append([{ n: 1 }]);
