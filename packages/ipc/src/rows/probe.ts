import type { DataType } from 'apache-arrow';
import { type ColumnSpec, TableSpec } from '../schema/spec.ts';
import { countUnitOf } from '../values/time-units.ts';
import { BadValue, TypeConflict } from './bad-value.ts';
import { BuildContext } from './build-context.ts';
import type { Builder } from './builder.ts';
import { builderFor } from './builder-for.ts';
import type { Widening } from './flat-builders.ts';
import { describeValue } from './kind.ts';
import { widenFor } from './widen.ts';

/** Tries values against a field's type with a builder whose rows it discards, and widens the type where it may. */
export class Probe {
  readonly #column: ColumnSpec;
  readonly #widening: Widening;
  /** Set when rows are screened. Otherwise a value that cannot fit is ignored, for the encoder to refuse. */
  readonly #undo: (() => void)[] | undefined;
  readonly #context = new BuildContext();
  #builder: Builder;
  /** A row that gave a time as a bigint, which counts the column's unit. */
  #countingRow: number | undefined;

  constructor(column: ColumnSpec, widening: Widening, undo: (() => void)[] | undefined) {
    this.#column = column;
    this.#widening = widening;
    this.#undo = undo;
    this.#builder = builderFor(column, this.#context, widening);
  }

  /** The field's type, or the wider one that its values need. */
  get type(): DataType {
    return this.#builder.spec.type;
  }

  try(value: unknown, row: number): void {
    const refusal = this.#refusalOf(value);
    if (refusal && !this.#widen(value) && this.#undo) throw refusal;
    if (this.#widening === 'on' && countUnitOf(this.#column.type)) this.#checkUnit(value, row);
  }

  #refusalOf(value: unknown): BadValue | undefined {
    this.#context.beginBatch();
    try {
      this.#builder.appendValue(value);
      return undefined;
    } catch (thrown) {
      if (thrown instanceof BadValue) return thrown;
      throw thrown;
    } finally {
      this.#builder.truncate(0);
    }
  }

  #widen(value: unknown): boolean {
    const type = this.#widening === 'on' && widenFor(this.type, value);
    if (!type) return false;
    const before = this.#builder;
    const restore = () => {
      this.#builder = before;
    };
    const wider = new TableSpec([{ ...this.#column, type }]).columns[0]!;
    this.#builder = builderFor({ ...wider, path: this.#column.path }, new BuildContext(), 'on');
    if (this.#refusalOf(value)) restore();
    else this.#undo?.push(restore);
    return this.#builder !== before;
  }

  /** A bigint counts the unit that the column had before the call, so it would be misread if the unit got finer. */
  #checkUnit(value: unknown, row: number): void {
    if (typeof value === 'bigint' && this.#countingRow === undefined) {
      this.#countingRow = row;
      this.#undo?.push(() => {
        this.#countingRow = undefined;
      });
    }
    const counting = this.#countingRow;
    if (counting === undefined || this.type === this.#column.type) return;
    const explain = () =>
      `${describeValue(value)} cannot be stored, because the column needs a finer unit, and the bigint in row ` +
      `${counting} counts ${countUnitOf(this.#column.type)!.name}. Give the times as ISO 8601 text.`;
    throw new TypeConflict('SCHEMA_MISMATCH', this.#column.path, explain);
  }
}
