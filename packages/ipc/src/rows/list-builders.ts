import { types } from 'node:util';
import { Column } from '../column/column.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { parametersOf } from '../schema/types.ts';
import { typeMismatch } from './bad-value.ts';
import type { BuildContext } from './build-context.ts';
import { Builder, forbiddenNull, OffsetBuilder } from './builder.ts';
import { isList, isRecord, kindOf } from './kind.ts';

export class ListBuilder extends OffsetBuilder {
  readonly #items: Builder;

  constructor(spec: ColumnSpec, context: BuildContext, items: Builder) {
    super(spec, context);
    this.#items = items;
  }

  appendValue(value: unknown): void {
    if (!isList(value)) throw typeMismatch(this.spec, value, 'Give an array or a typed array.');
    this.context.addItems(value.length);
    this.#items.appendAll(value, value.length);
    this.offsets.setEnd(this.length++, this.#items.length);
  }

  override truncate(length: number): void {
    super.truncate(length);
    this.#items.truncate(this.offsets.startOf(length));
  }

  protected fill(column: Column): void {
    column.offsets = this.offsets.copy(this.length);
    column.children = [this.#items.finish()];
  }
}

export class FixedListBuilder extends Builder {
  readonly #items: Builder;

  constructor(spec: ColumnSpec, context: BuildContext, items: Builder) {
    super(spec, context);
    this.#items = items;
  }

  appendValue(value: unknown): void {
    const { width } = this.spec;
    if (!isList(value) || value.length !== width)
      throw typeMismatch(this.spec, value, `Give an array of length ${width}.`);
    this.context.addItems(width);
    this.#items.appendAll(value, width);
    this.length++;
  }

  override truncate(length: number): void {
    super.truncate(length);
    this.#items.truncate(length * this.spec.width);
  }

  protected writeBlank(): void {
    this.context.addItems(this.spec.width);
    for (let item = 0; item < this.spec.width; item++) this.#items.pad();
  }

  protected fill(column: Column): void {
    column.children = [this.#items.finish()];
  }
}

/** The keys and values of a Map or a plain object. */
export function mapEntries(value: unknown): Iterable<readonly [unknown, unknown]> | undefined {
  if (isRecord(value)) return Object.entries(value);
  return types.isMap(value) ? value : undefined;
}

/**
 * Whether `left` sorts before `right`. It is also false if the stored values might sort differently from the given
 * ones.
 */
function ascends(spec: ColumnSpec, left: unknown, right: unknown): boolean {
  if (typeof left === 'string' && typeof right === 'string') {
    const { isText } = spec.dictionary?.values ?? spec;
    return isText && Buffer.compare(Buffer.from(left), Buffer.from(right)) < 0;
  }
  const kind = kindOf(left);
  if (kind !== kindOf(right)) return false;
  if (kind === 'bytes') return types.isUint8Array(left) && types.isUint8Array(right) && Buffer.compare(left, right) < 0;
  return kind !== 'array' && kind !== 'object' && kind !== 'Map' && (left as number) < (right as number);
}

export class MapBuilder extends OffsetBuilder {
  readonly #keys: Builder;
  readonly #values: Builder;

  constructor(spec: ColumnSpec, context: BuildContext, keys: Builder, values: Builder) {
    super(spec, context);
    this.#keys = keys;
    this.#values = values;
  }

  appendValue(map: unknown): void {
    const entries = mapEntries(map);
    if (!entries) throw typeMismatch(this.spec, map, 'Give a Map or a plain object.');
    const { keysSorted } = parametersOf(this.spec.type);
    let previous: unknown;
    for (const [key, value] of entries) {
      if (key === null || key === undefined) throw forbiddenNull(this.#keys.spec.path, 'A map key can never be null.');
      this.context.addItems(1);
      this.#keys.appendValue(key);
      this.#values.append(value);
      if (keysSorted && previous !== undefined && !ascends(this.#keys.spec, previous, key)) {
        throw typeMismatch(
          this.spec,
          map,
          'Give its keys in ascending order, all as numbers, bigints, Dates, text or bytes.',
        );
      }
      previous = key;
    }
    this.offsets.setEnd(this.length++, this.#keys.length);
  }

  override truncate(length: number): void {
    super.truncate(length);
    this.#keys.truncate(this.offsets.startOf(length));
    this.#values.truncate(this.offsets.startOf(length));
  }

  protected fill(column: Column): void {
    const entries = new Column(this.#keys.length);
    entries.children = [this.#keys.finish(), this.#values.finish()];
    column.offsets = this.offsets.copy(this.length);
    column.children = [entries];
  }
}
