import type { TableSpec } from '@arrow-journal/ipc';
import { messageOf } from '@arrow-journal/ipc';
import type { Directory } from '../io/directory.ts';
import type { Manifest } from '../manifest/manifest.ts';
import { droppedFrom, withoutPaths } from '../stored/drops.ts';
import type { FileRecord, ManifestRoot } from '../stored/manifest.ts';
import type { SourceRecord } from '../stored/source.ts';
import { TimeAxis } from '../time/axis.ts';
import type { NullAllowance } from './file-schema.ts';
import { FileSchema } from './file-schema.ts';
import { type Footer, sourcesOf } from './footer.ts';
import { type FilePlan, Planner } from './plan.ts';
import { Projection } from './projection.ts';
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

/** Whether a file still holds values that were dropped. */
export function holdsDroppedValues(file: FileRecord, { drops }: ManifestRoot): boolean {
  return drops?.some(({ number, offset }) => file.end <= offset && number > (file.lastDrop ?? 0)) ?? false;
}

export interface CompactionPlan {
  /** Reads the inputs as it goes. */
  readonly files: AsyncIterable<FilePlan>;
  readonly placement: Placement;
}

/**
 * Plans the checkpoints that replace adjacent ones, without their dropped values and in one schema as far as
 * `allowance` goes. Returns undefined if the only input would stay as it is.
 */
export async function planCompaction(
  { sizes }: Directory,
  { root, spec: current }: Manifest,
  store: CheckpointStore,
  inputs: readonly FileRecord[],
  allowance: NullAllowance,
  maxFileBytes: number,
): Promise<CompactionPlan | undefined> {
  const sources = new Map<string, SourceRecord>();
  const groups: { spec: TableSpec; files: FileRecord[] }[] = [];
  let schema = new FileSchema(current!, allowance);
  let files: FileRecord[] = [];
  let footer: Footer | undefined;
  // Footers are not kept, because the schemas of many files can take far more memory than their rows.
  for (const file of inputs) {
    footer = await reading(file, async () => {
      const read = await store.footer(file);
      for (const source of sourcesOf(read)) sources.set(source[0], source);
      return read;
    });
    const { spec } = withoutPaths(footer.spec, droppedFrom(root.drops, file.end));
    while (!schema.add(spec, file.end - file.start, file.dataBytes)) {
      groups.push({ spec: schema.choose(), files });
      [schema, files] = [new FileSchema(current!, allowance), []];
    }
    files.push(file);
  }
  groups.push({ spec: schema.choose(), files });
  const first = inputs[0]!;
  if (inputs.length === 1 && groups[0]!.spec.checksum === first.schema && !holdsDroppedValues(first, root))
    return undefined;

  async function* plan(): AsyncGenerator<FilePlan> {
    for (const group of groups) {
      // Rows that keep their schema do not grow, and the inputs were chosen to fit one file.
      const mayGrow = group.files.some((file) => file.schema !== group.spec.checksum);
      const planner = new Planner(group.spec, sizes, undefined, mayGrow ? maxFileBytes : undefined);
      const axis = TimeAxis.of(group.spec, root);
      for (const file of group.files) {
        const stored = await reading(file, () => store.footer(file));
        const projection = new Projection(stored.spec, group.spec, droppedFrom(root.drops, file.end));
        const reader = new CheckpointReader(store, file, stored, projection.columnIndices);
        const unit = TimeAxis.of(stored.spec, root)?.unit;
        for (const block of reader.blocks) {
          for (const batch of projection.conformInSlices(
            await reading(file, () => reader.read(block)),
            sizes.blockBytes,
          )) {
            yield* planner.takeFinished();
            planner.add(batch);
          }
          planner.advance(axis?.convert(watermarkAfter(block, root), unit));
        }
      }
      yield* planner.finish(group !== groups.at(-1));
    }
  }

  const { wal, lateRows } = footer!.index;
  const { start, firstAppendedAt } = first;
  const lastAppendedAt = Math.max(...inputs.map((file) => file.lastAppendedAt));
  return {
    files: plan(),
    placement: { start, wal, lateRows, firstAppendedAt, lastAppendedAt, sources: [...sources.values()] },
  };
}

function reading<T>(file: FileRecord, read: () => Promise<T>): Promise<T> {
  return read().catch((cause) => Promise.reject(new UnreadableInput(file, cause)));
}
