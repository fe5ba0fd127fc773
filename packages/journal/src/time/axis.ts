import { types } from 'node:util';
import {
  type Batch,
  type ColumnSpec,
  countUnitOf,
  declareTimestamp,
  describeType,
  JournalError,
  parseIsoTime,
  type TableSpec,
  TIME_UNITS,
} from '@arrow-journal/ipc';
import { TimeUnit, Type } from 'apache-arrow';
import { invalidOption, suggest } from '../base/check-options.ts';
import { numbersOf } from './numbers.ts';
import type { TimeRange, TimeValue } from './value.ts';

/**
 * A point in time. On a timestamp or date column a number is epoch milliseconds and a bigint is in the column's own
 * unit; on a numeric column both are the plain value. A string is ISO 8601, in UTC unless it names an offset.
 */
export type Time = Date | string | number | bigint;

export type Rounding = 'down' | 'up';

const NANOSECONDS_PER_MILLISECOND = TIME_UNITS[TimeUnit.MILLISECOND].nanoseconds;

function nanosecondsPerUnit({ type }: ColumnSpec): bigint | undefined {
  return type.typeId === Type.Timestamp || type.typeId === Type.Date ? countUnitOf(type)?.nanoseconds : undefined;
}

function divide(value: bigint, divisor: bigint, rounding: Rounding): bigint {
  const rest = value % divisor;
  if (rounding === 'up') return value / divisor + (rest > 0n ? 1n : 0n);
  return value / divisor - (rest < 0n ? 1n : 0n);
}

function toNanoseconds(time: Exclude<Time, bigint>): bigint | undefined {
  if (typeof time === 'string') return parseIsoTime(time)?.nanoseconds;
  const milliseconds = types.isDate(time) ? time.getTime() : time;
  if (typeof milliseconds !== 'number' || !Number.isFinite(milliseconds)) return undefined;
  const whole = Math.floor(milliseconds);
  return BigInt(whole) * NANOSECONDS_PER_MILLISECOND + BigInt(Math.round((milliseconds - whole) * 1e6));
}

/** Returns the index of the only column with this name. `role` names the option in error messages. */
export function findColumn(spec: TableSpec, name: string, role: string): number {
  const names = spec.columns.map((column) => column.name);
  const columnIndex = names.indexOf(name);
  if (columnIndex >= 0 && columnIndex === names.lastIndexOf(name)) return columnIndex;
  const cause = columnIndex < 0 ? `is not in the schema. ${suggest(name, names)}` : 'is the name of several columns.';
  throw new JournalError('SCHEMA_MISMATCH', `The ${role} "${name}" ${cause}`);
}

/** The time column of one schema. */
export class TimeAxis {
  readonly columnIndex: number;
  readonly column: ColumnSpec;
  readonly isFloat: boolean;
  /** Nanoseconds per unit. Undefined for a numeric column. */
  readonly #unit: bigint | undefined;

  /** Returns undefined if there is no time column or no schema yet. */
  static of(
    spec: TableSpec | undefined,
    { timeColumn }: { readonly timeColumn: string | undefined },
  ): TimeAxis | undefined {
    return spec && timeColumn !== undefined ? new TimeAxis(spec, timeColumn) : undefined;
  }

  constructor(spec: TableSpec, name: string) {
    this.columnIndex = findColumn(spec, name, 'time column');
    this.column = spec.columns[this.columnIndex]!;
    this.isFloat = this.column.type.typeId === Type.Float;
    this.#unit = nanosecondsPerUnit(this.column);
    if (this.#unit === undefined && !this.isFloat && this.column.type.typeId !== Type.Int) {
      const found = `The time column "${name}" is ${describeType(this.column.type)}.`;
      throw new JournalError('UNSUPPORTED_TYPE', `${found} It must be a timestamp, a date, an integer or a float.`);
    }
  }

