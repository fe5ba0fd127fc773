import { messageOf } from '@arrow-journal/ipc';
import type { Directory } from '../io/directory.ts';
import type { FileRecord, ManifestRoot } from '../stored/manifest.ts';
import type { SourceRecord } from '../stored/source.ts';
import { type Footer, sourcesOf } from './footer.ts';
import { type FilePlan, Planner } from './plan.ts';
import { CheckpointReader, watermarkAfter } from './read.ts';
import type { CheckpointStore } from './store.ts';
import type { Placement } from './write.ts';

/** One input of a compaction could not be read. */
export class UnreadableInput extends Error {
  readonly file: FileRecord;

  constructor(file: FileRecord, cause: unknown) {
    super(messageOf(cause), { cause });
    this.file = file;
  }
}

/** Reads adjacent checkpoints of one schema, and plans the checkpoints that replace them. */
export async function planCompaction(
  directory: Directory,
  root: ManifestRoot,
  store: CheckpointStore,
  files: readonly FileRecord[],
): Promise<{ plans: FilePlan[]; placement: Placement }> {
  const sources = new Map<string, SourceRecord>();
  let planner: Planner | undefined;
  let footer: Footer | undefined;
  for (const file of files) {
    try {
      footer = await store.footer(file);
      planner ??= new Planner(footer.spec, directory.sizes);
      const reader = new CheckpointReader(store, file, footer);
      for (const block of reader.blocks) {
        planner.add(await reader.read(block));
        planner.advance(watermarkAfter(block, root));
      }
      for (const source of sourcesOf(footer)) sources.set(source[0], source);
    } catch (cause) {
      throw new UnreadableInput(file, cause);
    }
  }
  const { wal, lateRows } = footer!.index;
  const { start, firstAppendedAt } = files[0]!;
  const lastAppendedAt = Math.max(...files.map((file) => file.lastAppendedAt));
  return {
    plans: planner!.finish(),
    placement: { start, wal, lateRows, firstAppendedAt, lastAppendedAt, sources: [...sources.values()] },
  };
}
