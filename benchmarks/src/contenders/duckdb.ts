import { join } from 'node:path';
import { batchFromRows } from '../data/batches.ts';
import { KINDS, type Row } from '../data/rows.ts';
import { type Contender, grouped } from './contender.ts';
import { loadPeer } from './peers.ts';

interface Chunk {
  readonly rowCount: number;
  setRows(rows: readonly Row[]): void;
  getRows(): Row[];
}

interface Connection {
  run(sql: string): Promise<unknown>;
  stream(sql: string): Promise<AsyncIterable<Chunk>>;
  createAppender(table: string): Promise<{ appendDataChunk(chunk: Chunk): void; flushSync(): void; closeSync(): void }>;
  closeSync(): void;
}

interface Api {
  DuckDBInstance: {
    create(path: string, options: object): Promise<{ connect(): Promise<Connection>; closeSync(): void }>;
  };
  DuckDBDataChunk: { create(types: unknown[]): Chunk };
  BIGINT: unknown;
  DOUBLE: unknown;
  VARCHAR: unknown;
  ENUM(values: string[]): unknown;
}

const PACKAGE = '@duckdb/node-api';
const CHUNK_ROWS = 2048;
/** An appender commits by itself once it holds about twice this many rows. */
const SAFE_ROWS = 100_000;

/** DuckDB's Node API has no Arrow input or output, so plain values go through its appender, a chunk at a time. */
export const duckdb: Contender = {
  label: 'DuckDB',
  package: PACKAGE,
  async open(directory, pool) {
    const { DuckDBInstance, DuckDBDataChunk, BIGINT, DOUBLE, VARCHAR, ENUM } = loadPeer<Api>(PACKAGE);
    const instance = await DuckDBInstance.create(join(directory, 'duck.db'), { autoinstall_known_extensions: 'false' });
    const connection = await instance.connect();
    await connection.run(`CREATE TABLE IF NOT EXISTS events
      (time BIGINT, key BIGINT, value DOUBLE, text VARCHAR, kind ENUM (${KINDS.map((kind) => `'${kind}'`)}))`);
    const types = [BIGINT, BIGINT, DOUBLE, VARCHAR, ENUM(KINDS)];
    const appender = await connection.createAppender('events');
    const commit = async (group: Row[][]) => {
      const rows = ([] as Row[]).concat(...group);
      if (rows.length > SAFE_ROWS) await connection.run('BEGIN');
      for (let first = 0; first < rows.length; first += CHUNK_ROWS) {
        const chunk = DuckDBDataChunk.create(types);
        chunk.setRows(rows.slice(first, first + CHUNK_ROWS));
        appender.appendDataChunk(chunk);
      }
      appender.flushSync();
      if (rows.length > SAFE_ROWS) await connection.run('COMMIT');
    };
    return {
      append: grouped(pool?.plainRows() ?? [], commit),
      async *scan() {
        for await (const chunk of await connection.stream('FROM events')) yield batchFromRows(chunk.getRows());
      },
      settle: () => connection.run('CHECKPOINT'),
      close() {
        for (const part of [appender, connection, instance]) part.closeSync();
      },
    };
  },
};
