import * as arrow from 'apache-arrow';
import { FEWER_FIELDS, MAX_DEPTH } from '../base/limits.ts';
import { nullTypeId } from '../column/nulls.ts';
import { type FieldLike, pathOf, withChildren } from '../schema/copy.ts';
import { countFields } from '../schema/max-fields.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import { EXTENSION_NAME } from '../schema/types.ts';
import { BadValue, TypeConflict, unknownKey, unstorable } from './bad-value.ts';
import { forbiddenNull } from './builder.ts';
import { wideningIn } from './builder-for.ts';
import type { Widening } from './flat-builders.ts';
import { describeValue, isList, isRecord, type Kind, kindOf } from './kind.ts';
import { mapEntries } from './list-builders.ts';
import { Probe } from './probe.ts';
import type { RowRules } from './rules.ts';
import { instantNanoseconds } from './ticks.ts';
import { ELEMENT_TYPES } from './typed-arrays.ts';
import { unitFor } from './widen.ts';

/** What the fields of one inference share. */
interface Scope {
  readonly rules: RowRules;
  /** The number of fields so far, nested ones included. */
  fields: number;
  /**
   * Set when rows are screened one by one. A value that does not fit is then refused here, and not left to the encoder,
   * and each decision adds a step that takes it back. Counts are not taken back, so `result` must not be used.
   */
  readonly undo: (() => void)[] | undefined;
}

/** Where a field is in the schema. */
interface FieldLocation {
  readonly path: string;
  readonly depth: number;
  readonly widening: Widening;
  /** Whether an object here may have new keys. It always may within a field that is getting its first type. */
  readonly takesNewKeys: boolean;
  readonly scope: Scope;
}

function childLocation(parent: FieldLocation, name: string): FieldLocation {
  return { ...parent, path: pathOf(parent.path, name), depth: parent.depth + 1 };
}

/** Counts `added` new fields at `location`, or throws if the schema would pass a limit. */
function addFields({ path, depth, scope }: FieldLocation, added: number): void {
  const { maxFields } = scope.rules;
  if (depth > MAX_DEPTH) {
    const explain = () => `the schema nests too deeply; the limit is ${MAX_DEPTH}. Flatten the column.`;
    throw new BadValue('TOO_LARGE', path, explain);
  }
  if (scope.fields + added > maxFields) {
    const explain = () =>
      `the schema would have too many columns, counting nested ones; the limit is ${maxFields}. ${FEWER_FIELDS}`;
    throw new BadValue('TOO_LARGE', path, explain);
  }
  scope.fields += added;
  scope.undo?.push(() => {
    scope.fields -= added;
  });
}

/** Starts the inference of a table's columns. With `undo`, it screens rows: see `Scope`. */
export function rowContents(base: TableSpec | undefined, given: RowRules, undo?: Scope['undo']): Contents {
  const columns = base?.columns ?? [];
  const rules = base ? given : { ...given, evolves: true };
  const scope = { rules, fields: countFields(columns), undo };
  const widening = rules.widens ? 'on' : 'off';
  return new RecordContents(columns, { path: '', depth: 0, widening, takesNewKeys: rules.evolves, scope });
}

/**
 * Observes the values of one field, and infers a field that would hold them. The encoder checks later that they fit.
 */
abstract class FieldInference {
  /** The number of non-null values observed. */
  present = 0;

  observe(value: unknown, row: number): void {
    if (value === null || value === undefined) this.observeNull();
    else {
      this.present++;
      this.observeValue(value, row);
    }
  }

  observeNull(): void {}

  protected abstract observeValue(value: unknown, row: number): void;

  /** The inferred field. `slots` is the number of values that its parents have room for; any not observed are null. */
  abstract result(slots: number): FieldLike;
}

function inferenceFor(column: ColumnSpec, parent: FieldLocation): FieldInference {
  const location = childLocation(parent, column.name);
  const isOpen = column.layout === 'null' && (column.nullable || parent.scope.rules.evolves);
  if (!isOpen) return new TypedField(column, location);
  const declared = declaredAt(parent, column.name);
  if (!declared || declared.layout === 'null') return new UntypedField(column, location);
  location.scope.fields += countFields([declared]) - 1;
  return new TypedField(declared, location);
}

/** The declared column that gives a key of a row its type. It is nullable, because earlier rows have no value in it. */
function declaredAt({ depth, scope }: FieldLocation, key: string): ColumnSpec | undefined {
  const column = depth === 0 ? scope.rules.declared?.get(key) : undefined;
  return column && { ...column, nullable: true };
}

function untypedField(name: string, parent: FieldLocation): UntypedField {
  const location = childLocation(parent, name);
  addFields(location, 1);
  return new UntypedField({ name, type: new arrow.Null(), nullable: true }, location);
}

/** Infers the children of a nested field. It ignores values of the wrong kind. */
interface Contents {
  /** Returns false if it ignored the value. */
  observe(value: unknown, row: number): boolean;
  /** The inferred children. A child that needs no change is returned as the same object. */
  fields(): FieldLike[];
}

