import { ColumnBuilder } from '../column/column-builder.ts';
import { OffsetBuffer } from '../column/growable-buffer.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { BadValue } from './bad-value.ts';
import type { BuildContext } from './build-context.ts';

export function forbiddenNull(
  path: string,
  advice = 'Fill it in, or allow nulls with the evolveSchema option.',
): BadValue {
  const explain = () => `the value is null or missing, but the column is not nullable. ${advice}`;
  return new BadValue('SCHEMA_MISMATCH', path, explain);
}

/** Builds a column from JavaScript values, and refuses those that do not fit. apache-arrow's builders coerce or wrap them. */
export abstract class Builder extends ColumnBuilder {
  protected readonly context: BuildContext;

  constructor(spec: ColumnSpec, context: BuildContext) {
    super(spec, context);
    this.context = context;
  }

  /** Adds a value that is not null, or throws a `BadValue`. */
  abstract appendValue(value: unknown): void;

  append(value: unknown): void {
    if (value === null || value === undefined) this.appendNull();
    else this.appendValue(value);
  }

  appendNull(): void {
    if (this.spec.nullable) this.pad();
    else throw forbiddenNull(this.spec.path);
  }

  /** Adds `length` items of a list. */
  appendAll(items: ArrayLike<unknown>, length: number): void {
    for (let at = 0; at < length; at++) this.append(items[at]);
  }
}

/** The base of the builders whose columns have offsets. */
export abstract class OffsetBuilder extends Builder {
  protected readonly offsets = new OffsetBuffer(this.context);

  protected writeBlank(): void {
    this.offsets.setEmpty(this.length);
  }
}
