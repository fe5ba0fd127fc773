// Prints each stored message in order, beside the running service: node subscriber.js DIRECTORY
import { openJournal } from 'arrow-journal';

const cursor = 'printer';
const text = new TextDecoder();
const print = (lines) => new Promise((resolve) => process.stdout.write(lines.join(''), resolve));

const journal = await openJournal(process.argv[2], { readOnly: true });
const stopping = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stopping.abort());

for await (const { batch, offset } of journal.subscribe({ cursor, signal: stopping.signal })) {
  await print(batch.toArray().map(({ sequence, subject, data }) => `${sequence} ${subject} ${text.decode(data)}\n`));
  // Commit after the work is done. A crash can then repeat a batch, but never skips one.
  await journal.commitCursor(cursor, offset + batch.numRows);
}
await journal.close();
