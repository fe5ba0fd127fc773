import { JournalError } from './error.ts';

/** The most bytes in one append, after it is decompressed, converted and encoded. */
export const MAX_APPEND_BYTES = 2 ** 30;
/** The most rows in one append, and the most values in one nested column. */
export const MAX_ROWS = 2 ** 30;
/** The most fields in a schema, nested ones included. */
export const MAX_FIELDS = 20_000;
export const MAX_DEPTH = 64;
/** The most bytes of names and metadata in a schema. */
export const MAX_SCHEMA_BYTES = 2 ** 24;
/** The bytes counted for each decoded column in addition to its buffers, since even an empty column takes memory. */
export const COLUMN_OVERHEAD_BYTES = 256;

export function tooLarge(
  what: string,
  limit: number,
  advice: string,
  place?: { row: number; column: string },
): JournalError {
  return new JournalError('TOO_LARGE', `${what}; the limit is ${limit}. ${advice}`, place);
}

/** Returns `bytes`, or throws `TOO_LARGE`. Call it before any allocation whose size depends on the input. */
export function checkBytes(bytes: number): number {
  if (bytes <= MAX_APPEND_BYTES) return bytes;
  throw tooLarge(`The data needs ${bytes} bytes or more`, MAX_APPEND_BYTES, 'Append it in smaller parts.');
}

/** The bytes allocated so far in the current `withinBudget` call, or -1 outside one. */
let spentBytes = -1;

/**
 * Calls the synchronous `work` with one size limit for the sum of its allocations. A limit on each allocation is not
 * enough: a few bytes of input can describe many large columns, with nulls, or with views or indices that repeat a
 * value.
 */
export function withinBudget<T>(work: () => T): T {
  if (spentBytes >= 0) return work();
  spentBytes = 0;
  try {
    return work();
  } finally {
    spentBytes = -1;
  }
}

/** Like `checkBytes`, but inside `withinBudget` it also adds the bytes to the total. */
export function spendBytes(bytes: number): number {
  if (spentBytes >= 0) spentBytes = checkBytes(spentBytes + bytes);
  return checkBytes(bytes);
}

export function checkRows(rows: number): number {
  if (rows <= MAX_ROWS) return rows;
  throw tooLarge(`The data has ${rows} rows or nested values`, MAX_ROWS, 'Append it in smaller parts.');
}

/** What to do about a schema that is past `maxFields`. */
export const FEWER_FIELDS = `Put keys that vary in one column of the type json, or raise the option maxFields, which goes up to ${MAX_FIELDS}.`;

/**
 * Returns a function to call for each field while walking a schema. It throws if there are too many fields or levels.
 */
export function fieldCounter(): (depth: number) => void {
  let fields = 0;
  return (depth) => {
    if (depth > MAX_DEPTH) throw tooLarge('The schema nests too deeply', MAX_DEPTH, 'Flatten the column.');
    if (++fields > MAX_FIELDS) {
      throw tooLarge(
        'The schema has too many columns, counting nested ones',
        MAX_FIELDS,
        'Put keys that vary in one column of the type json, or use several journals.',
      );
    }
  };
}

export function checkSchemaBytes(bytes: number): void {
  if (bytes <= MAX_SCHEMA_BYTES) return;
  throw tooLarge('The names and metadata of the schema take too many bytes', MAX_SCHEMA_BYTES, 'Shorten them.');
}
