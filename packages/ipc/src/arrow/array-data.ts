import type { DataType } from 'apache-arrow';
import { type JournalError, malformed } from '../base/error.ts';
import type { ColumnSpec } from '../schema/spec.ts';

/**
 * The shape of an apache-arrow `Data`, from any copy of the library or from IPC input. None of it has been validated.
 * `offset` applies only to bitmaps, because apache-arrow slices the other buffers.
 */
export interface ArrayData {
  readonly type: DataType;
  readonly length: number;
  readonly offset: number;
  readonly nullCount: number;
  readonly nullBitmap?: Uint8Array | undefined;
  readonly values?: ArrayBufferView | undefined;
  readonly valueOffsets?: ArrayBufferView | undefined;
  readonly typeIds?: ArrayBufferView | undefined;
  readonly variadicBuffers?: readonly Uint8Array[] | undefined;
  readonly children: readonly ArrayData[];
  /** The chunks of a dictionary's values. */
  readonly dictionary?: { readonly data: readonly ArrayData[] } | undefined;
}

/**
 * A placeholder for a child that is absent. apache-arrow omits the children when it fills in an empty or all-null
 * column.
 */
export function noData(type: DataType): ArrayData {
  return { type, length: 0, offset: 0, nullCount: 0, children: [] };
}

export function tooShort(spec: ColumnSpec): JournalError {
  return malformed(`the buffers of column "${spec.path}" are too short for its rows`);
}
