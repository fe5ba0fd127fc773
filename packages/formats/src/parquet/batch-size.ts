// A few bytes of Parquet can stand for gigabytes of values, and parquet-wasm takes a number of rows for each batch. That
// number is worked out from the page headers.
import { BATCH_BYTES, BATCH_ROWS } from '../arrow/batch-cutter.ts';
import type { ParquetDecoder } from './decoder.ts';
import { ELEMENT, ENCODING, PHYSICAL_TYPE } from './fields.ts';
import type { LoadedChunk, Page } from './pages.ts';
import { pieceOfDictionary } from './piece.ts';

/** A batch may be this many times `BATCH_BYTES`, if all its rows use the longest entries of their dictionaries. */
const WORST_CASE_FACTOR = 8;
/** The header of a page does not bound the size of strings that are stored as a prefix of the one before. */
const PREFIXED_ROWS = 1024;
/** A dictionary this small is not worth decoding to find its longest entry. */
const SMALL_DICTIONARY_BYTES = 128;
/** The bytes of each physical type of a fixed size, by its number. */
const FIXED_BYTES = [1, 4, 8, 12, 4, 8];
/** For an offset, or for the levels that say where a value is in a list. */
const OVERHEAD_BYTES = 4;

/** Gives the length of the longest entry of a chunk's dictionary, or a stand-in for it. */
type Longest = (dictionary: Page) => number;

const holdsStrings = ({ leaf }: LoadedChunk) => leaf.element.integer(ELEMENT.type) === PHYSICAL_TYPE.bytes;
const meanBytes = ({ uncompressedBytes, values }: Page) => uncompressedBytes / Math.max(1, values);

/** Returns a function that estimates the most bytes that a number of values of the chunk can take. */
function estimatorOf(loaded: LoadedChunk, longestOf: Longest): (values: number) => number {
  const { leaf, chunk, dictionary, pages } = loaded;
  if (!holdsStrings(loaded)) {
    const width = FIXED_BYTES[leaf.element.count(ELEMENT.type)] ?? leaf.element.integer(ELEMENT.length) ?? 0;
    return (values) => values * (width + OVERHEAD_BYTES);
  }
  const entryBytes = dictionary ? Math.max(meanBytes(dictionary), longestOf(dictionary) / WORST_CASE_FACTOR) : 0;
  const meanString = (chunk.stringBytes ?? 0) / Math.max(1, chunk.values);
  const bytesOfValue = (page: Page) => {
    if (page.encoding === ENCODING.dictionary || page.encoding === ENCODING.plainDictionary) return entryBytes;
    return page.encoding === ENCODING.deltaBytes ? Math.max(meanString, meanBytes(page)) : meanBytes(page);
  };
  const largestFirst = pages.map((page) => [bytesOfValue(page), page.values] as const).sort(([a], [b]) => b - a);
  return (values) => {
    let bytes = 0;
    for (let at = 0, left = values; at < largestFirst.length && left > 0; at++) {
      const [each, count] = largestFirst[at]!;
      bytes += each * Math.min(left, count);
      left -= count;
    }
    return Math.min(bytes, chunk.stringBytes || bytes) + values * OVERHEAD_BYTES;
  };
}

function rowsThatFit(rows: number, chunks: readonly LoadedChunk[], longestOf: Longest): number {
  const estimators = chunks.map((loaded) => estimatorOf(loaded, longestOf));
  const bytesOf = (batchRows: number) =>
    estimators.reduce((sum, estimate, at) => sum + estimate((batchRows * chunks[at]!.chunk.values) / rows), 0);
  const isPrefixed = ({ pages }: LoadedChunk) => pages.some(({ encoding }) => encoding === ENCODING.deltaBytes);
  let batchRows = chunks.some((loaded) => holdsStrings(loaded) && isPrefixed(loaded)) ? PREFIXED_ROWS : BATCH_ROWS;
  while (batchRows > 1 && bytesOf(Math.min(rows, batchRows)) > BATCH_BYTES) batchRows /= 2;
  return Math.min(rows, batchRows);
}

async function longestEntry(decoder: ParquetDecoder, dictionary: Page, codec: number): Promise<number> {
  let longest = 0;
  for await (const { columns } of decoder.batches(async () => pieceOfDictionary(dictionary, codec), BATCH_ROWS)) {
    const { offsets, length } = columns[0]!;
    for (let row = 0; row < length; row++) longest = Math.max(longest, offsets[row + 1]! - offsets[row]!);
  }
  return longest;
}

/** How many rows of a row group make a batch of about `BATCH_BYTES` once they are decoded. */
export async function batchRowsFor(
  rows: number,
  chunks: readonly LoadedChunk[],
  decoder: ParquetDecoder,
): Promise<number> {
  const measured = new Map<Page, number>();
  const atMost: Longest = (dictionary) => measured.get(dictionary) ?? dictionary.uncompressedBytes;
  const safeRows = rowsThatFit(rows, chunks, atMost);
  if (safeRows === rowsThatFit(rows, chunks, meanBytes)) return safeRows;
  for (const { dictionary, chunk } of chunks.filter(holdsStrings)) {
    if (dictionary && dictionary.uncompressedBytes > SMALL_DICTIONARY_BYTES)
      measured.set(dictionary, await longestEntry(decoder, dictionary, chunk.codec));
  }
  return rowsThatFit(rows, chunks, atMost);
}
