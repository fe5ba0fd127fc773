import { sliceBatch } from '@arrow-journal/ipc';
import { Planner } from '../checkpoint/plan.ts';
import type { CheckpointWriter } from '../checkpoint/write.ts';
import type { Directory } from '../directory.ts';
import type { FileRecord, OffsetRange } from '../manifest/format.ts';
import { firstPast } from '../manifest/manifest.ts';
import type { WalOffset } from '../wal/offset.ts';
import type { Salvaged } from './salvage-file.ts';

/** The offsets that no rows have been found for. */
export class Holes {
  readonly #ranges: OffsetRange[];

  constructor(startOffset: number) {
    this.#ranges = [{ from: startOffset, to: Number.POSITIVE_INFINITY }];
  }

  before(endOffset: number): OffsetRange[] {
    return this.#ranges
      .filter(({ from }) => from < endOffset)
      .map(({ from, to }) => ({ from, to: Math.min(to, endOffset) }));
  }

  /** Whether all of a range is missing. */
  covers(from: number, to: number): boolean {
    const hole = this.#ranges[firstPast(this.#ranges, (range) => range.to > from)]!;
    return hole.from <= from && hole.to >= to;
  }

  /** Marks a range as found, and returns the parts of it that were missing. */
  fill(from: number, to: number): OffsetRange[] {
    const first = firstPast(this.#ranges, (range) => range.to > from);
    const touched = this.#ranges.slice(
      first,
      firstPast(this.#ranges, (range) => range.from >= to),
    );
    const rest = touched
      .flatMap((hole) => [
        { from: hole.from, to: from },
        { from: to, to: hole.to },
      ])
      .filter((range) => range.from < range.to);
    this.#ranges.splice(first, touched.length, ...rest);
    return touched.map((hole) => ({ from: Math.max(hole.from, from), to: Math.min(hole.to, to) }));
  }
}

/** Fills holes with salvaged rows, and writes each unbroken stretch of them as checkpoints. */
export class Patcher {
  readonly files: FileRecord[] = [];
  rows = 0;
  readonly #directory: Directory;
  readonly #holes: Holes;
  readonly #writer: CheckpointWriter | undefined;
  readonly #wal: WalOffset;
  #stretch:
    | { planner: Planner; start: number; end: number; firstAppendedAt: number; lastAppendedAt: number }
    | undefined;

  /** Without a `writer` it only counts. */
  constructor(directory: Directory, holes: Holes, writer: CheckpointWriter | undefined, wal: WalOffset) {
    this.#directory = directory;
    this.#holes = holes;
    this.#writer = writer;
    this.#wal = wal;
  }

  /** Rows of no known age count as new, so that retention does not drop them early. */
  async add({ offset, spec, batch, watermark, appendedAt = this.#directory.clock.now() }: Salvaged): Promise<void> {
    const { sizes } = this.#directory;
    for (const { from, to } of this.#holes.fill(offset, offset + batch.rows)) {
      this.rows += to - from;
      if (!this.#writer) continue;
      if (this.#stretch?.end !== from || this.#stretch.planner.spec !== spec) await this.flush();
      this.#stretch ??= {
        planner: new Planner(spec, sizes, undefined, sizes.fileBytes),
        start: from,
        end: from,
        firstAppendedAt: appendedAt,
        lastAppendedAt: 0,
      };
      const stretch = this.#stretch;
      stretch.planner.add(sliceBatch(spec, batch, from - offset, to - from));
      if (to === offset + batch.rows) stretch.planner.advance(watermark);
      stretch.end = to;
      stretch.lastAppendedAt = Math.max(stretch.lastAppendedAt, appendedAt);
      await this.#writer.write(stretch.planner.takeFinished());
    }
  }

  async flush(): Promise<void> {
    if (!this.#stretch) return;
    const { planner, start, firstAppendedAt, lastAppendedAt } = this.#stretch;
    this.#stretch = undefined;
    await this.#writer!.write(planner.finish());
    this.files.push(
      ...(await this.#writer!.finish({
        start,
        wal: this.#wal,
        lateRows: 0,
        firstAppendedAt,
        lastAppendedAt,
        sources: [],
      })),
    );
  }
}
