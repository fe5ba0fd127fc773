import { Pool } from '../data/batches.ts';
import { isolated } from '../system/isolate.ts';
import { duckdb } from './duckdb.ts';
import { blockingJournal, journal } from './journal.ts';
import { lancedb } from './lancedb.ts';
import { leveldb } from './leveldb.ts';
import { lmdb } from './lmdb.ts';
import { peerVersion } from './peers.ts';
import { handRolled, raw } from './plain-file.ts';
import { sqliteBlobs, sqliteRows } from './sqlite.ts';

export const CONTENDERS = {
  journal,
  'journal-blocking': blockingJournal,
  raw,
  'hand-rolled': handRolled,
  'sqlite-rows': sqliteRows,
  'sqlite-blobs': sqliteBlobs,
  lmdb,
  leveldb,
  duckdb,
  lancedb,
};

export type ContenderName = keyof typeof CONTENDERS;

export const CONTENDER_NAMES = Object.keys(CONTENDERS) as ContenderName[];

export const isPeer = (name: ContenderName) => CONTENDERS[name].package !== undefined;

/** A peer's version, if it is installed and its native code loads. */
export const probePeer = isolated('probe', async ({ name, directory }: { name: ContenderName; directory: string }) => {
  try {
    await (await CONTENDERS[name].open(directory, new Pool({ rows: 1, writers: 1 }, 1))).close();
    return { version: peerVersion(CONTENDERS[name].package!) };
  } catch (error) {
    return { problem: (error as Error).message.split('\n')[0] };
  }
});
