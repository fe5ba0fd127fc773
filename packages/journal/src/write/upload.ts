import { Semaphore } from 'async-mutex';
import { throwIfAborted } from '../base/abort.ts';
import type { ArchiveConnection } from '../base/archive.ts';
import { checkFile } from '../checkpoint/check.ts';
import type { CheckpointStore } from '../checkpoint/store.ts';
import type { FileRecord } from '../stored/manifest.ts';

/** An upload takes one of these slots for each MiB, so small files go in parallel and a large one goes alone. */
const LANES = 8;
const LANE_BYTES = 2 ** 20;

async function uploadFile(store: CheckpointStore, connection: ArchiveConnection, file: FileRecord): Promise<void> {
  const { signal } = store.remote!;
  // Verify the file first, because the archived copy may become the only one.
  const [damage] = await checkFile(store, file, () => throwIfAborted(signal));
  if (damage) throw damage;
  const read = async (position: number, length: number) => (await store.read(file, [{ position, length }]))[0]!;
  await connection.upload(file.name, { bytes: file.bytes, read }, signal);
}

/** Starts no new upload after a failure, and settles only when no upload is in progress. */
export async function uploadFiles(
  store: CheckpointStore,
  connection: ArchiveConnection,
  files: readonly FileRecord[],
  onUpload: (file: FileRecord) => void,
): Promise<void> {
  const lanes = new Semaphore(LANES);
  const failures: unknown[] = [];
  // The newest files go first, because a compaction is most likely to remove those.
  for (const file of files.toReversed()) {
    const [, release] = await lanes.acquire(Math.min(LANES, Math.ceil(file.bytes / LANE_BYTES)));
    if (failures.length > 0) {
      release();
      break;
    }
    void uploadFile(store, connection, file)
      .then(() => onUpload(file))
      .catch((error) => failures.push(error))
      .finally(release);
  }
  await lanes.waitForUnlock(LANES);
  if (failures.length > 0) throw failures[0];
}
