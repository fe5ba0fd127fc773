// A few bytes of Parquet can stand for gigabytes of values, and parquet-wasm can be told only how many rows to decode.
// Those numbers are worked out from the page headers.
import { isDeepStrictEqual } from 'node:util';
import { BATCH_BYTES, BATCH_ROWS } from '../arrow/batch-cutter.ts';
import type { ParquetDecoder } from './decoder.ts';
import { ELEMENT, ENCODING, PHYSICAL_TYPE } from './fields.ts';
import type { Pace } from './jobs.ts';
import type { LoadedChunk, Page } from './pages.ts';
import { pieceOfDictionary } from './piece.ts';

const MIN_WINDOW_BYTES = 2 ** 25;
const MAX_WINDOW_BYTES = 2 ** 29;
/** Rows may take this many times their estimate, if they all use the longest entries of their dictionaries. */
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

/** The largest power of two, up to the first that covers `rows`, whose rows take at most `bytes`. */
function rowsThatFit(bytes: number, rows: number, chunks: readonly LoadedChunk[], longestOf: Longest): number {
  const estimators = chunks.map((loaded) => estimatorOf(loaded, longestOf));
  const bytesOf = (count: number) =>
    estimators.reduce((sum, estimate, at) => sum + estimate((count * chunks[at]!.chunk.values) / rows), 0);
  let count = 2 ** Math.ceil(Math.log2(rows));
  while (count > 1 && bytesOf(Math.min(rows, count)) > bytes) count /= 2;
  return count;
}

/**
 * For each window the library copies the row group, and decompresses its lists from their start. A window is large
 * enough for that work not to dominate.
 */
function windowBytesFor(rows: number, chunks: readonly LoadedChunk[]): number {
  let repeated = 0;
  for (const { bytes, chunk, pages } of chunks) {
    repeated += 2 * bytes.length;
    if (chunk.values > rows) for (const page of pages) repeated += page.uncompressedBytes;
  }
  return Math.min(MAX_WINDOW_BYTES, Math.max(MIN_WINDOW_BYTES, repeated));
}

function paceWith(rows: number, chunks: readonly LoadedChunk[], longestOf: Longest): Pace {
  const windowBytes = windowBytesFor(rows, chunks);
  const maxWindowRows = rowsThatFit(windowBytes, rows, chunks, longestOf);
  const isPrefixed = chunks
    .filter(holdsStrings)
    .some(({ pages }) => pages.some((page) => page.encoding === ENCODING.deltaBytes));
  const batchRows = Math.min(
    isPrefixed ? PREFIXED_ROWS : BATCH_ROWS,
    rowsThatFit(BATCH_BYTES, rows, chunks, longestOf),
  );
  return { rows, batchRows, firstWindowRows: isPrefixed ? batchRows : maxWindowRows, maxWindowRows, windowBytes };
}

async function longestEntry(decoder: ParquetDecoder, dictionary: Page, codec: number): Promise<number> {
  const rows = dictionary.values;
  const pace = { rows, batchRows: BATCH_ROWS, firstWindowRows: rows, maxWindowRows: rows, windowBytes: 0 };
  let longest = 0;
  for await (const { columns } of decoder.batches(async () => pieceOfDictionary(dictionary, codec), pace)) {
    const { offsets, length } = columns[0]!;
    for (let row = 0; row < length; row++) longest = Math.max(longest, offsets[row + 1]! - offsets[row]!);
  }
  return longest;
}

/** Divides a row group into batches that take about `BATCH_BYTES` once they are decoded. */
export async function paceFor(rows: number, chunks: readonly LoadedChunk[], decoder: ParquetDecoder): Promise<Pace> {
  const measured = new Map<Page, number>();
  const atMost: Longest = (dictionary) => measured.get(dictionary) ?? dictionary.uncompressedBytes;
  const safe = paceWith(rows, chunks, atMost);
  if (isDeepStrictEqual(safe, paceWith(rows, chunks, meanBytes))) return safe;
  for (const { dictionary, chunk } of chunks.filter(holdsStrings)) {
    if (dictionary && dictionary.uncompressedBytes > SMALL_DICTIONARY_BYTES)
      measured.set(dictionary, await longestEntry(decoder, dictionary, chunk.codec));
  }
  return paceWith(rows, chunks, atMost);
}
