export function bitmapBytes(bits: number): number {
  return (bits + 7) >>> 3;
}

export function getBit(bitmap: Uint8Array, index: number): number {
  return (bitmap[index >>> 3]! >> (index & 7)) & 1;
}

export function setBit(bitmap: Uint8Array, index: number): void {
  bitmap[index >>> 3]! |= 1 << (index & 7);
}

const ONES = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll('0', '').length);

/** How many of the first `length` bits are set. */
export function countBits(bitmap: Uint8Array, length: number): number {
  const whole = length >>> 3;
  let count = 0;
  for (let byte = 0; byte < whole; byte++) count += ONES[bitmap[byte]!]!;
  return length & 7 ? count + ONES[bitmap[whole]! & ((1 << (length & 7)) - 1)]! : count;
}

/** Copies `length` bits. The bits that they replace in `target` must be 0. */
export function copyBits(source: Uint8Array, from: number, target: Uint8Array, to: number, length: number): void {
  let done = 0;
  for (; done < length && (to + done) & 7; done++) if (getBit(source, from + done)) setBit(target, to + done);
  const shift = (from + done) & 7;
  for (; done + 8 <= length; done += 8) {
    const byte = (from + done) >>> 3;
    target[(to + done) >>> 3] = shift ? (source[byte]! >> shift) | (source[byte + 1]! << (8 - shift)) : source[byte]!;
  }
  for (; done < length; done++) if (getBit(source, from + done)) setBit(target, to + done);
}

export function fillBits(target: Uint8Array, start: number, length: number): void {
  const end = start + length;
  let index = start;
  for (; index < end && index & 7; index++) setBit(target, index);
  const whole = (end - index) >>> 3;
  target.fill(0xff, index >>> 3, (index >>> 3) + whole);
  for (index += whole * 8; index < end; index++) setBit(target, index);
}

/** Returns `length` bits from `start`, shifted to begin at bit 0. Bits past `length` may have any value. */
export function sliceBits(bitmap: Uint8Array, start: number, length: number): Uint8Array {
  if ((start & 7) === 0) return bitmap.subarray(start >>> 3, (start >>> 3) + bitmapBytes(length));
  const moved = new Uint8Array(bitmapBytes(length));
  copyBits(bitmap, start, moved, 0, length);
  return moved;
}
