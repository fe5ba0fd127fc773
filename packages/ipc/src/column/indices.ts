import { bytesOf, viewAs } from '../base/bytes.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import type { Column } from './column.ts';
import { narrow, widen } from './offsets.ts';

export type Indices = Uint8Array | Uint16Array | Int32Array;

/** The indices of a dictionary column, as numbers. A negative index comes out either negative or above the capacity. */
export function indicesOf({ width }: ColumnSpec, { values }: Column): Indices {
  if (width === 1) return values;
  if (width === 2) return viewAs(Uint16Array, values);
  return width === 4 ? viewAs(Int32Array, values) : narrow(values);
}

/** Encodes indices as the `values` buffer of a dictionary column. */
export function packIndices({ width }: ColumnSpec, indices: Int32Array): Uint8Array {
  if (width === 1) return new Uint8Array(indices);
  if (width === 2) return bytesOf(new Uint16Array(indices));
  return bytesOf(width === 4 ? indices : widen(indices));
}

/** Returns a copy of the dictionary indices, with -1 for each null row. */
export function indicesWithNulls(spec: ColumnSpec, column: Column): Int32Array {
  const indices = new Int32Array(indicesOf(spec, column));
  if (column.nullCount > 0) for (let row = 0; row < indices.length; row++) if (!column.isValid(row)) indices[row] = -1;
  return indices;
}

export function remapIndices(spec: ColumnSpec, column: Column, mapping: Int32Array): Uint8Array {
  const indices = indicesOf(spec, column);
  const mapped = new Int32Array(indices.length);
  if (mapping.length > 0) for (let row = 0; row < mapped.length; row++) mapped[row] = mapping[indices[row]!]!;
  return packIndices(spec, mapped);
}
