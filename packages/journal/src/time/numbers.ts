import { type Column, type ColumnSpec, decodeFloat16, parametersOf, viewAs } from '@arrow-journal/ipc';
import { Type } from 'apache-arrow';

export type Numbers = ArrayLike<number> | ArrayLike<bigint>;

export function isUnsigned({ type }: ColumnSpec): boolean {
  return type.typeId === Type.Int && !parametersOf(type).isSigned;
}

/** Returns the values of a float column, or of any column that is stored as integers of up to 64 bits. */
export function numbersOf(spec: ColumnSpec, { values }: Column): Numbers {
  const { width } = spec;
  if (spec.type.typeId === Type.Float) {
    if (width === 2) return Float32Array.from(viewAs(Uint16Array, values), decodeFloat16);
    return width === 4 ? viewAs(Float32Array, values) : viewAs(Float64Array, values);
  }
  const unsigned = isUnsigned(spec);
  if (width === 8) return unsigned ? viewAs(BigUint64Array, values) : viewAs(BigInt64Array, values);
  if (width === 4) return unsigned ? viewAs(Uint32Array, values) : viewAs(Int32Array, values);
  if (width === 2) return unsigned ? viewAs(Uint16Array, values) : viewAs(Int16Array, values);
  return unsigned ? values : viewAs(Int8Array, values);
}
