import { spendBytes } from './limits.ts';

export const NO_BYTES: Uint8Array = new Uint8Array(0);
export const NO_OFFSETS: Int32Array = new Int32Array(0);

/** Rounds up to a multiple of 8, the alignment of Arrow buffers. */
export function padded(bytes: number): number {
  return bytes + (-bytes & 7);
}

/** Allocates zeroed bytes. Throws `TOO_LARGE` past the size limit. */
export function allocate(bytes: number): Uint8Array {
  return new Uint8Array(spendBytes(bytes));
}

export function allocateInts(length: number): Int32Array {
  return new Int32Array(spendBytes(length * 4) / 4);
}

/** Allocates bytes that may not be zeroed, in an `ArrayBuffer` of their own. The caller must overwrite all of them. */
export function allocateUnset(bytes: number): Uint8Array {
  return bytes < 4096 ? allocate(bytes) : new Uint8Array(Buffer.allocUnsafeSlow(spendBytes(bytes)).buffer);
}

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

export interface ArrayClass<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
}

/** Views the same memory as another kind of typed array. It copies only if the memory is not aligned for that kind. */
export function viewAs<T>(Kind: ArrayClass<T>, view: ArrayBufferView): T {
  const size = Kind.BYTES_PER_ELEMENT;
  const aligned = view.byteOffset % size === 0 ? view : bytesOf(view).slice();
  return new Kind(aligned.buffer, aligned.byteOffset, Math.floor(view.byteLength / size));
}
