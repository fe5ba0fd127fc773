// Uses every export of the package on a few rows, and checks that all Arrow objects that come back were made by the
// application's copy of apache-arrow. The other files here run it in each way that the package can be loaded.
const assert = require('node:assert/strict');
const { createReadStream, mkdtempSync, readFileSync, writeFileSync } = require('node:fs');
const { gzipSync } = require('node:zlib');
const { resolve } = require('node:path');

const CLASSES = ['Table', 'RecordBatch', 'Schema', 'Field', 'DataType', 'Data', 'Vector'];
const isArrowObject = (value) =>
  'typeId' in value || /^(Table|RecordBatch|Schema|\w*Vector)$/.test(value[Symbol.toStringTag]);

/** Throws if an Arrow object in `value` is another copy's. apache-arrow 21.2 makes `instanceof` true for any copy. */
function assertMadeBy(arrow, value, path, seen = new Set()) {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || seen.has(value)) return;
  seen.add(value);
  if (isArrowObject(value)) {
    const isOwn = CLASSES.some((name) => Object.prototype.isPrototypeOf.call(arrow[name].prototype, value));
    assert.ok(isOwn, `${path} was made by another copy of apache-arrow.`);
  }
  for (const [key, inner] of value instanceof Map ? value : Object.entries(value))
    assertMadeBy(arrow, inner, `${path}.${key}`, seen);
}

/** Awaits a result, collects it if it is an async iterable, and checks it. */
async function inspect(arrow, result, path) {
  let value = await result;
  if (value?.[Symbol.asyncIterator]) {
    const items = [];
    for await (const item of value) items.push(item);
    value = items;
  }
  assertMadeBy(arrow, value, path);
  return value;
}

/** Wraps each exported function so that its results are inspected, and notes which have not been called. */
function watch(arrow, entries) {
  const unused = new Set();
  const api = {};
  for (const [name, exported] of entries.flatMap(Object.entries)) {
    // A bundler adds `default` to a CommonJS module.
    if (name === 'JournalError' || name === 'default') api[name] = exported;
    else {
      unused.add(name);
      api[name] = async (...parameters) => {
        unused.delete(name);
        return inspect(arrow, exported(...parameters), `${name}()`);
      };
    }
  }
  return { api, unused };
}

const ROWS = Array.from({ length: 500 }, (_, n) => ({
  time: new Date(Date.UTC(2026, 0, 1, 0, 0, n)),
  n,
  name: `name ${n % 7}`,
  tags: [`tag ${n}`],
  place: { x: n / 4 },
}));
const EXPECTED = JSON.stringify(ROWS.map((row) => ({ ...row, time: row.time.getTime() })));

