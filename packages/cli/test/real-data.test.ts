import { readdirSync, readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import polars from 'nodejs-polars';
import { expect, test } from 'vitest';
import { command, dataset, inScratchDirectory, json, launch, output, until } from './support/command.ts';

inScratchDirectory();

async function query(sql) {
  const database = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false', threads: '1' });
  const rows = (await (await database.connect()).runAndReadAll(sql)).getRows();
  database.closeSync();
  return rows;
}

/** The rows of two tables side by side: how many there are, and how many differ. */
const compare = (left, right) =>
  query(`select count(*), count(*) filter (a is distinct from b) from ${left} a positional join ${right} b`);

test('flights-200k.arrow comes out as it went in, and Polars reads the checkpoints', async () => {
  const path = dataset('flights-200k.arrow');
  const source = polars.readIPC(readFileSync(path));
  const { code, stdout, stderr } = await launch(['ingest', 'j', path]).done;
  expect([code, stdout, stderr]).toEqual([0, '', expect.stringMatching(/^Ingested 200,000 rows[ -~\n]*$/)]);
  const { files } = await json('info j');
  await output('read j -o out.arrow');
  const copies = [
    polars.concat(files.map((file) => polars.readIPC(readFileSync(file)))),
    polars.readIPC(readFileSync('out.arrow')),
    polars.readIPCStream((await command('read j --format arrow')).bytes),
  ];
  for (const copy of copies) expect([copy.schema, copy.frameEqual(source)]).toEqual([source.schema, true]);
});

test('flights-3m.parquet, ingested with kills along the way, is exported equal by DuckDB', async () => {
  const path = dataset('flights-3m.parquet');
  const line = ['ingest', 'j', path, '--time-column', 'date'];
  const countCheckpoints = () => readdirSync('j/checkpoints').filter((name) => name.endsWith('.arrow')).length;
  const stored = [];
  for (const checkpoints of [1, 2]) {
    const { child, done } = launch(line);
    await until(() => expect(countCheckpoints()).toBeGreaterThanOrEqual(checkpoints));
    child.kill('SIGKILL');
    await done;
    stored.push((await json('info j')).rows);
  }
  expect(stored[0]).toBeGreaterThan(0);
  expect(stored[0]).toBeLessThan(3_000_000);
  expect(JSON.parse(await output([...line, '--json'])).rows).toBe(3_000_000 - stored[1]);
  await output('read j -o out.parquet');
  expect(await compare(`'${path}'`, "'out.parquet'")).toEqual([[3_000_000n, 0n]]);
});

test('birdstrikes.csv gets the types and values that DuckDB gives it', async () => {
  const path = dataset('birdstrikes.csv');
  await output(['ingest', 'j', path, '--time-column', 'Flight Date']);
  await output('read j -o out.parquet');
  const typesOf = (file) => query(`select column_name, column_type from (describe from '${file}')`);
  expect(await typesOf('out.parquet')).toEqual(await typesOf(path));
  expect(await compare(`'${path}'`, "'out.parquet'")).toEqual([[10_000n, 0n]]);
});
