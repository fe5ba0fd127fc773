import { JournalError } from './error.ts';

/** The most that one append may hold, once decompressed, converted and encoded. */
export const MAX_APPEND_BYTES = 2 ** 30;
/** The most rows in one append, and the most values in one nested column. */
export const MAX_ROWS = 2 ** 30;
/** The most fields in a schema, nested ones included. */
export const MAX_FIELDS = 20_000;
export const MAX_DEPTH = 64;
/** The most bytes of names and metadata in a schema. */
export const MAX_SCHEMA_BYTES = 2 ** 24;
/** What a column of a decoded batch counts for beside its buffers, since even an empty one takes memory. */
export const COLUMN_OVERHEAD_BYTES = 256;

export function tooLarge(what: string, limit: number, advice: string): JournalError {
  return new JournalError('TOO_LARGE', `${what}; the limit is ${limit}. ${advice}`);
}

/** Call before allocating a size that input decides. */
export function checkBytes(bytes: number): number {
  if (bytes <= MAX_APPEND_BYTES) return bytes;
  throw tooLarge(`The data needs ${bytes} bytes or more`, MAX_APPEND_BYTES, 'Append it in smaller parts.');
}

/** What the work under `withinBudget` has allocated so far, or -1 outside it. */
let spentBytes = -1;

/**
 * Runs synchronous `work` with one size limit for all its allocations together. A few bytes of input can describe
 * many columns that each stay within the limit: nulls, or views and indices that repeat one value.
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

/** `checkBytes` for an allocation, which also counts against the budget if there is one. */
export function spendBytes(bytes: number): number {
  if (spentBytes >= 0) spentBytes = checkBytes(spentBytes + bytes);
  return checkBytes(bytes);
}

export function checkRows(rows: number): number {
  if (rows <= MAX_ROWS) return rows;
  throw tooLarge(`The data has ${rows} rows or nested values`, MAX_ROWS, 'Append it in smaller parts.');
}

/** Returns a function to call for each field of a schema under way; it throws once the schema is past a limit. */
export function fieldCounter(): (depth: number) => void {
  let fields = 0;
  return (depth) => {
    if (depth > MAX_DEPTH) throw tooLarge('The schema nests too deeply', MAX_DEPTH, 'Flatten the column.');
    if (++fields > MAX_FIELDS) {
      throw tooLarge('The schema has too many columns, counting nested ones', MAX_FIELDS, 'Use several journals.');
    }
  };
}

export function checkSchemaBytes(bytes: number): void {
  if (bytes <= MAX_SCHEMA_BYTES) return;
  throw tooLarge('The names and metadata of the schema take too many bytes', MAX_SCHEMA_BYTES, 'Shorten them.');
}
