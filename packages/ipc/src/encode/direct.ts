import type { ArrayData } from '../arrow/array-data.ts';
import { isPlainAscii } from '../arrow/check-text.ts';
import { asDeclaredBy, fitsSpec, isRecordBatchLike, isTableLike, type RecordBatchLike } from '../arrow/from-arrow.ts';
import { readColumn } from '../arrow/read-column.ts';
import { NO_BYTES } from '../base/bytes.ts';
import { MAX_ROWS } from '../base/limits.ts';
import type { Batch, Column } from '../column/column.ts';
import { checkAscending, sliceOffsets } from '../column/offsets.ts';
import { SMALL_DICTIONARY_BYTES, SMALL_DICTIONARY_VALUES } from '../dictionary/prune.ts';
import { isFlat } from '../schema/flat.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import { Message, type TypedArray } from './message.ts';
import { createTemplate } from './template.ts';

function hasNoNulls(data: ArrayData, rows: number): boolean {
  return data.length === rows && data.nullCount === 0;
}

/** The first `bytes` bytes of a buffer. Returns undefined if it is shorter, or is not a buffer. */
function leading(buffer: unknown, bytes: number): TypedArray | undefined {
  if (!ArrayBuffer.isView(buffer)) return undefined;
  if (buffer.byteLength === bytes) return buffer as TypedArray;
  return buffer.byteLength > bytes ? new Uint8Array(buffer.buffer, buffer.byteOffset, bytes) : undefined;
}

function addFixed(message: Message, { width }: ColumnSpec, data: ArrayData, rows: number): boolean {
  const values = leading(data.values, rows * width);
  if (!values) return false;
  message.addNode(rows, 0);
  message.addBuffer(NO_BYTES, 0);
  message.addBuffer(values, rows * width);
  return true;
}

function addBytes(message: Message, spec: ColumnSpec, { valueOffsets, values }: ArrayData, rows: number): boolean {
  if (!(valueOffsets instanceof Int32Array && values instanceof Uint8Array) || valueOffsets.length <= rows)
    return false;
  checkAscending(spec, valueOffsets, 0, rows);
  const start = valueOffsets[0]!;
  const end = valueOffsets[rows]!;
  if (end > values.length) return false;
  const bytes = end - start === values.length ? values : values.subarray(start, end);
  if (spec.isText && !isPlainAscii(bytes)) return false;
  message.addNode(rows, 0);
  message.addBuffer(NO_BYTES, 0);
  message.addBuffer(sliceOffsets(valueOffsets, 0, rows), rows * 4 + 4);
  message.addBuffer(bytes, end - start);
  return true;
}

/** Adds a column whose buffers can be copied as they are. For any other it returns false and adds nothing. */
function addPlain(message: Message, spec: ColumnSpec, data: ArrayData, rows: number): boolean {
  if (!hasNoNulls(data, rows) || spec.layout === 'bits') return false;
  return spec.layout === 'bytes' ? addBytes(message, spec, data, rows) : addFixed(message, spec, data, rows);
}

function areBelow(indices: unknown, width: number, rows: number, size: number): boolean {
  const isNumbers = indices instanceof Int32Array || indices instanceof Int16Array || indices instanceof Int8Array;
  if (!isNumbers || indices.BYTES_PER_ELEMENT !== width) return false;
  for (let row = 0; row < rows; row++) if (indices[row]! >>> 0 >= size) return false;
  return true;
}

/**
 * The fast path from a record batch to its messages, for the common case: a flat schema, matched exactly, with small
 * dictionaries. It makes the same checks as `InputReader` and gives the same bytes, but creates no intermediate
 * objects, which are most of the cost of a small append. It never throws: the caller gives what it declines to
 * `InputReader`.
 */
export class DirectEncoder {
  /**
   * The messages of the last accepted batch: each dictionary, then the record batch. They refer to that batch's memory.
   */
  readonly messages: readonly Message[];
  readonly #spec: TableSpec;
  readonly #kept: number;

  /**
   * `kept` is the index of a column that the caller wants to inspect, or -1. Returns undefined unless the schema is
   * flat.
   */
  static for(spec: TableSpec, kept: number): DirectEncoder | undefined {
    return isFlat(spec) ? new DirectEncoder(spec, kept) : undefined;
  }

  private constructor(spec: TableSpec, kept: number) {
    this.#spec = spec;
    this.#kept = kept;
    const dictionaries = spec.dictionaries.map(({ id, values }) => createTemplate([values], undefined, id));
    this.messages = [...dictionaries, createTemplate(spec.columns)].map((template) => new Message(template));
  }

  /**
   * Fills `messages` from `data`, and returns a batch with its row count and only the kept column. Returns undefined if
   * `data` does not qualify for the fast path.
   */
  accept(data: unknown): Batch | undefined {
    try {
      const batch = isTableLike(data) && data.batches.length === 1 ? asDeclaredBy(data, data.batches[0]!) : data;
      return isRecordBatchLike(batch) && fitsSpec(this.#spec, batch) ? this.#measure(batch) : undefined;
    } catch {
      return undefined;
    }
  }

  #measure({ data: { length: rows, children } }: RecordBatchLike): Batch | undefined {
    if (!(Number.isInteger(rows) && rows > 0 && rows <= MAX_ROWS)) return undefined;
    const specs = this.#spec.columns;
    const message = this.messages.at(-1)!.restart(rows);
    const columns: Column[] = [];
    for (let at = 0; at < specs.length; at++) {
      const spec = specs[at]!;
      const data = children[at]!;
      if (spec.dictionary) {
        if (!this.#addDictionary(message, spec, data, rows)) return undefined;
      } else if (at === this.#kept || !addPlain(message, spec, data, rows)) {
        const column = readColumn(spec, data, 0, rows);
        if (column.nullCount > 0 && !spec.nullable) return undefined;
        message.addColumn(spec, column);
        if (at === this.#kept) columns[at] = column;
      }
    }
    return { rows, columns };
  }

  #addDictionary(message: Message, spec: ColumnSpec, data: ArrayData, rows: number): boolean {
    const { id, values } = spec.dictionary!;
    const chunks = data.dictionary!.data;
    const size = chunks[0]!.length;
    if (chunks.length > 1 || size > SMALL_DICTIONARY_VALUES || !hasNoNulls(data, rows)) return false;
    const dictionary = this.messages[id]!.restart(size);
    if (!addPlain(dictionary, values, chunks[0]!, size) || dictionary.bodyBytes > SMALL_DICTIONARY_BYTES) return false;
    return areBelow(data.values, spec.width, rows, size) && addFixed(message, spec, data, rows);
  }
}
