import type { Data, RecordBatch, Vector } from 'apache-arrow';
import { hash, KINDS, keyOf, kindOf, measureOf, TIME_HIGH, textByteOf, textLengthOf, textOf } from './rows.ts';

export type Batches = AsyncIterable<RecordBatch> | Iterable<RecordBatch>;

const decoded = new WeakMap<Vector, string[]>();
const decoder = new TextDecoder();

function halvesOf({ values }: Data): Uint32Array {
  if (!(values instanceof BigInt64Array)) throw new Error('A column of 64-bit integers came back as another type.');
  return new Uint32Array(values.buffer, values.byteOffset, 2 * values.length);
}

/** Stores differ in which of the two string columns they keep as a dictionary. */
function stringAt({ dictionary, values, valueOffsets }: Data, index: number): string | undefined {
  if (!dictionary) return decoder.decode(values.subarray(valueOffsets[index], valueOffsets[index + 1]));
  let strings = decoded.get(dictionary);
  if (!strings) {
    strings = [...dictionary];
    decoded.set(dictionary, strings);
  }
  return strings[values[index]];
}

function hasText(column: Data, index: number, hashed: number): boolean {
  if (column.dictionary) return stringAt(column, index) === textOf(hashed);
  const start = column.valueOffsets[index];
  const length = column.valueOffsets[index + 1] - start;
  for (let at = 0; at < length; at++) if (column.values[start + at] !== textByteOf(hashed, at)) return false;
  return length === textLengthOf(hashed);
}

function hasKind(column: Data, index: number, hashed: number): boolean {
  const kind = KINDS[kindOf(hashed)]!;
  if (column.dictionary) return stringAt(column, index) === kind;
  const start = column.valueOffsets[index];
  for (let at = 0; at < kind.length; at++) if (column.values[start + at] !== kind.charCodeAt(at)) return false;
  return column.valueOffsets[index + 1] - start === kind.length;
}

function checkBatch(batch: RecordBatch, first: number, rowAt: (position: number) => number): void {
  const columns = batch.data.children;
  if (columns.length !== 5 || columns.some((column) => column.nullCount > 0)) {
    throw new Error(`The rows from ${first} came back with nulls or other columns.`);
  }
  const [time, key, value, text, kind] = columns as [Data, Data, Data, Data, Data];
  const [times, keys] = [halvesOf(time), halvesOf(key)];
  for (let index = 0, { numRows } = batch; index < numRows; index++) {
    const row = rowAt(first + index);
    const hashed = hash(row);
    const isRight =
      times[2 * index] === row &&
      times[2 * index + 1] === TIME_HIGH &&
      keys[2 * index] === keyOf(hashed) &&
      keys[2 * index + 1] === 0 &&
      value.values[index] === measureOf(hashed) &&
      hasText(text, index, hashed) &&
      hasKind(kind, index, hashed);
    if (!isRight) throw new Error(`Row ${first + index} came back wrong: ${batch.get(index)}`);
  }
}

export function checkCount(what: string, found: number, expected: number): void {
  if (found !== expected) throw new Error(`Expected ${expected} ${what}, and found ${found}.`);
}

/** Throws unless there are exactly `rows` rows, in order, with every value right. */
export async function checkRows(batches: Batches, rows: number, rowAt: (position: number) => number): Promise<void> {
  let position = 0;
  for await (const batch of batches) {
    if (batch.numRows > 0) checkBatch(batch, position, rowAt);
    position += batch.numRows;
  }
  checkCount('rows', position, rows);
}

/** Consumes every batch without reading its values. Timed scans use this. */
export async function drain(batches: Batches, rows: number): Promise<void> {
  let count = 0;
  for await (const batch of batches) count += batch.numRows;
  checkCount('rows', count, rows);
}
