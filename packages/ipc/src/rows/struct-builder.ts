import type { Column } from '../column/column.ts';
import { pathOf } from '../schema/copy.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { typeMismatch, unknownKey } from './bad-value.ts';
import type { BuildContext } from './build-context.ts';
import { Builder } from './builder.ts';
import { namesInWhole } from './field-usage.ts';
import { isRecord } from './kind.ts';

const hasOwnKey = Object.prototype.hasOwnProperty;

/** Routes each property of an object to the builder of the table's or struct's field with that name. */
export class Fields {
  readonly builders: readonly Builder[];
  readonly #path: string;
  /** If several fields share a name, the first one gets the value. */
  readonly #byName = new Map<string, Builder>();
  readonly #namesInWhole: ReadonlyMap<string, unknown> | undefined;
  /** The keys of the previous object, in order, and their builders. The next object probably has the same keys. */
  readonly #lastKeys: string[] = [];
  readonly #lastBuilders: Builder[] = [];

  constructor(path: string, fields: readonly ColumnSpec[], builders: readonly Builder[]) {
    this.#namesInWhole = namesInWhole(fields);
    this.builders = builders;
    this.#path = path;
    for (const builder of builders.toReversed()) this.#byName.set(builder.spec.name, builder);
  }

  /** Adds one object. Every builder must hold `row` rows before the call, and holds one more after it. */
  append(record: Record<string, unknown>, row: number): void {
    const lastKeys = this.#lastKeys;
    const lastBuilders = this.#lastBuilders;
    let given = 0;
    // V8 turns this form of loop, check and lookup into plain loads. `Object.hasOwn` and `Object.keys` are slower.
    for (const key in record) {
      if (!hasOwnKey.call(record, key)) continue;
      const value = record[key];
      if (value === undefined) continue;
      if (given === lastKeys.length || lastKeys[given] !== key) {
        const found = this.#byName.get(key);
        if (!found) {
          // A subset leaves out the fields in which the rows have only nulls.
          if (value === null && this.#namesInWhole?.has(key)) continue;
          throw unknownKey(pathOf(this.#path, key));
        }
        lastBuilders[given] = found;
        lastKeys[given] = key;
      }
      const builder = lastBuilders[given++]!;
      if (value === null) builder.appendNull();
      else builder.appendValue(value);
    }
    if (given === this.builders.length) return;
    for (const builder of this.builders) if (builder.length === row) builder.appendNull();
  }

  finish(): Column[] {
    return this.builders.map((builder) => builder.finish());
  }
}

export class StructBuilder extends Builder {
  readonly #fields: Fields;

  constructor(spec: ColumnSpec, context: BuildContext, children: readonly Builder[]) {
    super(spec, context);
    this.#fields = new Fields(spec.path, spec.children, children);
  }

  appendValue(value: unknown): void {
    if (!isRecord(value)) throw typeMismatch(this.spec, value, 'Give a plain object.');
    this.#fields.append(value, this.length);
    this.length++;
  }

  override truncate(length: number): void {
    super.truncate(length);
    for (const builder of this.#fields.builders) builder.truncate(length);
  }

  protected writeBlank(): void {
    for (const builder of this.#fields.builders) builder.pad();
  }

  protected fill(column: Column): void {
    column.children = this.#fields.finish();
  }
}
