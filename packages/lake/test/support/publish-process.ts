// A publisher for tests to kill: publish-process.ts DIRECTORY TABLE_URL
import { publishJournal } from '../../src/delta/publish.ts';

await publishJournal(process.argv[2], process.argv[3]);
