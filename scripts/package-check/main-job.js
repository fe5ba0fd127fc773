// Tests an installed copy of the package from end to end. It runs outside the workspace, and can use nothing from it.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync } from 'node:fs';
import { tableFromIPC } from 'apache-arrow';
import { openJournal, verifyJournal } from 'arrow-journal';
import { ingestFiles, writeBatches } from 'arrow-journal/formats';
import { publishJournal, restoreJournal } from 'arrow-journal/lake';

const [flightsPath] = process.argv.slice(2);
const flights = tableFromIPC(readFileSync(flightsPath));
const work = mkdtempSync('run-');
const command = (...words) => execFileSync('node_modules/.bin/arrow-journal', words, { maxBuffer: 2 ** 28 });

function assertFlights(table) {
  assert.equal(String(table.schema), String(flights.schema));
  for (const name of flights.schema.names)
    assert.deepEqual(table.getChild(name).toArray(), flights.getChild(name).toArray());
}

command('ingest', `${work}/by-command`, flightsPath);
assertFlights(tableFromIPC(command('read', `${work}/by-command`, '--format', 'arrow')));
assert.equal(JSON.parse(command('info', `${work}/by-command`, '--json')).endOffset, 200_000);
command('backup', `${work}/by-command`, `${work}/backup`);
assertFlights(tableFromIPC(command('read', `${work}/backup`, '--format', 'arrow')));

for (const compression of ['lz4', 'zstd']) {
  const writer = await openJournal(`${work}/${compression}`, { compression, checkpoint: { rows: 60_000 } });
  for (let start = 0; start < flights.numRows; start += 1000) await writer.append(flights.slice(start, start + 1000));
  await writer.close();
  const journal = await openJournal(`${work}/${compression}`);
  assertFlights(await journal.read().toTable());
  await writeBatches(`${work}/flights.parquet`, journal.read());
  await journal.close();
  assert.equal((await verifyJournal(`${work}/${compression}`)).ok, true);
}

const copy = await openJournal(`${work}/from-parquet`);
await ingestFiles(copy, [`${work}/flights.parquet`]);
assertFlights(await copy.read().toTable());
assert.equal((await publishJournal(copy, `${work}/delta`)).rows, 200_000);
await copy.close();

// The S3 client is an optional peer, and is not installed here.
Object.assign(process.env, {
  AWS_ENDPOINT_URL: 'http://127.0.0.1:9',
  AWS_ACCESS_KEY_ID: 'test',
  AWS_SECRET_ACCESS_KEY: 'test',
  AWS_EC2_METADATA_DISABLED: 'true',
});
await assert.rejects(restoreJournal('s3://bucket/journal', `${work}/restored`), /npm install @aws-sdk\/client-s3/);
console.log(`The main job passed on Node ${process.version}.`);
