/** Four CRC-32 tables, one for each byte of a word. */
const TABLES = new Int32Array(1024);
for (let byte = 0; byte < 256; byte++) {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  TABLES[byte] = crc;
}
for (let at = 256; at < 1024; at++) TABLES[at] = TABLES[TABLES[at - 256]! & 255]! ^ (TABLES[at - 256]! >>> 8);

/**
 * Computes `zlib.crc32` of little-endian words, as a signed integer. For a header, this is faster than calling zlib.
 */
export function checksumWords(words: Int32Array, start: number, end: number, seed: number): number {
  let crc = ~seed;
  for (let at = start; at < end; at++) {
    const word = crc ^ words[at]!;
    crc =
      TABLES[768 + (word & 255)]! ^
      TABLES[512 + ((word >>> 8) & 255)]! ^
      TABLES[256 + ((word >>> 16) & 255)]! ^
      TABLES[word >>> 24]!;
  }
  return ~crc;
}
