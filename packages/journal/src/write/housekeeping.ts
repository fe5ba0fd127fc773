// Changes that a writer makes by itself, within `Scheduler.whileCheckpointed`. None changes what the next append builds
// on, so a commit that is in doubt does no harm here, and the job simply tries again.

import type { ManifestWriter } from '../manifest/writer.ts';
import type { ManifestRoot } from '../stored/manifest.ts';
import type { WritePath } from './write-path.ts';

/** Moves the append clock and the dates of the writer's checkpoints to the system's clock, which has been set. */
export function followClock(writer: ManifestWriter, { clock, state }: WritePath): Promise<void> {
  const { stepMs } = clock;
  return writer.commit({}, { files: clock.redate(state.manifest.files, stepMs), sources: [] }, () =>
    clock.follow(stepMs),
  );
}

/**
 * Whether a file of the WAL may still hold dropped rows or columns: in its checkpointed part, or from before its reuse.
 */
export function walHoldsDroppedRows({ startOffset, drops, walPurgedTo = 0 }: ManifestRoot): boolean {
  return Math.max(startOffset, drops?.at(-1)?.offset ?? 0) > walPurgedTo;
}

/** Moves the log to a new file, and removes all its other files. */
export async function purgeWal(writer: ManifestWriter, writePath: WritePath): Promise<void> {
  const wal = await writePath.startFreshSegment();
  await writer.commit({ wal, walPurgedTo: writePath.state.active.endOffset }, undefined, () =>
    writePath.applyManifest(),
  );
  await writePath.removeOldSegments();
}
