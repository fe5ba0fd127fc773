import { join } from 'node:path';
import { batchFromRows } from '../data/batches.ts';
import type { Row } from '../data/rows.ts';
import { fromBlob, toBlob } from './blobs.ts';
import { type Contender, grouped } from './contender.ts';
import { loadPeer } from './peers.ts';

interface Statement {
  run(...values: unknown[]): void;
  raw(): Statement;
  pluck(): Statement;
  safeIntegers(): Statement;
  all(...values: unknown[]): Row[];
  iterate(): Iterable<Uint8Array>;
}

interface Database {
  exec(sql: string): void;
  prepare(sql: string): Statement;
  transaction<Input>(work: (input: Input) => void): (input: Input) => void;
  close(): void;
}

const PACKAGE = 'better-sqlite3';
const INSERT_ROWS = 100;
const SCAN_ROWS = 4096;

function connect(directory: string, columns: string, pageBytes: number) {
  const database = new (loadPeer<new (path: string) => Database>(PACKAGE))(join(directory, 'sqlite.db'));
  // `fullfsync` matters only on macOS. It makes SQLite use F_FULLFSYNC, as Node does.
  database.exec(`PRAGMA page_size = ${pageBytes}; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    PRAGMA fullfsync = ON; CREATE TABLE IF NOT EXISTS events (${columns})`);
  return { database, settle: () => database.exec('PRAGMA wal_checkpoint(TRUNCATE)'), close: () => database.close() };
}

/** Large pages suit large appends, and small pages small ones. */
const pageBytesFor = (rows = 0) => (rows >= 10_000 ? 65_536 : rows >= 1000 ? 16_384 : 4096);

export const sqliteRows: Contender = {
  label: 'SQLite rows',
  package: PACKAGE,
  async open(directory, pool) {
    const columns = 'time INTEGER, key INTEGER, value REAL, text TEXT, kind TEXT';
    const { database, settle, close } = connect(directory, columns, pageBytesFor(pool?.batchRows));
    // A statement that inserts many rows is faster than many statements.
    const statements: Statement[] = [];
    const toInserts = (rows: Row[]) =>
      Array.from({ length: Math.ceil(rows.length / INSERT_ROWS) }, (_, part) => {
        const some = rows.slice(part * INSERT_ROWS, (part + 1) * INSERT_ROWS);
        statements[some.length] ??= database.prepare(`INSERT INTO events VALUES ${some.map(() => '(?,?,?,?,?)')}`);
        return { statement: statements[some.length]!, values: ([] as unknown[]).concat(...some) };
      });
    const appends = pool?.plainRows().map(toInserts) ?? [];
    const commit = database.transaction((group: typeof appends) => {
      for (const inserts of group) for (const { statement, values } of inserts) statement.run(...values);
    });
    const select = database.prepare(`SELECT * FROM events WHERE rowid > ? LIMIT ${SCAN_ROWS}`).raw().safeIntegers();
    return {
      append: grouped(appends, commit),
      *scan() {
        for (let seen = 0, rows = select.all(0); rows.length > 0; rows = select.all(seen)) {
          seen += rows.length;
          yield batchFromRows(rows);
        }
      },
      settle,
      close,
    };
  },
};

export const sqliteBlobs: Contender = {
  label: 'SQLite blobs',
  package: PACKAGE,
  async open(directory, pool) {
    const { database, settle, close } = connect(directory, 'batch BLOB', pageBytesFor(pool?.batchRows));
    const batches = pool?.batches() ?? [];
    const insert = database.prepare('INSERT INTO events VALUES (?)');
    const commit = database.transaction((group: typeof batches) => {
      for (const batch of group) insert.run(toBlob(batch));
    });
    return {
      append: grouped(batches, commit),
      *scan() {
        for (const blob of database.prepare('SELECT batch FROM events').pluck().iterate()) yield* fromBlob(blob);
      },
      settle,
      close,
    };
  },
};
