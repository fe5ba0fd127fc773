import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openJournal } from '@arrow-journal/journal';
import { DuckDBInstance } from '@duckdb/node-api';
import { onTestFinished } from 'vitest';
import { temporaryFolder } from './folders.ts';

const duckdb = await (await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })).connect();
export const query = async (sql: string) => (await duckdb.runAndReadAll(sql)).getRowsJS();

export const range = (from: number, to: number) => Array.from({ length: to - from }, (_, at) => from + at);
export const numbered = (from: number, to: number, more = {}) => range(from, to).map((n) => ({ n, ...more }));

/** A new journal that is closed when the test ends, and a place for its table. */
export async function newJournal(options = {}) {
  const folder = temporaryFolder();
  const directory = join(folder, 'journal');
  const journal = await openJournal(directory, { durability: 'relaxed', ...options });
  onTestFinished(() => journal.close());
  return { journal, directory, table: join(folder, 'table') };
}

export const logPath = (table: string, version: number, ending = 'json') =>
  join(table, '_delta_log', `${String(version).padStart(20, '0')}.${ending}`);

export function writeCommit(table: string, version: number, actions: object[]) {
  mkdirSync(join(table, '_delta_log'), { recursive: true });
  writeFileSync(logPath(table, version), actions.map((action) => JSON.stringify(action)).join('\n'), { flag: 'wx' });
}

/** The table as a plain replay of every commit has it. It shares no code with the publisher. */
export function replay(table: string) {
  const state = { protocol: undefined, metaData: undefined, schema: undefined, adds: new Map(), txns: {}, version: -1 };
  for (const _ of readdirSync(join(table, '_delta_log')).filter((name) => /^\d+\.json$/.test(name))) {
    const lines = readFileSync(logPath(table, ++state.version), 'utf8')
      .trim()
      .split('\n');
    for (const { protocol, metaData, add, remove, txn } of lines.map((line) => JSON.parse(line))) {
      if (protocol) state.protocol = protocol;
      if (metaData) Object.assign(state, { metaData, schema: JSON.parse(metaData.schemaString) });
      if (add) state.adds.set(add.path, add);
      if (remove) state.adds.delete(remove.path);
      if (txn) state.txns[txn.appId] = txn.version;
    }
  }
  return state;
}

/** For a FROM clause: the files that the log names. */
export function filesOf(table: string, paths = [...replay(table).adds.keys()]) {
  return `read_parquet([${paths.map((path) => `'${join(table, path)}'`)}], union_by_name = true)`;
}

export const numbersIn = async (table: string) => (await query(`select n from ${filesOf(table)} order by n`)).flat();
