// Changes that a writer makes by itself, within `Scheduler.whileCheckpointed`. None changes what the next append builds
// on, so a commit that is in doubt does no harm here, and the job simply tries again.
import type { ManifestWriter } from '../manifest/writer.ts';
import type { WritePath } from './write-path.ts';

/** Moves the append clock and the dates of the writer's checkpoints to the system's clock, which has been set. */
export function followClock(writer: ManifestWriter, { clock, state }: WritePath): Promise<void> {
  const { stepMs } = clock;
  return writer.commit({}, { files: clock.redate(state.manifest.files, stepMs), sources: [] }, () =>
    clock.follow(stepMs),
  );
}
