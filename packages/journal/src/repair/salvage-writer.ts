import type { TableSpec } from '@arrow-journal/ipc';
import { batchBytes, sliceBatch } from '@arrow-journal/ipc';
import { LruCache } from '../base/lru-cache.ts';
import type { OffsetRange } from '../base/offset-range.ts';
import { FileSchema, modestNulls } from '../checkpoint/file-schema.ts';
import { Planner } from '../checkpoint/plan.ts';
import { Projection } from '../checkpoint/projection.ts';
import type { CheckpointWriter } from '../checkpoint/write.ts';
import type { Directory } from '../io/directory.ts';
import type { FileRecord } from '../stored/manifest.ts';
import type { RecoveredMetadata } from './recover-metadata.ts';
import type { Salvaged } from './salvage.ts';

/** Consecutive rows that will share a file schema. */
interface ConsecutiveRows {
  readonly journalSpec: TableSpec;
  readonly schema: FileSchema;
  readonly parts: Pick<Salvaged, 'spec' | 'batch' | 'watermark'>[];
  readonly start: number;
  end: number;
  bytes: number;
  readonly firstAppendedAt: number;
  lastAppendedAt: number;
}

/** The footer of a salvaged file claims no WAL position, because later parts of the log may be damaged. */
const NO_WAL = { segment: 0, position: 0 };

/** Writes each consecutive range of salvaged rows as checkpoints. The manifest does not list them yet. */
export class SalvageWriter {
  readonly #files: FileRecord[] = [];
  readonly #directory: Directory;
  readonly #writer: CheckpointWriter;
  #current: ConsecutiveRows | undefined;

  constructor(directory: Directory, writer: CheckpointWriter) {
    this.#directory = directory;
    this.#writer = writer;
  }

  /** Adds a range of `salvaged`. Rows of unknown age count as new, so that retention does not drop them early. */
  async add(salvaged: Salvaged, { from, to }: OffsetRange): Promise<void> {
    const { sizes, clock } = this.#directory;
    const { offset, spec, journalSpec = spec, appendedAt = clock.now() } = salvaged;
    const batch = sliceBatch(spec, salvaged.batch, from - offset, to - from);
    const bytes = batchBytes(batch);
    let current = this.#current;
    const follows =
      current?.end === from && current.journalSpec.checksum === journalSpec.checksum && current.bytes < sizes.fileBytes;
    if (!current || !follows || !current.schema.add(spec, batch.rows, bytes)) {
      await this.#flush();
      const schema = new FileSchema(journalSpec, modestNulls(sizes));
      schema.add(spec, batch.rows, bytes);
      current = {
        journalSpec,
        schema,
        parts: [],
        start: from,
        end: from,
        bytes: 0,
        firstAppendedAt: appendedAt,
        lastAppendedAt: appendedAt,
      };
      this.#current = current;
    }
    current.parts.push({
      spec,
      batch,
      watermark: to === offset + salvaged.batch.rows ? salvaged.watermark : undefined,
    });
    current.end = to;
    current.bytes += bytes;
    current.lastAppendedAt = Math.max(current.lastAppendedAt, appendedAt);
  }

  /** The last file's footer gets all source progress and the watermark, in case the manifest is lost later. */
  async finish({ sources, watermark, lateRows }: RecoveredMetadata, endOffset: number): Promise<FileRecord[]> {
    await this.#flush({ sources, lateRows, watermark: this.#current?.end === endOffset ? watermark : undefined });
    return this.#files;
  }

  async #flush(
    metadata: Omit<RecoveredMetadata, 'inFiles'> = { sources: [], watermark: undefined, lateRows: 0 },
  ): Promise<void> {
    if (!this.#current) return;
    const { schema, parts, start, firstAppendedAt, lastAppendedAt } = this.#current;
    this.#current = undefined;
    const { sizes } = this.#directory;
    const planner = new Planner(schema.choose(), sizes, undefined, sizes.fileBytes);
    const projections = new LruCache<TableSpec, Projection>(16);
    for (const { spec, batch, watermark } of parts) {
      const projection = projections.get(spec, () => new Projection(spec, planner.spec));
      for (const conformed of projection.conform(projection.pick(batch))) planner.add(conformed);
      planner.advance(watermark);
    }
    await this.#writer.write(planner.finish());
    const placement = { start, wal: NO_WAL, firstAppendedAt, lastAppendedAt, ...metadata };
    this.#files.push(...(await this.#writer.finish(placement)));
  }
}
