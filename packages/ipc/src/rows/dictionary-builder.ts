import type { Column } from '../column/column.ts';
import { GrowableBuffer } from '../column/growable-buffer.ts';
import { packIndices } from '../column/indices.ts';
import { takeColumn } from '../column/take.ts';
import { ValueSet } from '../dictionary/value-set.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { BadValue, typeMismatch } from './bad-value.ts';
import type { BuildContext } from './build-context.ts';
import { Builder } from './builder.ts';

/** The most keys in `#known`. A Map throws at 2 ** 24 keys, and is slow long before that. */
const MAX_KNOWN_VALUES = 2 ** 20;

/** Thrown when there are more distinct values than the index type can address. Fewer rows may fit. */
export class IndexOverflow extends BadValue {
  constructor({ path, dictionary }: ColumnSpec) {
    const explain = () =>
      `one row holds more than the ${dictionary!.capacity} distinct values that its index addresses.`;
    super('SCHEMA_MISMATCH', path, () => `${explain()} Split the row, or use a wider index type.`);
  }
}

export class DictionaryBuilder extends Builder {
  readonly #indices = new GrowableBuffer(this.context);
  readonly #values: Builder;
  /** The dictionary index of each primitive value seen so far. */
  #known = new Map<unknown, number>();

  constructor(spec: ColumnSpec, context: BuildContext, values: Builder) {
    super(spec, context);
    this.#values = values;
  }

  appendValue(value: unknown): void {
    const index = this.#known.get(value) ?? this.#addValue(value);
    this.#indices.setInt(this.length++, index);
  }

  override truncate(length: number): void {
    super.truncate(length);
    this.#values.truncate(this.#values.length);
  }

  protected writeBlank(): void {
    this.#indices.setInt(this.length, 0);
  }

  protected fill(column: Column): void {
    const { values: valueSpec, capacity } = this.spec.dictionary!;
    const indices = this.#indices.copyInts(this.length);
    let values = this.#values.finish();
    // `#known` removes all repeats among strings, but a Date and a number, or two objects, may encode to the same
    // value.
    if (values.length > 1 && !(valueSpec.isText && values.length === this.#known.size)) {
      values = withoutRepeats(valueSpec, values, indices);
    }
    if (values.length > capacity) throw new IndexOverflow(this.spec);
    column.values = packIndices(this.spec, indices);
    column.dictionary = { values };
    this.#known = new Map();
  }

  #addValue(value: unknown): number {
    if (this.spec.dictionary!.isOrdered) {
      throw typeMismatch(
        this.spec,
        value,
        'A plain value does not tell its place in the order. Append Arrow data instead.',
      );
    }
    const index = this.#values.length;
    this.#values.appendValue(value);
    // 0 is not cached, because a Map treats 0 and -0 as the same key.
    if (typeof value !== 'object' && value !== 0 && index < MAX_KNOWN_VALUES) this.#known.set(value, index);
    return index;
  }
}

/** Returns the distinct values, and renumbers `indices` in place to match. */
function withoutRepeats(spec: ColumnSpec, values: Column, indices: Int32Array): Column {
  const set = new ValueSet();
  const renumbered = new Int32Array(values.length);
  const firstRows = new Int32Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const { size } = set;
    renumbered[row] = set.add(spec, values, row);
    if (set.size > size) firstRows[size] = row;
  }
  if (set.size === values.length) return values;
  for (let row = 0; row < indices.length; row++) indices[row] = renumbered[indices[row]!]!;
  return takeColumn(spec, values, firstRows.subarray(0, set.size));
}
