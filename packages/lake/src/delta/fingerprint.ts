import { type Column, type ColumnSpec, getBit, hasCode, InputReader, indicesOf } from '@arrow-journal/ipc';
import { checksumOf, inOwnArrow, type Journal } from '@arrow-journal/journal';
import { exactText } from './exact-value.ts';

// A restored journal can give new rows the offsets of rows that were already published. To detect that, a table stores
// a fingerprint of the last published rows. This is a stored format, specified in docs/internals/format.md,
// and for the fields in docs/guides/delta.md.

const MAX_ROWS = 64;
const CHECKSUM_RANGE = 2 ** 32;

/** A checksum of each field that has a value in the rows, by the checksum of its path. Widening changes none of them. */
export type FieldChecksums = Readonly<Record<string, number>>;

export interface Fingerprint {
  /** The number of rows times 2³², plus the checksum of their bytes. A drop or a widening changes it. */
  readonly whole: number;
  readonly fields: FieldChecksums;
}

/** For rows that the journal no longer has. It contradicts nothing. */
export const NO_FINGERPRINT: Fingerprint = { whole: 0, fields: {} };

const checksumOfText = (text: string, checksum = 0) => checksumOf(Buffer.from(text), checksum);

/** Nulls add nothing, so adding a column or field later does not change the result. */
class FingerprintBuilder {
  rows = 0;
  #checksum = 0;
  readonly #byPath = new Map<string, number>();

  addRow(specs: readonly ColumnSpec[], columns: readonly Column[], row: number): void {
    this.#addMembers(specs, columns, row, []);
    this.rows++;
  }

  finish(): Fingerprint {
    const fields = Array.from(this.#byPath, ([path, checksum]) => [checksumOfText(path), checksum] as const);
    return { whole: this.rows * CHECKSUM_RANGE + this.#checksum, fields: Object.fromEntries(fields) };
  }

  #addMembers(specs: readonly ColumnSpec[], columns: readonly Column[], row: number, parent: string[]): void {
    for (const [at, spec] of specs.entries()) this.#addValue(spec, columns[at]!, row, [...parent, spec.name]);
  }

  #addValue(spec: ColumnSpec, column: Column, row: number, path: string[]): void {
    if (!column.isValid(row)) return;
    const { values, offsets, children } = column;
    const { width, layout } = spec;
    if (layout === 'bits') this.#addBytes(spec, Uint8Array.of(getBit(values, row)), path);
    else if (layout === 'fixed') this.#addBytes(spec, values.subarray(row * width, (row + 1) * width), path);
    else if (layout === 'bytes') this.#addBytes(spec, values.subarray(offsets[row], offsets[row + 1]), path);
    else if (layout === 'struct') this.#addMembers(spec.children, children, row, path);
    else if (layout === 'dictionary') {
      this.#addValue(spec.dictionary!.values, column.dictionary!.values, indicesOf(spec, column)[row]!, path);
    } else if (layout === 'list' || layout === 'fixedList') {
      const [from, to] = layout === 'list' ? [offsets[row]!, offsets[row + 1]!] : [row * width, (row + 1) * width];
      for (let item = from; item < to; item++) this.#addValue(spec.children[0]!, children[0]!, item, path);
    }
  }

  #addBytes(spec: ColumnSpec, bytes: Uint8Array, path: string[]): void {
    this.#checksum = checksumOf(bytes, this.#checksum);
    const key = JSON.stringify(path);
    const text = exactText(spec, bytes);
    const start = checksumOfText(` ${this.rows}:${text ?? ''}`, this.#byPath.get(key));
    this.#byPath.set(key, text === undefined ? checksumOf(bytes, start) : start);
  }
}

/** The number of rows that `whole` covers. */
export const rowsOf = (whole: number) => Math.floor(whole / CHECKSUM_RANGE);

/** Returns the fingerprint of the rows just before `endOffset`, or `NO_FINGERPRINT` if some of them are gone. */
export async function fingerprintOf(
  journal: Journal,
  endOffset: number,
  signal: AbortSignal | undefined,
  rows = Math.max(0, Math.min(MAX_ROWS, endOffset - journal.stats().startOffset)),
): Promise<Fingerprint> {
  if (rows === 0) return NO_FINGERPRINT;
  const reader = new InputReader();
  const builder = new FingerprintBuilder();
  try {
    for await (const recordBatch of inOwnArrow(journal.read({ from: endOffset - rows, to: endOffset, signal }))) {
      const { spec, batches } = reader.read(recordBatch)[0]!;
      for (let row = 0; row < recordBatch.numRows; row++) builder.addRow(spec.columns, batches[0]!.columns, row);
    }
  } catch (error) {
    if (!hasCode(error, 'OFFSET_TRUNCATED')) throw error;
  }
  return builder.rows === rows ? builder.finish() : NO_FINGERPRINT;
}

export type Comparison = 'same' | 'different' | 'unknown';

/** Compares rows by the fields that still have values in the journal. The others may have been dropped. */
export function compareFields(published: FieldChecksums | undefined, current: FieldChecksums): Comparison {
  const remaining = Object.entries(current);
  if (!published || remaining.length === 0) return 'unknown';
  return remaining.every(([path, checksum]) => published[path] === checksum) ? 'same' : 'different';
}
