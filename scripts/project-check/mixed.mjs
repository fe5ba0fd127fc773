// A program that both imports and requires the package has one copy of it, and each side gets its own kind of table.
import assert from 'node:assert/strict';
import { mkdtempSync } from 'node:fs';
import { createRequire } from 'node:module';
import * as importedArrow from 'apache-arrow';
import * as imported from 'arrow-journal';
import * as importedLake from 'arrow-journal/lake';

const require = createRequire(import.meta.url);
const byImport = { arrow: importedArrow, ...imported, ...importedLake };
const byRequire = { arrow: require('apache-arrow'), ...require('arrow-journal'), ...require('arrow-journal/lake') };
assert.notEqual(byImport.arrow.Table, byRequire.arrow.Table);
assert.equal(byImport.JournalError, byRequire.JournalError);

for (const [one, other] of [
  [byImport, byRequire],
  [byRequire, byImport],
]) {
  const work = mkdtempSync('run-');
  const journal = await one.openJournal(`${work}/journal`);
  await journal.append(other.arrow.tableFromArrays({ n: Int32Array.of(1, 2, 3) }));
  const table = await journal.read().toTable();
  assert.equal(Object.getPrototypeOf(table), one.arrow.Table.prototype);
  assert.equal((await other.mergeJournals(`${work}/merged`, [journal])).rows, 3);
  assert.equal((await other.publishJournal(journal, `${work}/delta`)).rows, 3);
  await journal.close();
  await assert.rejects(journal.appendRows([{ n: 4 }]), other.JournalError);
}
console.log('passed');
