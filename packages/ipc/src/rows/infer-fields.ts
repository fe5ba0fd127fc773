import * as arrow from 'apache-arrow';
import { nullTypeId } from '../column/nulls.ts';
import { type FieldLike, pathOf, withChildren } from '../schema/copy.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { EXTENSION_NAME } from '../schema/types.ts';
import { BadValue, unstorable } from './bad-value.ts';
import { describeValue, isList, isRecord, type Kind, kindOf } from './kind.ts';
import { mapEntries } from './list-builders.ts';
import { ELEMENT_TYPES } from './typed-arrays.ts';

/** The path and depth of a field in the schema. `count` throws once the schema exceeds a limit. */
interface FieldLocation {
  readonly path: string;
  readonly depth: number;
  readonly count: (depth: number) => void;
}

function childLocation({ path, depth, count }: FieldLocation, name: string): FieldLocation {
  count(depth + 1);
  return { path: pathOf(path, name), depth: depth + 1, count };
}

/**
 * Observes the values of one field, and infers a field that would hold them. The encoder checks later that they fit.
 */
abstract class FieldInference {
  /** The number of non-null values observed. */
  present = 0;

  observe(value: unknown, row: number): void {
    if (value === null || value === undefined) return;
    this.present++;
    this.observeValue(value, row);
  }

  protected abstract observeValue(value: unknown, row: number): void;

  /** The inferred field. `slots` is the number of values that its parents have room for; any not observed are null. */
  abstract result(slots: number): FieldLike;
}

function inferenceFor(column: ColumnSpec, parent: FieldLocation): FieldInference {
  const location = childLocation(parent, column.name);
  return column.layout === 'null' ? new UntypedField(column, location) : new TypedField(column, location);
}

function untypedField(name: string, parent: FieldLocation): UntypedField {
  return new UntypedField({ name, type: new arrow.Null(), nullable: true }, childLocation(parent, name));
}

/** Infers the children of a nested field. It ignores values of the wrong kind. */
interface Contents {
  observe(value: unknown, row: number): void;
  /** The inferred children. A child that needs no change is returned as the same object. */
  fields(): FieldLike[];
}

/** Infers the fields of rows, or of a struct, from the keys of objects. */
export class RecordContents implements Contents {
  readonly #fields: FieldInference[];
  readonly #byName = new Map<string, FieldInference>();
  readonly #location: FieldLocation;
  #records = 0;

  constructor(columns: readonly ColumnSpec[], location: FieldLocation) {
    this.#location = location;
    this.#fields = columns.map((column) => inferenceFor(column, location));
    for (let at = columns.length - 1; at >= 0; at--) this.#byName.set(columns[at]!.name, this.#fields[at]!);
  }