/** Infers the fields of rows, or of a struct, from the keys of objects. */
class RecordContents implements Contents {
  readonly #fields: FieldInference[];
  readonly #byName = new Map<string, FieldInference>();
  readonly #location: FieldLocation;
  /** When screening: the fields that a row must have. */
  readonly #required: readonly ColumnSpec[];
  #records = 0;

  constructor(columns: readonly ColumnSpec[], location: FieldLocation) {
    this.#location = location;
    this.#fields = columns.map((column) => inferenceFor(column, location));
    for (let at = columns.length - 1; at >= 0; at--) this.#byName.set(columns[at]!.name, this.#fields[at]!);
    const { undo, rules } = location.scope;
    this.#required = undo && !rules.evolves ? columns.filter((column) => !column.nullable) : [];
  }

  observe(record: unknown, row: number): boolean {
    if (!isRecord(record)) return false;
    this.#records++;
    for (const key of Object.keys(record)) {
      const value = record[key];
      if (value !== undefined) (this.#byName.get(key) ?? this.#add(key))?.observe(value, row);
    }
    for (const { name, path } of this.#required) {
      if (!Object.hasOwn(record, name) || record[name] === undefined) throw forbiddenNull(path);
    }
    return true;
  }

  fields(): FieldLike[] {
    return this.#fields.map((field) => field.result(this.#records));
  }

  #add(key: string): FieldInference | undefined {
    const { path, scope, takesNewKeys } = this.#location;
    if (!takesNewKeys) {
      if (scope.undo) throw unknownKey(pathOf(path, key));
      return undefined;
    }
    if (!key.isWellFormed()) throw unstorable(pathOf(path, key.toWellFormed()), key);
    const field = this.#declared(key) ?? untypedField(key, this.#location);
    this.#fields.push(field);
    this.#byName.set(key, field);
    scope.undo?.push(() => {
      this.#fields.pop();
      this.#byName.delete(key);
    });
    return field;
  }

