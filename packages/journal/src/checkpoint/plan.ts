import {
  type Batch,
  batchBytes,
  concatBatches,
  SharedDictionaries,
  sliceBatch,
  type TableSpec,
} from '@arrow-journal/ipc';
import type { Sizes } from '../io/environment.ts';
import type { TimeValue } from '../time/value.ts';

export interface Block {
  readonly batch: Batch;
  /** The watermark after its last row. */
  watermark: TimeValue | undefined;
}

/** The content of one checkpoint: blocks that share one dictionary for each field. */
export interface FilePlan {
  readonly spec: TableSpec;
  readonly blocks: readonly Block[];
  readonly rows: number;
  readonly dataBytes: number;
  readonly isFull: boolean;
}

/** Slices a batch evenly into blocks of a useful size, without copying its values. */
export function sliceIntoBlocks(
  spec: TableSpec,
  batch: Batch,
  sizes: Pick<Sizes, 'blockRows' | 'blockBytes'>,
): Batch[] {
  // Rows that take no bytes can be very many, and need no limit on block size.
  const bytes = batchBytes(batch);
  const parts = Math.max(1, Math.min(batch.rows / sizes.blockRows, bytes), bytes / sizes.blockBytes);
  const rows = Math.ceil(batch.rows / Math.ceil(parts));
  const blocks: Batch[] = [];
  for (let start = 0; start < batch.rows; start += rows)
    blocks.push(sliceBatch(spec, batch, start, Math.min(rows, batch.rows - start)));
  return blocks;
}

/**
 * Arranges batches as checkpoints: it joins small ones into blocks and slices large ones, and starts a new file when a
 * dictionary has no room left. The plans may share the memory of the batches.
 */
export class Planner {
  readonly spec: TableSpec;
  readonly #sizes: Sizes;
  readonly #maxFileBytes: number;
  readonly #finished: FilePlan[] = [];
  #dictionaries: SharedDictionaries;
  #blocks: Block[] = [];
  #lastBlock: Block | undefined;
  #fileBytes = 0;
  #parts: Batch[] = [];
  #partRows = 0;
  #partBytes = 0;
  #watermark: TimeValue | undefined;

  constructor(spec: TableSpec, sizes: Sizes, watermark?: TimeValue, maxFileBytes = Number.POSITIVE_INFINITY) {
    this.spec = spec;
    this.#sizes = sizes;
    this.#maxFileBytes = maxFileBytes;
    this.#watermark = watermark;
    this.#dictionaries = new SharedDictionaries(spec.columns);
  }

  add(batch: Batch): void {
    if (batch.rows === 0) return;
    const { blockRows, blockBytes, fileBytes } = this.#sizes;
    // Reading one block loads the file's whole dictionaries, so their size is limited too.
    let shared = this.#dictionaries.bytes < fileBytes / 4 ? this.#dictionaries.add(batch) : undefined;
    if (!shared) {
      this.#endFile(true);
      shared = this.#dictionaries.add(batch)!;
    }
    const bytes = batchBytes(shared);
    if (this.#partRows + batch.rows > blockRows || this.#partBytes + bytes > blockBytes) this.#endBlock();
    if (batch.rows > blockRows || bytes > blockBytes) {
      for (const block of sliceIntoBlocks(this.spec, shared, this.#sizes)) this.#addBlock(block);
    } else {
      this.#parts.push(shared);
      this.#partRows += batch.rows;
      this.#partBytes += bytes;
    }
    this.#fileBytes += bytes;
    if (this.#fileBytes >= this.#maxFileBytes) this.#endFile(false);
  }

  /** Records the watermark after the rows added so far. */
  advance(watermark: TimeValue | undefined): void {
    if (watermark === undefined) return;
    this.#watermark = watermark;
    if (this.#parts.length === 0 && this.#lastBlock) this.#lastBlock.watermark = watermark;
  }

  /** Removes and returns the plans that are complete. */
  takeFinished(): FilePlan[] {
    return this.#finished.splice(0);
  }

  /** `isFull` marks the last file as one that a compaction should not join with the next. */
  finish(isFull = false): FilePlan[] {
    this.#endFile(isFull);
    return this.takeFinished();
  }

  #addBlock(batch: Batch): void {
    this.#lastBlock = { batch, watermark: this.#watermark };
    this.#blocks.push(this.#lastBlock);
  }

  #endBlock(): void {
    if (this.#parts.length > 0)
      this.#addBlock(this.#parts.length === 1 ? this.#parts[0]! : concatBatches(this.spec, this.#parts));
    this.#parts = [];
    this.#partRows = this.#partBytes = 0;
  }

  #endFile(isFull: boolean): void {
    this.#endBlock();
    this.#dictionaries.finish();
    const rows = this.#blocks.reduce((sum, block) => sum + block.batch.rows, 0);
    const dataBytes = this.#fileBytes + this.#dictionaries.bytes;
    if (rows > 0) this.#finished.push({ spec: this.spec, blocks: this.#blocks, rows, dataBytes, isFull });
    this.#dictionaries = new SharedDictionaries(this.spec.columns);
    this.#blocks = [];
    this.#fileBytes = 0;
  }
}
