import { JournalError, messageOf } from '../base/error.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { describeType } from '../schema/types.ts';
import { describeValue, kindOf } from './kind.ts';

/**
 * Thrown for a value that does not fit its column, by code that does not know the row number. It is not an `Error` and
 * builds its message lazily, because a union catches one for every member that rejects a value.
 */
export class BadValue {
  readonly code: 'SCHEMA_MISMATCH' | 'INVALID_INPUT' | 'UNSUPPORTED_TYPE' | 'TOO_LARGE';
  readonly path: string;
  readonly explain: () => string;

  constructor(code: BadValue['code'], path: string, explain: () => string) {
    this.code = code;
    this.path = path;
    this.explain = explain;
  }
}

/** A value that would fit its column if an earlier row of the same call had not decided the column's type. */
export class TypeConflict extends BadValue {}

/** Adds a sentence to the explanation. */
export function withAdvice({ code, path, explain }: BadValue, advice: () => string | undefined): BadValue {
  return new BadValue(code, path, () => [explain(), advice()].filter(Boolean).join(' '));
}

export function unknownKey(path: string): BadValue {
  const explain = () =>
    "the journal's schema has no such column. Leave it out, or add it with the evolveSchema option.";
  return new BadValue('SCHEMA_MISMATCH', path, explain);
}

export function unstorable(path: string, value: unknown): BadValue {
  const advice =
    typeof value === 'string'
      ? 'Mend it with toWellFormed(), or store it as bytes.'
      : 'Give a number, bigint, string, boolean, valid Date, bytes, array, Map, plain object or null.';
  return new BadValue('INVALID_INPUT', path, () => `${describeValue(value)} cannot be stored. ${advice}`);
}

/** The `BadValue` for a non-null value that does not fit its column's type. */
export function typeMismatch({ path, type }: ColumnSpec, value: unknown, advice: string): BadValue {
  if (kindOf(value) === undefined) return unstorable(path, value);
  const explain = () => `${describeValue(value)} does not fit ${describeType(type)}. ${advice}`;
  return new BadValue('SCHEMA_MISMATCH', path, explain);
}

export function notARow(row: number, value: unknown): JournalError {
  const advice = "Give a plain object whose own keys are the columns' names.";
  return new JournalError('INVALID_INPUT', `Row ${row} is ${describeValue(value)}. ${advice}`, { row });
}

/** Converts anything thrown while `row` was read, even by one of its getters, to a `JournalError`. */
export function errorAt(row: number, thrown: unknown): JournalError {
  if (thrown instanceof JournalError) return thrown;
  if (thrown instanceof BadValue) {
    const column = thrown.path;
    return new JournalError(thrown.code, `Row ${row}, column "${column}": ${thrown.explain()}`, { row, column });
  }
  return new JournalError('INVALID_INPUT', `Row ${row} could not be read: ${messageOf(thrown)}`, {
    cause: thrown,
    row,
  });
}

export function checkIsArray(rows: unknown): void {
  if (Array.isArray(rows)) return;
  throw new JournalError('INVALID_INPUT', `The rows are ${describeValue(rows)}. Give an array of objects.`);
}
