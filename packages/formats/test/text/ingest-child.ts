import { openJournal } from '@arrow-journal/journal';
import { ingestFiles } from '../../src/public.ts';

// Ingests files, and dies without warning once it has stored the given number of rows.
const [directory, rejects, rowsToLive, ...files] = process.argv.slice(2);
const journal = await openJournal(directory, { checkpoint: { bytes: 2 ** 21 } });
const { files: counts } = await ingestFiles(journal, files, {
  rejects,
  onProgress: ({ rows }) => rows >= Number(rowsToLive) && process.kill(process.pid, 'SIGKILL'),
});
await journal.close();
process.exitCode = counts.failed;
