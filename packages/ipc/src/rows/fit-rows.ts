import { hasCode, JournalError, type JournalErrorCode } from '../base/error.ts';
import type { Batch } from '../column/column.ts';
import type { TableSpec } from '../schema/spec.ts';
import { errorAt, notARow, TypeConflict } from './bad-value.ts';
import { encodeRows } from './encode-rows.ts';
import { rowContents } from './infer-fields.ts';
import { isRecord } from './kind.ts';
import { majorityFirst } from './majority.ts';
import type { RowRules } from './rules.ts';
import { specForRows } from './spec-for-rows.ts';
import { checkValueCount, checkValueLimits } from './value-limits.ts';

/** A row that `skipBadRows` left out. */
export interface RejectedRow {
  /** Its index in the rows of the call. */
  readonly row: number;
  /** The dotted path of the field at fault. Undefined if the fault is in no one field, as when the row is no object. */
  readonly column: string | undefined;
  readonly code: JournalErrorCode;
  readonly message: string;
}

/** Throws for a row that the caller does not take, whatever the schema. */
export type RowCheck = (record: Record<string, unknown>, row: number) => void;

/**
 * Encodes the rows with `base` if they fit it, and otherwise with the smallest extension of it that the rules allow. The
 * batches have the schema `rowSpec`, which `narrow` may choose as the part of that schema that the rows use.
 */
export function fitRows(
  rows: readonly object[],
  base: TableSpec | undefined,
  rules: RowRules,
  narrow = (spec: TableSpec) => spec,
): { spec: TableSpec; rowSpec: TableSpec; batches: Batch[] } {
  const encode = (spec: TableSpec) => {
    const rowSpec = narrow(spec);
    return { spec, rowSpec, batches: encodeRows(rowSpec, rows, rules) };
  };
  try {
    if (base) return encode(base);
  } catch (error) {
    const mayChange = rules.evolves || rules.widens || base!.hasNullType;
    if (!mayChange || !hasCode(error, 'SCHEMA_MISMATCH')) throw error;
  }
  return encode(specForRows(rows, base, rules));
}

/** Finds the rows of one call that can be stored together. Each pass takes time in proportion to the rows' values. */
class Screen {
  readonly rejected = new Map<number, JournalError>();
  readonly #rows: readonly unknown[];
  readonly #base: TableSpec | undefined;
  readonly #rules: RowRules;

  constructor(rows: readonly unknown[], base: TableSpec | undefined, rules: RowRules) {
    this.#rows = rows;
    this.#base = base;
    this.#rules = rules;
  }

  /** Rejects what is no object, is past a limit or fails `check`. */
  wellFormed(check: RowCheck): number[] {
    const rows = this.#rows;
    let values = checkValueCount(rows.length);
    const kept: number[] = [];
    for (let row = 0; row < rows.length; row++) {
      try {
        const record = rows[row];
        if (!isRecord(record)) throw notARow(row, record);
        values += checkValueLimits(rows, row, row + 1);
        check(record, row);
        kept.push(row);
      } catch (thrown) {
        this.#reject(row, thrown);
      }
      checkValueCount(values);
    }
    return kept;
  }

  /** Rejects the rows that do not fit the schema. Of rows that disagree on a new column's type, the fewer lose. */
  fitting(numbers: readonly number[]): number[] {
    const conflicting = this.#tryInOrder(numbers);
    if (conflicting.length > 0) {
      for (const row of conflicting) this.rejected.delete(row);
      // The other rejected rows have no vote, but are tried again: a row that now loses may have used up `maxFields`.
      const others = numbers.filter((row) => this.rejected.has(row));
      const order = majorityFirst(this.#rows, this.#kept(numbers)).concat(others);
      for (const row of others) this.rejected.delete(row);
      this.#tryInOrder(order);
    }
    return this.#kept(numbers);
  }

  /** Rejects the rows that cannot be encoded on their own with `spec`. It is slow, but misses nothing. */
  encodable(numbers: readonly number[], spec: TableSpec): number[] {
    for (const row of numbers) {
      try {
        encodeRows(spec, this.#rows as readonly object[], this.#rules, row, row + 1);
      } catch (thrown) {
        this.#reject(row, thrown);
      }
    }
    return this.#kept(numbers);
  }

  /** Shows each row to one inference, and takes back what a bad row changed. Returns the rows that lost a conflict. */
  #tryInOrder(numbers: readonly number[]): number[] {
    const undo: (() => void)[] = [];
    const contents = rowContents(this.#base, this.#rules, undo);
    const conflicting: number[] = [];
    for (const row of numbers) {
      undo.length = 0;
      try {
        contents.observe(this.#rows[row], row);
      } catch (thrown) {
        for (const step of undo.reverse()) step();
        if (thrown instanceof TypeConflict) conflicting.push(row);
        this.#reject(row, thrown);
      }
    }
    return conflicting;
  }

  #reject(row: number, thrown: unknown): void {
    this.rejected.set(row, errorAt(row, thrown));
  }

  #kept(numbers: readonly number[]): number[] {
    return numbers.filter((row) => !this.rejected.has(row));
  }
}

/**
 * Calls `store` with the rows that can be stored, which may be none, and reports the others. A rejected row has no
 * effect on the schema. It throws if the good rows together are too large.
 */
export function withGoodRows<Result>(
  rows: readonly unknown[],
  base: TableSpec | undefined,
  rules: RowRules,
  check: RowCheck,
  store: (good: readonly object[]) => Result,
): { result: Result; rejected: RejectedRow[] } {
  const screen = new Screen(rows, base, rules);
  let numbers = screen.fitting(screen.wellFormed(check));
  for (;;) {
    const good = numbers.map((row) => rows[row] as object);
    try {
      const result = store(good);
      const rejected = Array.from(screen.rejected, ([row, { column, code, message }]) => ({
        row,
        column,
        code,
        message,
      }));
      return { result, rejected: rejected.sort((left, right) => left.row - right.row) };
    } catch (error) {
      if (!(error instanceof JournalError) || (error.code === 'TOO_LARGE' && error.row === undefined)) throw error;
      if (error.row === undefined) {
        // The rows make a schema that the caller does not take, such as one without columns.
        for (const row of numbers) screen.rejected.set(row, error);
        numbers = [];
      } else {
        // Inference leaves a few rules to the encoder, such as the order of a map's keys and the range of a finer unit.
        numbers = screen.encodable(numbers, specForRows(good, base, rules));
      }
      if (numbers.length === good.length) throw error;
    }
  }
}
