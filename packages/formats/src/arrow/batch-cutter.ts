import { ArrowOutput, type Batch, batchBytes, nullColumn, sliceBatch, type TableSpec } from '@arrow-journal/ipc';
import { checkInteger } from '@arrow-journal/journal';
import type { RecordBatch } from 'apache-arrow';

export interface ReadOptions {
  /** Rows to pass over before the first that is returned. */
  skipRows?: number | undefined;
}

export interface FileBatch {
  readonly batch: RecordBatch;
  /** How far into the input the reader has come, skipped rows included. */
  readonly bytesRead: number;
  /** The rows of the whole input, if it says so. */
  readonly totalRows?: number | undefined;
}

export const BATCH_ROWS = 65_536;
const BATCH_BYTES = 8 * 2 ** 20;

/** Cuts a batch into slices of a moderate size, none of them empty. */
export function* moderateSlices(spec: TableSpec, batch: Batch, from = 0): Generator<Batch> {
  const rowsThatFit = Math.ceil((batch.rows * BATCH_BYTES) / Math.max(1, batchBytes(batch)));
  const step = Math.min(BATCH_ROWS, rowsThatFit);
  for (let start = from; start < batch.rows; start += step) {
    yield sliceBatch(spec, batch, start, Math.min(step, batch.rows - start));
  }
}

/** Turns the batches of one input into what its reader yields: past the skipped rows, and of a moderate size. */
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

  /** Counts the next `rows` as skipped if all of them are to be, so that they need no decoding. */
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

  /** An empty batch if there was no other, so that the schema always arrives. */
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
