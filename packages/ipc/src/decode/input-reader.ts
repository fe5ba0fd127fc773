import { types } from 'node:util';
import {
  asDeclaredBy,
  isRecordBatchLike,
  isTableLike,
  matchesSpec,
  type RecordBatchLike,
  readBatch,
  specOfBatch,
} from '../arrow/from-arrow.ts';
import { bytesOf } from '../base/bytes.ts';
import { JournalError, messageOf } from '../base/error.ts';
import { withinBudget } from '../base/limits.ts';
import { TableSpec } from '../schema/spec.ts';
import { decodeIpc, type InputPart } from './input.ts';

/**
 * Whether this is the dummy batch of a table made from empty columns. It has no rows, and vectors in place of `Data`
 * children.
 */
function isPlaceholder({ data }: RecordBatchLike): boolean {
  return data.length === 0 && data.children.some((child) => !child.children);
}

/**
 * Validates the Arrow data that callers pass in. It caches the last schema, since the next input usually has the same.
 */
export class InputReader {
  #last: TableSpec | undefined;

  /** The result shares the memory of `data`. Like `decodeIpc`, it may throw `CodecNotLoaded`. */
  read(data: unknown): InputPart[] {
    try {
      return this.#read(data);
    } catch (cause) {
      // A malformed object is detected by the error that it causes: checking each object's shape first would slow
      // appends.
      if (!(cause instanceof TypeError || cause instanceof RangeError)) throw cause;
      const advice = 'To pass Arrow data between threads or through JSON, send it as IPC bytes.';
      throw new JournalError('INVALID_INPUT', `The data cannot be read as Arrow (${messageOf(cause)}). ${advice}`, {
        cause,
      });
    }
  }

  /** Clears the cached schema, so that the spec of the next input has that input's own nullability and metadata. */
  forget(): void {
    this.#last = undefined;
  }

  #read(data: unknown): InputPart[] {
    if (isRecordBatchLike(data)) {
      return isPlaceholder(data) ? this.#read({ schema: data.schema, batches: [] }) : [this.#readBatch(data)];
    }
    if (ArrayBuffer.isView(data)) return decodeIpc(bytesOf(data));
    if (types.isAnyArrayBuffer(data)) return decodeIpc(new Uint8Array(data));
    if (isTableLike(data)) {
      const batches = data.batches.filter((batch) => !isPlaceholder(batch));
      if (batches.length === 0) return [{ spec: new TableSpec(data.schema.fields, data.schema.metadata), batches: [] }];
      // Read each batch with its own types, because apache-arrow's `Table.concat` does not check that they agree.
      return withinBudget(() => batches.map((batch) => this.#readBatch(asDeclaredBy(data, batch))));
    }
    const advice = Array.isArray(data) ? ' For an array of plain objects, use appendRows.' : '';
    throw new JournalError('INVALID_INPUT', `The data is not a RecordBatch, a Table or Arrow IPC bytes.${advice}`);
  }

  #readBatch(batch: RecordBatchLike): InputPart {
    if (!this.#last || !matchesSpec(this.#last, batch)) this.#last = specOfBatch(batch);
    return { spec: this.#last, batches: [readBatch(this.#last, batch.data)] };
  }
}