  #declared(key: string): FieldInference | undefined {
    const column = declaredAt(this.#location, key);
    if (!column) return undefined;
    addFields(childLocation(this.#location, key), countFields([column]));
    return inferenceFor(column, this.#location);
  }
}

class ListContents implements Contents {
  readonly #items: FieldInference;
  #slots = 0;

  constructor(items: FieldInference) {
    this.#items = items;
  }

  observe(list: unknown, row: number): boolean {
    if (!isList(list)) return false;
    const element = ArrayBuffer.isView(list) && ELEMENT_TYPES.get(Reflect.get(list, Symbol.toStringTag));
    if (element && this.#items instanceof UntypedField) this.#items.observeElements(element, list, row);
    else if (!element || (this.#items instanceof TypedField && this.#items.needsValues)) {
      this.#slots += list.length;
      for (let at = 0; at < list.length; at++) this.#items.observe(list[at], row);
    }
    return true;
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
    if (!entries) addFields(location, 1);
    this.#entries = entries;
    this.#keys = entries ? inferenceFor(entries.children[0]!, location) : untypedField('key', location);
    this.#values = entries ? inferenceFor(entries.children[1]!, location) : untypedField('value', location);
  }

  observe(map: unknown, row: number): boolean {
    const entries = mapEntries(map);
    for (const [key, value] of entries ?? []) {
      this.#slots++;
      this.#keys.observe(key, row);
      this.#values.observe(value, row);
    }
    return entries !== undefined;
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

/** A field that already has a type. It and its children can still become nullable, or wider. */
class TypedField extends FieldInference {
  /** Whether every value has to be tried, because rows are screened or the type may grow. */
  readonly needsValues: boolean;
  readonly #column: ColumnSpec;
  readonly #location: FieldLocation;
  /** The field that values are tried against. For a dictionary, it is that of its values, unless it takes none. */
  readonly #tried: ColumnSpec;
  readonly #contents: Contents | undefined;
  #probe: Probe | undefined;

  constructor(column: ColumnSpec, outer: FieldLocation) {
    super();
    const { layout, type, children } = column.dictionary?.values ?? column;
    const location = { ...outer, widening: wideningIn(column, outer.widening) };
    this.#column = column;
    this.#tried = column.dictionary && !column.dictionary.isOrdered ? column.dictionary.values : column;
    this.#location = location;
    this.needsValues = location.scope.undo !== undefined || (location.widening === 'on' && layout === 'fixed');
    // An extension type defines its own storage, so its children must not change.
    if (column.metadata.has(EXTENSION_NAME)) return;
    if (type.typeId === arrow.Type.Map) this.#contents = new MapContents(children[0], location);
    else if (layout === 'struct') this.#contents = new RecordContents(children, location);
    else if (layout === 'list' || layout === 'fixedList') {
      this.#contents = new ListContents(inferenceFor(children[0]!, location));
    }
  }

  override observeNull(): void {
    const { undo, rules } = this.#location.scope;
    if (undo && !rules.evolves && !this.#column.nullable) throw forbiddenNull(this.#column.path);
  }

  protected observeValue(value: unknown, row: number): void {
    const { layout, width } = this.#tried;
    const isWrongLength = layout === 'fixedList' && isList(value) && value.length !== width;
    if ((!isWrongLength && this.#contents?.observe(value, row)) || !this.needsValues) return;
    const { widening, scope } = this.#location;
    this.#probe ??= new Probe(this.#tried, widening, scope.undo);
    this.#probe.try(value, row);
  }

  result(slots: number): FieldLike {
    const column = this.#column;
    const fields = this.#contents?.fields();
    const isChanged = fields && !isSame(fields, (column.dictionary?.values ?? column).children);
    const type = isChanged ? withChildren(column.type, fields) : this.#widened();
    const field = this.present < slots && this.#location.scope.rules.evolves ? nullable(column) : column;
    return type === column.type ? field : { ...field, type };
  }

  #widened(): arrow.DataType {
    const { type, dictionary } = this.#column;
    const wider = this.#probe?.type;
    if (!wider || wider === this.#tried.type) return type;
    return dictionary ? new arrow.Dictionary(wider, (type as arrow.Dictionary).indices, 0) : wider;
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
  /** For the time column: the unit that its ISO 8601 text needs, if it has any. */
  #unit: arrow.TimeUnit | undefined;
  #contents: Contents | undefined;
  /** The element types of the typed arrays that its values came in. */
  readonly #elements = new Set<arrow.DataType>();

  constructor(field: FieldLike, location: FieldLocation) {
    super();
    this.#field = field;
    this.#location = { ...location, takesNewKeys: true };
  }

  observeElements(element: arrow.DataType, list: ArrayLike<unknown>, row: number): void {
    this.#elements.add(element);
    // One element shows the type, except for bigints, where the values decide between Int64 and Uint64.
    const telling = typeof list[0] === 'bigint' ? list.length : Math.min(1, list.length);
    for (let at = 0; at < telling; at++) this.observeValue(list[at], row);
  }

  protected observeValue(value: unknown, row: number): void {
    const { path, depth, scope } = this.#location;
    let kind = kindOf(value);
    if (!kind) throw unstorable(path, value);
    if (depth === 1 && path === scope.rules.timeColumn) kind = this.#observeTime(kind, value);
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
    this.#location.scope.undo?.push(() => {
      this.#kind = undefined;
      this.#contents = undefined;
    });
    this.#kind = kind;
    this.#first = [value, row];
    if (kind === 'object') this.#contents = new RecordContents([], this.#location);
    if (kind === 'array') this.#contents = new ListContents(untypedField('item', this.#location));
    if (kind === 'Map') this.#contents = new MapContents(undefined, this.#location);
  }

  /** Returns the kind that a value of the time column counts as. ISO 8601 text counts as a Date. */
  #observeTime(kind: Kind, value: unknown): Kind {
    if (kind === 'number' || kind === 'bigint' || kind === 'Date') return kind;
    const nanoseconds = instantNanoseconds(value);
    if (nanoseconds === undefined) {
      const explain = () =>
        `${describeValue(value)} is not a time. The time column takes a Date, ISO 8601 text, a number or a bigint.`;
      throw new BadValue('UNSUPPORTED_TYPE', this.#location.path, explain);
    }
    this.#unit = Math.max(this.#unit ?? arrow.TimeUnit.MICROSECOND, unitFor(nanoseconds));
    return 'Date';
  }

  #observeBigint(value: bigint, row: number): void {
    if (value < -(2n ** 63n) || value >= 2n ** 64n) {
      const explain = () => `${describeValue(value)} needs more than 64 bits. Give it as a string.`;
      throw new BadValue('SCHEMA_MISMATCH', this.#location.path, explain);
    }
    const [negative, unsigned] = [this.#negative, this.#unsigned];
    this.#location.scope.undo?.push(() => {
      this.#negative = negative;
      this.#unsigned = unsigned;
    });
    if (value < 0n) this.#negative ??= [value, row];
    if (value >= 2n ** 63n) this.#unsigned ??= [value, row];
    if (this.#negative && this.#unsigned) throw this.#conflict(value, value < 0n ? this.#unsigned : this.#negative);
  }

  #conflict(value: unknown, [other, otherRow]: Example): BadValue {
    const explain = () =>
      `${describeValue(value)} shares no type with ${describeValue(other)} in row ${otherRow}. ` +
      'Give the column values of one kind, or give the journal a schema, where the type json takes any mix.';
    return new TypeConflict('SCHEMA_MISMATCH', this.#location.path, explain);
  }

  #typeOf(kind: Kind): arrow.DataType {
    if (this.#unit !== undefined) return new arrow.Timestamp(this.#unit, 'UTC');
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
