// The writer that demo.js starts, kills and restarts. It keeps no state: the journal tells it where to resume.
import { openJournal } from 'arrow-journal';
import { readBatches } from 'arrow-journal/formats';

const BATCH_ROWS = 1000;
const APPENDS_IN_FLIGHT = 32;

async function* smallBatches(path, skipRows) {
  let passed = 0;
  for await (const batch of readBatches(path)) {
    for (let row = Math.max(0, skipRows - passed); row < batch.numRows; row += BATCH_ROWS) {
      yield batch.slice(row, row + BATCH_ROWS);
    }
    passed += batch.numRows;
  }
}

const [directory, path] = process.argv.slice(2);
const journal = await openJournal(directory, { timeColumn: 'date' });
const stored = journal.source('flights');
let sequence = stored ? stored.sequence + 1 : 0;
let rows = stored?.state.rows ?? 0;
const inFlight = [];

for await (const batch of smallBatches(path, rows)) {
  rows += batch.numRows;
  // The number of rows read from the file is stored atomically with the rows themselves.
  const appending = journal.append(batch, { source: { id: 'flights', sequence: sequence++, state: { rows } } });
  inFlight.push(appending.then((result) => console.log(result.offset + result.rows)));
  if (inFlight.length >= APPENDS_IN_FLIGHT) await inFlight.shift();
}
await Promise.all(inFlight);
await journal.checkpoint();
await journal.close();
