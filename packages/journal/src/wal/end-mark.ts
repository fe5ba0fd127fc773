// The writer follows each group with an end mark, which the next group overwrites. A reader that finds one knows that
// nothing was written after it, and need not search the rest of a preallocated or reused file for later entries.
import type { WalPosition } from '../stored/wal-position.ts';
import { checksumWords } from './checksum.ts';
import type { SegmentSlice } from './decode.ts';

const WORDS = 4;
const MAGIC = Buffer.from('AJEN', 'latin1').readInt32LE();

export const END_MARK_BYTES = WORDS * 4;

/** Fills `words` with the end mark for a position. */
export function encodeEndMark(words: Int32Array, { segment, position }: WalPosition, salt: number): void {
  words[0] = MAGIC;
  words[1] = segment;
  words[2] = position;
  words[3] = checksumWords(words, 0, 3, salt);
}

export function hasEndMark(slice: SegmentSlice, start: number): boolean {
  const expected = new Int32Array(WORDS);
  encodeEndMark(expected, { segment: slice.segment, position: slice.position + start }, slice.salt);
  return expected.every((word, at) => slice.words[start / 4 + at] === word);
}