  /** Converts a caller's time to the column's unit, and rounds it if it falls between two values. */
  parse(option: string, time: Time, rounding: Rounding): TimeValue {
    if (this.#unit !== undefined) {
      if (typeof time === 'bigint') return time;
      const nanoseconds = toNanoseconds(time);
      if (nanoseconds !== undefined) return divide(nanoseconds, this.#unit, rounding);
      throw invalidOption(
        `The option "${option}" is not a time: ${String(time)}. Give a Date, ISO 8601 text or a number.`,
      );
    }
    if (typeof time === 'bigint') return this.isFloat ? Number(time) : time;
    if (typeof time === 'number' && this.isFloat && !Number.isNaN(time)) return time;
    if (typeof time === 'number' && Number.isFinite(time))
      return BigInt(rounding === 'up' ? Math.ceil(time) : Math.floor(time));
    throw invalidOption(
      `The option "${option}" must be a number, since the time column "${this.column.name}" is ` +
        `${describeType(this.column.type)} and has no unit; it is ${String(time)}. ${declareTimestamp(this.column.name)}`,
    );
  }

  /** Nanoseconds per unit, in the form that is stored. Undefined for a numeric column. */
  get unit(): number | undefined {
    return this.#unit === undefined ? undefined : Number(this.#unit);
  }

  /** Whether the values of the two columns mean the same times. Widening a column can change that. */
  hasSameValues(other: TimeAxis): boolean {
    return this.#unit === other.#unit && this.isFloat === other.isFloat;
  }

  /** Converts a value from the time column as it was before or after a widening, when its unit was `unit`. */
  convert<Value extends TimeValue | undefined>(
    value: Value,
    unit: number | undefined,
    rounding: Rounding = 'down',
  ): TimeValue | Value {
    if (value === undefined) return value;
    if (this.isFloat) return Number(value);
    if (typeof value === 'number') return Number.isFinite(value) ? this.parse('time', value, rounding) : value;
    if (unit === undefined || unit === this.unit) return value;
    return divide(BigInt(value) * BigInt(unit), this.#unit!, rounding);
  }

  convertRange(range: TimeRange | undefined, unit: number | undefined): TimeRange | undefined {
    return range && { min: this.convert(range.min, unit, 'down'), max: this.convert(range.max, unit, 'up') };
  }

  /** Converts a value to the form that callers get, which `parse` accepts unchanged. */
  present(value: TimeValue | undefined): TimeValue | undefined {
    return value !== undefined && this.#unit === undefined && this.column.width < 8 ? Number(value) : value;
  }

  valueAt(batch: Batch, row: number): TimeValue {
    const value = numbersOf(this.column, batch.columns[this.columnIndex]!)[row]!;
    return this.isFloat ? value : BigInt(value);
  }

  /** Throws if a row's time is null or NaN. Row numbers in the message start at `firstRow`. */
  check(batch: Batch, firstRow = 0): void {
    const column = batch.columns[this.columnIndex]!;
    if (column.nullCount === 0 && !this.isFloat) return;
    const values = numbersOf(this.column, column);
    for (let row = 0; row < batch.rows; row++) {
      if (column.isValid(row) && !Number.isNaN(values[row])) continue;
      const found = column.isValid(row) ? 'NaN' : 'null';
      throw new JournalError(
        'INVALID_INPUT',
        `The time column "${this.column.name}" is ${found} in row ${firstRow + row}. Every row needs a time.`,
        { row: firstRow + row, column: this.column.name },
      );
    }
  }

  countAtOrBefore(batch: Batch, limit: TimeValue): number {
    const values = numbersOf(this.column, batch.columns[this.columnIndex]!);
    let count = 0;
    for (let row = 0; row < batch.rows; row++) if (values[row]! <= limit) count++;
    return count;
  }

  /** Returns the numbers of the rows whose time is at or after `since` and before `until`. */
  rowsWithin(batch: Batch, since: TimeValue | undefined, until: TimeValue | undefined): Int32Array {
    const values = numbersOf(this.column, batch.columns[this.columnIndex]!);
    const rows = new Int32Array(batch.rows);
    let count = 0;
    for (let row = 0; row < batch.rows; row++) {
      const value = values[row]!;
      if ((since === undefined || value >= since) && (until === undefined || value < until)) rows[count++] = row;
    }
    return rows.subarray(0, count);
  }
}
