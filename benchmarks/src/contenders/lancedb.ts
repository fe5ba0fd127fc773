import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { type RecordBatch, Table, tableToIPC } from 'apache-arrow';
import { syncPath } from '../system/files.ts';
import { type Contender, grouped } from './contender.ts';
import { loadPeer } from './peers.ts';

interface LanceTable {
  add(data: Table): Promise<unknown>;
  query(): { execute(options: { maxBatchLength: number }): AsyncIterable<RecordBatch> };
  optimize(): Promise<unknown>;
  close(): void;
}

interface Connection {
  createEmptyTable(name: string, schema: unknown): Promise<LanceTable>;
  openTable(name: string): Promise<LanceTable>;
}

type OwnArrow = Pick<typeof import('apache-arrow'), 'Table' | 'tableFromIPC'>;

const PACKAGE = '@lancedb/lancedb';

/**
 * LanceDB needs batches built with its own, older apache-arrow. The batches of one call must share their dictionary.
 */
function convert(arrow: OwnArrow, batches: RecordBatch[]): RecordBatch[] {
  const kindsOf = (batch: RecordBatch) => batch.data.children.at(-1)!;
  for (const batch of batches) kindsOf(batch).dictionary = kindsOf(batches[0]!).dictionary!;
  return arrow.tableFromIPC(tableToIPC(new Table(batches))).batches;
}

/** LanceDB syncs nothing on a local disk. This syncs the files that a commit added, and their directories. */
function newFileSyncer(tablePath: string): () => Promise<unknown> {
  const synced = new Set<string>();
  const syncNewIn = async (name: string) => {
    const folder = join(tablePath, name);
    const added = (await readdir(folder)).map((file) => join(folder, file)).filter((path) => !synced.has(path));
    for (const path of added) synced.add(path);
    await Promise.all([...added, folder].map(syncPath));
  };
  return () => Promise.all(['data', '_versions'].map(syncNewIn));
}

export const lancedb: Contender = {
  label: 'LanceDB',
  package: PACKAGE,
  async open(directory, pool) {
    const arrow = loadPeer<OwnArrow>('apache-arrow');
    const connection = await loadPeer<{ connect(path: string): Promise<Connection> }>(PACKAGE).connect(directory);
    const batches = pool ? convert(arrow, pool.batches()) : [];
    const table = await (pool
      ? connection.createEmptyTable('events', batches[0]!.schema)
      : connection.openTable('events'));
    const syncNewFiles = newFileSyncer(join(directory, 'events.lance'));
    return {
      append: grouped(batches, (group) => table.add(new arrow.Table(group)).then(syncNewFiles)),
      scan: () => table.query().execute({ maxBatchLength: 2 ** 16 }),
      settle: () => table.optimize(),
      close: () => table.close(),
    };
  },
};
