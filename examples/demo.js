// Kills a writer part-way through three million flights, and has Polars check that nothing is lost or repeated.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text as toText } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { openJournal } from 'arrow-journal';
import { encodeBatches } from 'arrow-journal/formats';
import polars from 'nodejs-polars';

const FLIGHTS = fileURLToPath(new URL('node_modules/vega-datasets/data/flights-3m.parquet', import.meta.url));
const WRITER = fileURLToPath(new URL('demo-writer.js', import.meta.url));
const [SINCE, UNTIL] = ['2001-03-15T08:00Z', '2001-03-15T09:00Z'];

const count = (value) => Math.round(value).toLocaleString('en-US');
let writer;

function check(holds, claim) {
  console.log(`   ${holds ? 'ok    ' : 'FAILED'} ${claim}`);
  if (!holds) process.exitCode = 1;
}

/** Runs the writer until it finishes, or kills it once `killAtRows` rows have been acknowledged. */
async function runWriter(directory, killAtRows = Number.POSITIVE_INFINITY) {
  const startedAt = performance.now();
  writer = spawn(process.execPath, [WRITER, directory, FLIGHTS], { stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(writer, 'close');
  let [acknowledged, appends] = [0, 0];
  for await (const line of createInterface({ input: writer.stdout })) {
    acknowledged = Number(line);
    appends++;
    if (acknowledged >= killAtRows) writer.kill('SIGKILL');
  }
  const [code, signal] = await closed;
  return { acknowledged, appends, code, signal, seconds: (performance.now() - startedAt) / 1000 };
}

async function writeWithCrash(directory, totalRows) {
  console.log(`1. Append ${count(totalRows)} flights in small batches, and kill the writer part-way.`);
  const first = await runWriter(directory, totalRows * (0.3 + Math.random() * 0.3));
  check(first.signal === 'SIGKILL', `killed by SIGKILL with ${count(first.acknowledged)} rows acknowledged`);

  console.log('2. Reopen the journal.');
  const startedAt = performance.now();
  const journal = await openJournal(directory);
  const { rows } = journal.stats();
  const recovery = `${count(rows)} rows recovered in ${count(performance.now() - startedAt)} ms`;
  await journal.close();
  check(rows >= first.acknowledged && rows < totalRows, `${recovery}: all that were acknowledged`);

  console.log('3. Start the same writer again.');
  const { code, acknowledged, appends, seconds } = await runWriter(directory);
  const added = acknowledged - rows;
  check(code === 0, `${count(added)} more rows in ${count(appends)} durable appends and ${seconds.toFixed(1)} s`);
  console.log(`          ${count(added / seconds)} rows a second, with start-up and reading the Parquet file`);
}

function compareWithSource(directory, source) {
  console.log('4. Have Polars read the Parquet file and the checkpoints, and compare them.');
  const folder = join(directory, 'checkpoints');
  const names = readdirSync(folder).filter((name) => name.endsWith('.arrow'));
  const stored = polars.concat(names.sort().map((name) => polars.readIPC(readFileSync(join(folder, name)))));
  check(stored.height === source.height, `${count(stored.height)} rows in ${names.length} plain Arrow files`);
  check(stored.frameEqual(source), 'every row is there once, in order, with equal values');
}

async function queryByTime(directory, source) {
  console.log(`5. Read the flights from ${SINCE} until ${UNTIL}.`);
  const journal = await openJournal(directory, { readOnly: true });
  const startedAt = performance.now();
  const table = await journal.read({ since: SINCE, until: UNTIL, order: 'time' }).toTable();
  const elapsedMs = performance.now() - startedAt;
  const { readBytes, checkpointBytes } = journal.stats();
  await journal.close();

  const text = await toText(encodeBatches(table.batches, { format: 'csv' }));
  for (const line of text.split('\n', 4)) console.log(`          ${line}`);
  const epochMs = polars.col('date').cast(polars.Datetime('ms')).cast(polars.Int64);
  const expected = source.filter(epochMs.gtEq(Date.parse(SINCE)).and(epochMs.lt(Date.parse(UNTIL))));
  const delay = table
    .getChild('delay')
    .toArray()
    .reduce((sum, minutes) => sum + Number(minutes), 0);
  const agrees =
    table.numRows > 0 && table.numRows === expected.height && delay === Number(expected.getColumn('delay').sum());
  check(agrees, `${count(table.numRows)} flights with ${count(delay)} minutes of delay, as Polars finds in the source`);
  const share = ((100 * readBytes) / checkpointBytes).toFixed(1);
  console.log(`          in ${count(elapsedMs)} ms, by reading ${share}% of the journal's bytes`);
}

const directory = mkdtempSync(join(tmpdir(), 'arrow-journal-demo-'));
process.on('exit', () => {
  writer?.kill('SIGKILL');
  rmSync(directory, { recursive: true, force: true, maxRetries: 5 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const source = polars.readParquet(FLIGHTS);
await writeWithCrash(directory, source.height);
compareWithSource(directory, source);
await queryByTime(directory, source);
console.log(process.exitCode ? 'A check failed.' : 'All checks passed.');
