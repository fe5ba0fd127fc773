// The benchmark's rows. Each is computed from its row number, so any amount can be checked without keeping a copy.

/** The high 32 bits of every time, chosen to give epoch microseconds in 2023. The low 32 bits are the row number. */
export const TIME_HIGH = 0x60000;
export const KINDS = Array.from({ length: 16 }, (_, kind) => `kind-${kind}`);
export const MAX_TEXT_BYTES = 13;

export function hash(number: number): number {
  const mixed = Math.imul(number ^ (number >>> 16) ^ 0x9e3779b9, 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 1;
}

export const timeOf = (row: number) => (BigInt(TIME_HIGH) << 32n) + BigInt(row);
export const keyOf = (hashed: number) => hashed % 1_000_000;
export const measureOf = (hashed: number) => (hashed % 10_000_000) / 100;
export const kindOf = (hashed: number) => (hashed >>> 20) & 15;
export const textLengthOf = (hashed: number) => MAX_TEXT_BYTES - ((hashed >>> 24) & 7);
/** A letter from a to p. */
export const textByteOf = (hashed: number, at: number) => 97 + ((hashed >>> (2 * at)) & 15);

export function textOf(hashed: number): string {
  const letters: number[] = [];
  for (let at = 0; at < textLengthOf(hashed); at++) letters.push(textByteOf(hashed, at));
  return String.fromCharCode(...letters);
}

export type Row = [time: bigint, key: bigint, value: number, text: string, kind: string];

export function plainRows(first: number, count: number): Row[] {
  return Array.from({ length: count }, (_, at) => {
    const hashed = hash(first + at);
    return [timeOf(first + at), BigInt(keyOf(hashed)), measureOf(hashed), textOf(hashed), KINDS[kindOf(hashed)]!];
  });
}
