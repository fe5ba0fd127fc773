// Some writers and transports fill up their output with zeros. These are passed over after the end of a file, and after
// the 8-byte end-of-stream mark. The 4-byte mark from before Arrow 0.15 is itself all zeros, so it takes no padding: a
// stream that was cut and then filled with zeros would pass for complete.

/** Fewer than four zeros may start the length of a message from before Arrow 0.15. */
export function startsWithPadding(bytes: Uint8Array, position: number): boolean {
  return bytes.subarray(position, position + 4).every((byte) => byte === 0);
}

/** The position after any padding that starts at `position`. */
export function afterPadding(bytes: Uint8Array, position: number): number {
  let end = position;
  if (startsWithPadding(bytes, position)) while (bytes[end] === 0) end++;
  return end;
}

export function withoutPadding(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}
