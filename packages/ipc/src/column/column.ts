import { countBits, getBit } from '../base/bits.ts';
import { NO_BYTES, NO_OFFSETS } from '../base/bytes.ts';

export const NO_CHILDREN: readonly Column[] = [];

/** The values that dictionary indices point into. Columns that share this object can be joined without renumbering. */
export interface DictionaryValues {
  values: Column;
}

/**
 * The values of one field in normal form: validated, starting at row 0, and holding only its own rows. Large and view
 * types are stored like their plain 32-bit counterparts, and converted when they are encoded or decoded.
 *
 * | layout      | values              | offsets              | children                     |
 * |-------------|---------------------|----------------------|------------------------------|
 * | bits, fixed | the values          |                      |                              |
 * | dictionary  | the indices         |                      |                              |
 * | bytes       | all values, joined  | length + 1, from 0   |                              |
 * | list        |                     | length + 1, from 0   | all items, joined            |
 * | fixedList   |                     |                      | length × width items         |
 * | struct      |                     |                      | length rows each             |
 * | sparseUnion | the type ids        |                      | length rows each             |
 * | denseUnion  | the type ids        | row within the child | their own rows, in row order |
 *
 * A column may share buffers with the input it was made from, so it must not be changed once it is built. Buffers
 * are aligned to their element size. A dictionary index under a null is in range, or 0.
 */
export class Column {
  length: number;
  nullCount = 0;
  /** Empty when `nullCount` is 0, and in `null` columns. */
  validity = NO_BYTES;
  values = NO_BYTES;
  offsets = NO_OFFSETS;
  children = NO_CHILDREN;
  dictionary: DictionaryValues | undefined = undefined;

  constructor(length: number) {
    this.length = length;
  }

  isValid(row: number): boolean {
    return this.nullCount === 0 || (this.nullCount < this.length && getBit(this.validity, row) === 1);
  }

  /** Sets `validity` and `nullCount` together. */
  setValidity(bitmap: Uint8Array): this {
    this.nullCount = this.length - countBits(bitmap, this.length);
    this.validity = this.nullCount === 0 ? NO_BYTES : bitmap;
    return this;
  }

  /**
   * Returns a shallow copy, which shares the buffers. The caller replaces some of its properties to make a new column.
   */
  derive(): Column {
    const copy = new Column(this.length);
    copy.nullCount = this.nullCount;
    copy.validity = this.validity;
    copy.values = this.values;
    copy.offsets = this.offsets;
    copy.children = this.children;
    copy.dictionary = this.dictionary;
    return copy;
  }

  /**
   * The size of the rows, without dictionary values. Each row counts as at least one byte, so that a limit on bytes
   * also limits values that take no space, such as a list of a billion nulls.
   */
  get byteLength(): number {
    let bytes = this.validity.length + this.values.length + this.offsets.length * 4;
    for (const child of this.children) bytes += child.byteLength;
    return Math.max(bytes, this.length);
  }
}

/** Rows of a table: one `Column` for each column of its `TableSpec`. */
export interface Batch {
  readonly rows: number;
  readonly columns: readonly Column[];
}

export function batchBytes(batch: Batch): number {
  let bytes = 0;
  for (const column of batch.columns) bytes += column.byteLength;
  return Math.max(bytes, batch.rows);
}
