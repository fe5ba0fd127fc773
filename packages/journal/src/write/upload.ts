import { Semaphore } from 'async-mutex';
import { throwIfAborted } from '../base/abort.ts';
import type { ArchiveConnection } from '../base/archive.ts';
import { checkFile } from '../checkpoint/check.ts';
import type { CheckpointStore } from '../checkpoint/store.ts';
import type { FileRecord } from '../stored/manifest.ts';

/** A file takes a lane for each MiB, so small ones go side by side and a large one has the link to itself. */
const LANES = 8;
const LANE_BYTES = 2 ** 20;

async function uploadFile(store: CheckpointStore, connection: ArchiveConnection, file: FileRecord): Promise<void> {
  const { signal } = store.remote!;
  // A damaged file must not become the only copy without a word.
  const [damage] = await checkFile(store, file, () => throwIfAborted(signal));
  if (damage) throw damage;
  const read = async (position: number, length: number) => (await store.read(file, [{ position, length }]))[0]!;
  await connection.upload(file.name, { bytes: file.bytes, read }, signal);
}

/** Starts nothing after a failure, and settles only when no upload is under way. */
export async function uploadFiles(
  store: CheckpointStore,
  connection: ArchiveConnection,
  files: readonly FileRecord[],
  onUpload: (file: FileRecord) => void,
): Promise<void> {
  const lanes = new Semaphore(LANES);
  const failures: unknown[] = [];
  // The newest go first, since they are the ones that a merge may take away.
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
