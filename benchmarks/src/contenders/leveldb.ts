import { fromBlob, toBlob } from './blobs.ts';
import { type Contender, grouped } from './contender.ts';
import { loadPeer } from './peers.ts';

interface Database {
  open(): Promise<void>;
  batch(operations: object[], options: { sync: boolean }): Promise<void>;
  values(options: object): { nextv(count: number): Promise<Uint8Array[]>; close(): Promise<void> };
  compactRange(first: string, last: string): Promise<void>;
  close(): Promise<void>;
}

const PACKAGE = 'classic-level';
const keyOf = (number: number) => String(number).padStart(10, '0');

export const leveldb: Contender = {
  label: 'LevelDB',
  package: PACKAGE,
  async open(directory, pool) {
    const { ClassicLevel } = loadPeer<{ ClassicLevel: new (path: string, options: object) => Database }>(PACKAGE);
    // Match the journal's defaults: no compression, and the same buffer and file sizes.
    const sizes = { writeBufferSize: 2 ** 25, maxFileSize: 2 ** 25, blockSize: 2 ** 16 };
    const database = new ClassicLevel(directory, { valueEncoding: 'view', compression: false, ...sizes });
    await database.open();
    let count = 0;
    return {
      append: grouped(pool?.batches() ?? [], (group) =>
        database.batch(
          group.map((batch) => ({ type: 'put', key: keyOf(++count), value: toBlob(batch) })),
          { sync: true },
        ),
      ),
      async *scan() {
        const values = database.values({ highWaterMarkBytes: 2 ** 20 });
        for (let blobs = await values.nextv(1000); blobs.length > 0; blobs = await values.nextv(1000)) {
          yield* blobs.flatMap(fromBlob);
        }
        await values.close();
      },
      settle: () => database.compactRange(keyOf(0), keyOf(count)),
      close: () => database.close(),
    };
  },
};
