import * as arrow from 'apache-arrow';
import { sameOuterType } from '../schema/types.ts';

/** The Arrow element type of each typed array. The key is the class name, which is the same in every realm. */
export const ELEMENT_TYPES: ReadonlyMap<string, arrow.DataType> = new Map<string, arrow.DataType>([
  ['Int8Array', new arrow.Int8()],
  ['Int16Array', new arrow.Int16()],
  ['Int32Array', new arrow.Int32()],
  ['BigInt64Array', new arrow.Int64()],
  ['Uint8Array', new arrow.Uint8()],
  ['Uint16Array', new arrow.Uint16()],
  ['Uint32Array', new arrow.Uint32()],
  ['BigUint64Array', new arrow.Uint64()],
  ['Float32Array', new arrow.Float32()],
  ['Float64Array', new arrow.Float64()],
]);

export function typedArrayOf(type: arrow.DataType): string | undefined {
  for (const [name, element] of ELEMENT_TYPES) if (sameOuterType(element, type)) return name;
  return undefined;
}
