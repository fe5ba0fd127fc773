import { type Column, type ColumnSpec, getBit, hasCode, InputReader, indicesOf } from '@arrow-journal/ipc';
import { checksumOf, inOwnArrow, type Journal } from '@arrow-journal/journal';

// A restored journal can give new rows the offsets of rows that were already published. To detect that, a table stores
// a fingerprint of the last published rows. This is a stored format, specified in docs/internals/format.md.

const MAX_ROWS = 64;
const CHECKSUM_RANGE = 2 ** 32;

/** Adds one value to a checksum. Nulls add nothing, so adding a column or field later does not change the result. */
function addValue(checksum: number, spec: ColumnSpec, column: Column, row: number): number {
  if (!column.isValid(row)) return checksum;
  const { values, offsets, children } = column;
  const { width } = spec;
  const addItems = (from: number, to: number) => {
    let sum = checksum;
    for (let item = from; item < to; item++) sum = addValue(sum, spec.children[0]!, children[0]!, item);
    return sum;
  };
  const addBytes = (bytes: Uint8Array) => checksumOf(bytes, checksum);
  switch (spec.layout) {
    case 'bits':
      return addBytes(Uint8Array.of(getBit(values, row)));
    case 'fixed':
      return addBytes(values.subarray(row * width, (row + 1) * width));
    case 'bytes':
      return addBytes(values.subarray(offsets[row], offsets[row + 1]));
    case 'list':
      return addItems(offsets[row]!, offsets[row + 1]!);
    case 'fixedList':
      return addItems(row * width, (row + 1) * width);
    case 'struct':
      return spec.children.reduce((sum, child, at) => addValue(sum, child, children[at]!, row), checksum);
    case 'dictionary':
      return addValue(checksum, spec.dictionary!.values, column.dictionary!.values, indicesOf(spec, column)[row]!);
    default:
      return checksum;
  }
}

/** Returns the checksum of a range of rows, or undefined if the journal no longer has all of them. */
async function checksumOfRows(journal: Journal, from: number, to: number, signal: AbortSignal | undefined) {
  const reader = new InputReader();
  let checksum = 0;
  let rows = 0;
  try {
    for await (const recordBatch of inOwnArrow(journal.read({ from, to, signal }))) {
      const { spec, batches } = reader.read(recordBatch)[0]!;
      const { columns } = batches[0]!;
      for (let row = 0; row < recordBatch.numRows; row++, rows++)
        checksum = spec.columns.reduce((sum, column, at) => addValue(sum, column, columns[at]!, row), checksum);
    }
  } catch (error) {
    if (!hasCode(error, 'OFFSET_TRUNCATED')) throw error;
  }
  return rows === to - from ? checksum : undefined;
}

/** Returns the fingerprint of the rows just before `endOffset`: their number times 2³², plus their checksum. */
export async function fingerprintOf(journal: Journal, endOffset: number, signal?: AbortSignal): Promise<number> {
  const rows = Math.max(0, Math.min(MAX_ROWS, endOffset - journal.stats().startOffset));
  const checksum = await checksumOfRows(journal, endOffset - rows, endOffset, signal);
  return checksum === undefined ? 0 : rows * CHECKSUM_RANGE + checksum;
}

/** Returns true if the rows before `endOffset` differ from the fingerprint, and false if they match or are gone. */
export async function differsFromFingerprint(
  journal: Journal,
  endOffset: number,
  fingerprint: number,
  signal?: AbortSignal,
) {
  const rows = Math.floor(fingerprint / CHECKSUM_RANGE);
  const checksum = rows > 0 ? await checksumOfRows(journal, endOffset - rows, endOffset, signal) : undefined;
  return checksum !== undefined && checksum !== fingerprint % CHECKSUM_RANGE;
}