  observe(record: unknown, row: number): void {
    if (!isRecord(record)) return;
    this.#records++;
    for (const key of Object.keys(record)) {
      const value = record[key];
      if (value !== undefined) (this.#byName.get(key) ?? this.#add(key)).observe(value, row);
    }
  }

  fields(): FieldLike[] {
    return this.#fields.map((field) => field.result(this.#records));
  }

  #add(key: string): FieldInference {
    if (!key.isWellFormed()) throw unstorable(pathOf(this.#location.path, key.toWellFormed()), key);
    const field = untypedField(key, this.#location);
    this.#fields.push(field);
    this.#byName.set(key, field);
    return field;
  }
}

class ListContents implements Contents {
  readonly #items: FieldInference;
  #slots = 0;

  constructor(items: FieldInference) {
    this.#items = items;
  }

  observe(list: unknown, row: number): void {
    if (!isList(list)) return;
    const element = ArrayBuffer.isView(list) && ELEMENT_TYPES.get(Reflect.get(list, Symbol.toStringTag));
    if (element && this.#items instanceof UntypedField) this.#items.observeElements(element, list, row);
    else if (!element) {
      this.#slots += list.length;
      for (let at = 0; at < list.length; at++) this.#items.observe(list[at], row);
    }
  }

  fields(): FieldLike[] {
    return [this.#items.result(this.#slots)];
  }
}

class MapContents implements Contents {
  readonly #entries: ColumnSpec | undefined;
  readonly #keys: FieldInference;
  readonly #values: FieldInference;
  #slots = 0;

  constructor(entries: ColumnSpec | undefined, parent: FieldLocation) {
    const location = childLocation(parent, entries?.name ?? 'entries');
    this.#entries = entries;
    this.#keys = entries ? inferenceFor(entries.children[0]!, location) : untypedField('key', location);
    this.#values = entries ? inferenceFor(entries.children[1]!, location) : untypedField('value', location);
  }

  observe(map: unknown, row: number): void {
    for (const [key, value] of mapEntries(map) ?? []) {
      this.#slots++;
      this.#keys.observe(key, row);
      this.#values.observe(value, row);
    }
  }

  /** Arrow allows neither null entries nor null keys. */
  fields(): FieldLike[] {
    const entries = this.#entries;
    const key = this.#keys.result(0);
    const value = this.#values.result(this.#slots);
    if (entries && isSame([key, value], entries.children)) return [entries];
    const type = withChildren(new arrow.Struct([]), [{ ...key, nullable: false }, value]);
    return [{ name: 'entries', nullable: false, ...entries, type }];
  }
}

export function isSame(fields: readonly FieldLike[], columns: readonly ColumnSpec[]): boolean {
  return fields.length === columns.length && fields.every((field, at) => field === columns[at]);
}

/** A field that already has a type. It and its children can still become nullable. */
class TypedField extends FieldInference {
  readonly #column: ColumnSpec;
  readonly #contents: Contents | undefined;

  constructor(column: ColumnSpec, location: FieldLocation) {
    super();
    const { layout, type, children } = column.dictionary?.values ?? column;
    this.#column = column;
    // An extension type defines its own storage, so its children must not change.
    if (column.metadata.has(EXTENSION_NAME)) return;
    if (type.typeId === arrow.Type.Map) this.#contents = new MapContents(children[0], location);
    else if (layout === 'struct') this.#contents = new RecordContents(children, location);
    else if (layout === 'list' || layout === 'fixedList') {
      this.#contents = new ListContents(inferenceFor(children[0]!, location));
    }
  }

  protected observeValue(value: unknown, row: number): void {
    this.#contents?.observe(value, row);
  }

  result(slots: number): FieldLike {
    const column = this.#column;
    const fields = this.#contents?.fields();
    const isChanged = fields && !isSame(fields, (column.dictionary?.values ?? column).children);
    const field = this.present < slots ? nullable(column) : column;
    return isChanged ? { ...field, type: withChildren(column.type, fields) } : field;
  }
}

/** Makes a field nullable. A union stores its nulls in one member, so that member becomes nullable too. */
function nullable(column: ColumnSpec): FieldLike {
  const holder = column.childOfTypeId?.[nullTypeId(column)];
  const members = column.children.map((member, at) => (at === holder ? nullable(member) : member));
  if (!isSame(members, column.children)) return { ...column, nullable: true, type: withChildren(column.type, members) };
  return column.nullable ? column : { ...column, nullable: true };
}

/** A value and the row that it came from, for error messages. */
type Example = readonly [value: unknown, row: number];

/** A field that is new or has held only nulls, so that its values decide its type. */
class UntypedField extends FieldInference {
  readonly #field: FieldLike;
  readonly #location: FieldLocation;
  #kind: Kind | undefined;
  #first: Example | undefined;
  #negative: Example | undefined;
  #unsigned: Example | undefined;
  #contents: Contents | undefined;
  /** The element types of the typed arrays that its values came in. */
  readonly #elements = new Set<arrow.DataType>();

  constructor(field: FieldLike, location: FieldLocation) {
    super();
    this.#field = field;
    this.#location = location;
  }

  observeElements(element: arrow.DataType, list: ArrayLike<unknown>, row: number): void {
    this.#elements.add(element);
    // One element shows the type, except for bigints, where the values decide between Int64 and Uint64.
    const telling = typeof list[0] === 'bigint' ? list.length : Math.min(1, list.length);
    for (let at = 0; at < telling; at++) this.observeValue(list[at], row);
  }

  protected observeValue(value: unknown, row: number): void {
    const kind = kindOf(value);
    if (!kind) throw unstorable(this.#location.path, value);
    if (!this.#kind) this.#begin(kind, value, row);
    else if (kind !== this.#kind) throw this.#conflict(value, this.#first!);
    if (typeof value === 'bigint') this.#observeBigint(value, row);
    this.#contents?.observe(value, row);
  }

  result(slots: number): FieldLike {
    const field = this.#field;
    const [element] = this.#elements;
    const isTyped = this.#elements.size === 1 && this.present === 0;
    const type = isTyped ? element! : this.#kind && this.#typeOf(this.#kind);
    if (type) return { ...field, nullable: true, type: withChildren(type, this.#contents?.fields() ?? []) };
    return field.nullable || slots === 0 ? field : { ...field, nullable: true };
  }

  #begin(kind: Kind, value: unknown, row: number): void {
    this.#kind = kind;
    this.#first = [value, row];
    if (kind === 'object') this.#contents = new RecordContents([], this.#location);
    if (kind === 'array') this.#contents = new ListContents(untypedField('item', this.#location));
    if (kind === 'Map') this.#contents = new MapContents(undefined, this.#location);
  }

  #observeBigint(value: bigint, row: number): void {
    if (value < -(2n ** 63n) || value >= 2n ** 64n) {
      const explain = () => `${describeValue(value)} needs more than 64 bits. Give it as a string.`;
      throw new BadValue('SCHEMA_MISMATCH', this.#location.path, explain);
    }
    if (value < 0n) this.#negative ??= [value, row];
    if (value >= 2n ** 63n) this.#unsigned ??= [value, row];
    if (this.#negative && this.#unsigned) throw this.#conflict(value, value < 0n ? this.#unsigned : this.#negative);
  }

  #conflict(value: unknown, [other, otherRow]: Example): BadValue {
    const explain = () =>
      `${describeValue(value)} shares no type with ${describeValue(other)} in row ${otherRow}. ` +
      'Give the column values of one kind, or give the journal a schema.';
    return new BadValue('SCHEMA_MISMATCH', this.#location.path, explain);
  }

  #typeOf(kind: Kind): arrow.DataType {
    return kind === 'bigint' && this.#unsigned ? new arrow.Uint64() : INFERRED[kind];
  }
}

/** The Arrow type for each kind of value. Nested types get their children later. */
const INFERRED: Record<Kind, arrow.DataType> = {
  number: new arrow.Float64(),
  bigint: new arrow.Int64(),
  string: new arrow.Utf8(),
  boolean: new arrow.Bool(),
  Date: new arrow.TimestampMillisecond('UTC'),
  bytes: new arrow.Binary(),
  array: new arrow.List(new arrow.Field('item', new arrow.Null())),
  object: new arrow.Struct([]),
  Map: new arrow.Map_(new arrow.Field('entries', new arrow.Struct([]))),
};
