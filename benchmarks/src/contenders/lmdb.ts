import { join } from 'node:path';
import { fromBlob, toBlob } from './blobs.ts';
import { type Contender, grouped } from './contender.ts';
import { loadPeer } from './peers.ts';

interface Database {
  transactionSync(work: () => void): void;
  putSync(key: number, value: Uint8Array, options: { append: boolean }): void;
  getRange(): Iterable<{ value: Uint8Array }>;
  close(): Promise<void>;
}

const PACKAGE = 'lmdb';

export const lmdb: Contender = {
  label: 'LMDB',
  package: PACKAGE,
  async open(directory, pool) {
    const database = loadPeer<{ open(options: object): Database }>(PACKAGE).open({
      path: join(directory, 'lmdb'),
      encoding: 'binary',
      keyEncoding: 'uint32',
      mapSize: 2 ** 36,
      // With this option on, a commit would return before it is synced.
      overlappingSync: false,
    });
    let key = 0;
    return {
      append: grouped(pool?.batches() ?? [], (group) =>
        database.transactionSync(() => {
          for (const batch of group) database.putSync(++key, toBlob(batch), { append: true });
        }),
      ),
      *scan() {
        for (const { value } of database.getRange()) yield* fromBlob(value);
      },
      close: () => database.close(),
    };
  },
};
