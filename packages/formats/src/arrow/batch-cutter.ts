import { ArrowOutput, type Batch, batchBytes, nullColumn, sliceBatch, type TableSpec } from '@arrow-journal/ipc';
import { checkInteger } from '@arrow-journal/journal';
import type { RecordBatch } from 'apache-arrow';
import type { Warn } from '../base/warnings.ts';

export interface ReadOptions {
  /** The number of rows to skip at the start of the input. */
  skipRows?: number | undefined;
  /** If true, an Arrow stream may end without its end-of-stream mark. */
  allowUnterminated?: boolean | undefined;
  warn?: Warn | undefined;
}

export interface FileBatch {
  readonly batch: RecordBatch;
  /** How many bytes of the input have been read, including those of skipped rows. */
  readonly bytesRead: number;
  /** The number of rows in the whole input, if it is known. */
  readonly totalRows?: number | undefined;
}

export const BATCH_ROWS = 65_536;
export const BATCH_BYTES = 8 * 2 ** 20;

/** Cuts a batch into non-empty slices of at most `BATCH_ROWS` rows and about `BATCH_BYTES` bytes. */
export function* moderateSlices(spec: TableSpec, batch: Batch, from = 0): Generator<Batch> {
  const rowsThatFit = Math.ceil((batch.rows * BATCH_BYTES) / Math.max(1, batchBytes(batch)));
  const step = Math.min(BATCH_ROWS, rowsThatFit);
  for (let start = from; start < batch.rows; start += step) {
    yield sliceBatch(spec, batch, start, Math.min(step, batch.rows - start));
  }
}

/**
 * Turns the decoded batches of one input into those that its reader yields: it drops skipped rows and slices large
 * batches.
 */
export class BatchCutter {
  totalRows: number | undefined;
  #rowsToSkip: number;
  #spec: TableSpec | undefined;
  #output: ArrowOutput | undefined;
  #hasYielded = false;

  constructor({ skipRows }: ReadOptions) {
    this.#rowsToSkip = checkInteger('skipRows', skipRows) ?? 0;
  }

  /** Sets the schema of the batches that follow. */
  use(spec: TableSpec): void {
    if (spec !== this.#spec) this.#output = new ArrowOutput(spec);
    this.#spec = spec;
  }

  /**
   * Returns true, and counts them as skipped, if all of the next `rows` rows are to be skipped. They then need no
   * decoding.
   */
  skips(rows: number): boolean {
    if (this.#rowsToSkip === 0 || rows > this.#rowsToSkip) return false;
    this.#rowsToSkip -= rows;
    return true;
  }

  *cut(batch: Batch, bytesRead: number): Generator<FileBatch> {
    if (this.skips(batch.rows)) return;
    const from = this.#rowsToSkip;
    this.#rowsToSkip = 0;
    for (const slice of moderateSlices(this.#spec!, batch, from)) yield this.#wrap(slice, bytesRead);
  }

  /** Yields an empty batch if no batch was yielded, so that the caller always gets the schema. */
  *finish(bytesRead: number): Generator<FileBatch> {
    if (!this.#hasYielded && this.#spec) yield this.#wrap(emptyBatch(this.#spec), bytesRead);
  }

  #wrap(batch: Batch, bytesRead: number): FileBatch {
    this.#hasYielded = true;
    return { batch: this.#output!.recordBatch(batch), bytesRead, totalRows: this.totalRows };
  }
}

export function emptyBatch(spec: TableSpec): Batch {
  return { rows: 0, columns: spec.columns.map((column) => nullColumn(column, 0)) };
}