async function runJob(arrow, entries) {
  const { api, unused } = watch(arrow, entries);
  const work = resolve(mkdtempSync('run-'));
  /** The rows must survive the application's own writer, which drops the data of another copy's tables. */
  function assertRows(table) {
    for (const form of ['stream', 'file'])
      assert.equal(JSON.stringify(arrow.tableFromIPC(arrow.tableToIPC(table, form)).toArray()), EXPECTED);
  }

  for (const compression of ['lz4', 'zstd']) {
    const writer = await api.openJournal(`${work}/${compression}`, { compression, timeColumn: 'time' });
    await writer.appendRows(ROWS.slice(0, 200));
    await writer.checkpoint();
    await writer.appendRows(ROWS.slice(200));
    await assert.rejects(api.openJournal(`${work}/${compression}`), { code: 'LOCKED' });
    await writer.compact();
    await writer.close();
    const reader = await api.openJournal(`${work}/${compression}`, { readOnly: true });
    assertRows(await reader.read({ order: 'time' }).toTable());
    await reader.close();
    assert.equal((await api.verifyJournal(`${work}/${compression}`)).ok, true);
  }

  const journal = await api.openJournal(`${work}/zstd`);
  const scan = journal.read();
  for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(scan))) {
    if (name !== 'constructor')
      await inspect(arrow, typeof scan[name] === 'function' ? scan[name]() : scan[name], `scan.${name}`);
  }
  for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(journal)))
    assertMadeBy(arrow, journal[name], `journal.${name}`);
  assertRows(new arrow.Table(await inspect(arrow, scan, 'scan')));
  for await (const delivery of journal.subscribe()) {
    assertMadeBy(arrow, delivery, 'delivery');
    assert.equal(delivery.batch.getChild('n').get(1), 1);
    break;
  }

  for (const format of ['parquet', 'arrow', 'jsonl']) {
    const path = `${work}/rows.${format}`;
    await api.writeBatches(path, scan);
    assertRows(new arrow.Table(await api.readBatches(path, { schema: journal.schema })));
    assert.equal(new arrow.Table(await api.readBatches(path)).numRows, ROWS.length);
    writeFileSync(`${path}.gz`, gzipSync(readFileSync(path)));
    assertRows(new arrow.Table(await api.readBatches(createReadStream(`${path}.gz`), { schema: journal.schema })));
  }
  await api.writeBatches('/dev/null', scan, { format: 'csv' });
  const stream = Buffer.concat(await api.encodeBatches((await scan.toTable()).batches, { format: 'arrow' }));
  assertRows(arrow.tableFromIPC(stream));

  const inputs = {
    table: (copy) => copy.append(arrow.tableFromIPC(stream)),
    bytes: (copy) => copy.append(readFileSync(`${work}/rows.arrow`)),
    arrayBuffer: (copy) => copy.append(new Uint8Array(stream).buffer),
    scan: (copy) => copy.import(scan),
    parquet: (copy) => api.ingestFiles(copy, [`${work}/rows.parquet`]),
  };
  for (const [name, fill] of Object.entries(inputs)) {
    const copy = await api.openJournal(`${work}/from-${name}`, { schema: journal.schema });
    await fill(copy);
    assertRows(await copy.read().toTable());
    await copy.close();
  }

  const numbers = await api.openJournal(`${work}/numbers`);
  for (const name of ['a', 'b']) {
    writeFileSync(`${work}/${name}.csv`, 'n\n1\nnone of these\n');
    await api.ingestFiles(numbers, [`${work}/${name}.csv`], {
      types: { n: new arrow.Int32() },
      rejects: `${work}/rejects`,
    });
  }
  assert.equal(JSON.stringify(await numbers.read().toRows()), '[{"n":1},{"n":1}]');
  assert.equal(readFileSync(`${work}/rejects`, 'utf8').match(/"position"/g).length, 2);
  await numbers.close();

  const dictionaries = await api.openJournal(`${work}/dictionaries`);
  for (const word of ['a', 'b']) await dictionaries.append(arrow.tableFromArrays({ word: [word, word] }));
  const words = await inspect(arrow, dictionaries.read().toTable(), 'words');
  assert.equal([...arrow.tableFromIPC(arrow.tableToIPC(words, 'file')).getChild('word')].join(''), 'aabb');
  await dictionaries.close();

  assert.equal((await api.backupJournal(`${work}/zstd`, `${work}/backup`)).endOffset, ROWS.length);
  assert.equal((await api.publishJournal(journal, `${work}/delta`)).rows, ROWS.length);
  assert.equal((await api.mergeJournals(`${work}/merged`, [journal])).rows, ROWS.length);
  await assert.rejects(journal.appendRows([{ n: 'text' }]), api.JournalError);
  await journal.close();
  await assert.rejects(api.openJournal(`${work}/missing`, { readOnly: true }), { code: 'NOT_FOUND' });
  await assert.rejects(api.openJournal(`${work}/rejects/below`), { code: 'IO_FAILED', message: /below: ENOTDIR/ });
  await api.repairJournal(`${work}/zstd`);

  // These return no Arrow objects, and need a server. scripts/test-s3.sh tests them.
  for (const name of ['s3Archive', 'archiveJournal', 'restoreJournal']) assert.ok(unused.delete(name));
  assert.equal([...unused].join(), '', 'Every export must be called in this job.');
}

module.exports = { runJob };
