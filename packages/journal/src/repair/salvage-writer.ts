import { sliceBatch } from '@arrow-journal/ipc';
import type { OffsetRange } from '../base/offset-range.ts';
import { Planner } from '../checkpoint/plan.ts';
import type { CheckpointWriter } from '../checkpoint/write.ts';
import type { Directory } from '../io/directory.ts';
import type { FileRecord } from '../stored/manifest.ts';
import type { RecoveredMetadata } from './recover-metadata.ts';
import type { Salvaged } from './salvage.ts';

/** Consecutive rows of one schema. */
interface ConsecutiveRows {
  readonly planner: Planner;
  readonly start: number;
  end: number;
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
    const { offset, spec, batch, watermark, appendedAt = clock.now() } = salvaged;
    if (this.#current?.end !== from || this.#current.planner.spec.checksum !== spec.checksum) await this.#flush();
    this.#current ??= {
      planner: new Planner(spec, sizes, undefined, sizes.fileBytes),
      start: from,
      end: from,
      firstAppendedAt: appendedAt,
      lastAppendedAt: appendedAt,
    };
    const current = this.#current;
    current.planner.add(sliceBatch(spec, batch, from - offset, to - from));
    if (to === offset + batch.rows) current.planner.advance(watermark);
    current.end = to;
    current.lastAppendedAt = Math.max(current.lastAppendedAt, appendedAt);
    await this.#writer.write(current.planner.takeFinished());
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
    const { planner, start, firstAppendedAt, lastAppendedAt } = this.#current;
    this.#current = undefined;
    await this.#writer.write(planner.finish());
    const placement = { start, wal: NO_WAL, firstAppendedAt, lastAppendedAt, ...metadata };
    this.#files.push(...(await this.#writer.finish(placement)));
  }
}
