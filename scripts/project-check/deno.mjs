// Deno can read a journal, and gets an error if it tries to write. DIR comes from stored.cjs.
import assert from 'node:assert/strict';
import { openJournal } from 'arrow-journal';

const journal = await openJournal(`${process.argv[2]}/built`, { readOnly: true });
assert.equal([...(await journal.read().toTable()).getChild('word')].join(''), 'abaaba');
await journal.close();
await assert.rejects(openJournal('from-deno'), { code: 'IO_FAILED', message: /Deno cannot take the lock/ });
console.log('passed');
