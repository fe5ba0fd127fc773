// `write DIR FILE` makes journals with fixed clocks and ids, whose bytes must not depend on the version of apache-arrow.
// `read DIR` checks them, beside any version. FILE comes from new-types.cjs.
let ids = 0;
require('node:crypto').randomUUID = () => `00000000-0000-4000-8000-${String(ids++).padStart(12, '0')}`;
Date.now = () => Date.UTC(2026, 0, 1);
performance.now = () => 0;

const assert = require('node:assert/strict');
const { mkdtempSync, readFileSync } = require('node:fs');
const arrow = require('apache-arrow');
const { openJournal } = require('arrow-journal');
const { ingestFiles, readBatches, writeBatches } = require('arrow-journal/formats');
const { publishJournal } = require('arrow-journal/lake');

const [action, directory, newTypes] = process.argv.slice(2);
const ROW = { time: new Date(0), n: 1n, tags: ['a'], place: { x: 0.5 }, bytes: Uint8Array.of(7) };
/** Each column of FILE that an older copy cannot hold, with the export that a copy has if it can. */
const NEEDS = { text: 'Utf8View', bytes: 'BinaryView', list: 'LargeList', span: 'IntervalMonthDayNano' };

async function write() {
  const built = arrow.tableFromArrays({
    word: ['a', 'b', 'a'],
    n: Float32Array.of(1, 2, 3),
    isOn: [true, false, null],
  });
  const appends = {
    rows: (journal) => journal.appendRows([ROW]),
    built: (journal) => journal.append(built),
    'new-types': (journal) => journal.append(readFileSync(newTypes)),
  };
  for (const [name, append] of Object.entries(appends)) {
    const journal = await openJournal(`${directory}/${name}`);
    await append(journal);
    await journal.checkpoint();
    await append(journal);
    await journal.close();
  }
}

async function read() {
  const open = (name) => openJournal(`${directory}/${name}`, { readOnly: true });
  const [rows, built, journal] = await Promise.all(['rows', 'built', 'new-types'].map(open));
  assert.deepEqual(await rows.read().toRows(), [ROW, ROW]);
  assert.equal([...(await built.read().toTable()).getChild('word')].join(''), 'abaaba');

  assert.deepEqual(journal.schema.names, ['n', ...Object.keys(NEEDS)]);
  assert.deepEqual([...(await journal.read({ columns: ['n'] }).toTable()).getChild('n')], [1, 2, 1, 2]);
  for (const [column, name] of Object.entries(NEEDS)) {
    const columns = ['n', column];
    const reads = [
      () => journal.read({ columns }).toTable(),
      () => journal.read({ columns })[Symbol.asyncIterator]().next(),
      () => journal.subscribe({ columns }).next(),
    ];
    for (const start of reads) {
      if (name in arrow) await start();
      else await assert.rejects(start, { code: 'UNSUPPORTED_TYPE', message: new RegExp(`"${column}"`) });
    }
  }

  // What returns no Arrow objects works for every type.
  const work = mkdtempSync('run-');
  const expected = await journal.read().toRows();
  assert.equal(expected[1].text, 'longer than twelve bytes');
  await writeBatches(`${work}/all.arrow`, journal.read());
  if (!('Utf8View' in arrow))
    await assert.rejects(readBatches(`${work}/all.arrow`).next(), { code: 'UNSUPPORTED_TYPE' });
  const copy = await openJournal(`${work}/copy`, { schema: journal.schema });
  await ingestFiles(copy, [`${work}/all.arrow`]);
  await copy.appendRows(expected);
  await copy.import(journal.read());
  assert.deepEqual(await copy.read().toRows(), [...expected, ...expected, ...expected]);
  assert.equal((await publishJournal(copy, `${work}/delta`, { columns: ['text', 'bytes', 'list'] })).rows, 12);
  await Promise.all([rows, built, journal, copy].map((each) => each.close()));
}

({ write, read })[action]().then(() => console.log('passed'));
