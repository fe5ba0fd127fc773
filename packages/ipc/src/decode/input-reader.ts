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

/** A table made from empty columns gets one batch with no rows, whose children are vectors instead of data. */
function isPlaceholder({ data }: RecordBatchLike): boolean {
  return data.length === 0 && data.children.some((child) => !child.children);
}

/** Checks what callers hand over as Arrow data. It remembers the last schema, which the next input usually has. */
export class InputReader {
  #last: TableSpec | undefined;

  /** The result shares the memory of `data`. It throws `CodecNotLoaded` as `decodeIpc` does. */
  read(data: unknown): InputPart[] {
    try {
      return this.#read(data);
    } catch (cause) {
      // Checking the whole shape of every object first would slow each append.
      if (!(cause instanceof TypeError || cause instanceof RangeError)) throw cause;
      const advice = 'To pass Arrow data between threads or through JSON, send it as IPC bytes.';
      throw new JournalError('INVALID_INPUT', `The data cannot be read as Arrow (${messageOf(cause)}). ${advice}`, {
        cause,
      });
    }
  }

  /** The next input gets a spec with its own nullability and metadata, not those of an earlier one like it. */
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
      // Each batch goes by its own types: apache-arrow's `Table.concat` does not check that they agree.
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
