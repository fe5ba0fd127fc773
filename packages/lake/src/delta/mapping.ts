import { retype, withFields } from '@arrow-journal/formats';
import {
  type Batch,
  type ColumnSpec,
  type FieldLike,
  fieldsByPath,
  JournalError,
  parametersOf,
  pathKey,
  pruneFields,
  TableSpec,
} from '@arrow-journal/ipc';
import { type DataType, Type } from 'apache-arrow';
import type { DeltaStruct, DeltaType } from './actions.ts';
import { castForDelta, type Nanoseconds } from './casts.ts';

export interface MappingOptions {
  /** Required for nanosecond timestamps: `'truncate'` them to microseconds, or store each as an `'integer'`. */
  nanoseconds?: Nanoseconds | undefined;
  /** Replaces each character that Delta forbids in a name, such as a space, with `_`. By default it is an error. */
  safeNames?: boolean | undefined;
}

/** How rows of one Arrow schema are converted for a Delta table. */
export interface Mapping {
  /** The Delta schema of the rows. A field is nullable only if it is nullable in the journal. */
  readonly schema: DeltaStruct;
  /** The schema of a data file. */
  readonly spec: TableSpec;
  convert(batch: Batch): Batch;
}

/** One type, as it appears in the Delta schema and in a data file. */
interface MappedType {
  readonly delta: DeltaType;
  readonly arrow: DataType;
}

/** Spark allows these characters in names only if the table uses column mapping. */
const FORBIDDEN_IN_NAMES = /[ ,;{}()\n\t=]/g;
const INTEGER_TYPES: Record<number, string> = { 1: 'byte', 2: 'short', 4: 'integer', 8: 'long' };

function primitiveOf({ type, width }: ColumnSpec): string {
  const { precision, scale, timezone } = parametersOf(type);
  switch (type.typeId) {
    case Type.Bool:
      return 'boolean';
    case Type.Int:
      return INTEGER_TYPES[width]!;
    case Type.Float:
      return width === 4 ? 'float' : 'double';
    case Type.Decimal:
      return `decimal(${precision},${scale})`;
    case Type.Date:
      return 'date';
    case Type.Timestamp:
      return timezone ? 'timestamp' : 'timestamp_ntz';
    default:
      return type.typeId === Type.Utf8 ? 'string' : 'binary';
  }
}

function namesOf(columns: readonly ColumnSpec[], safeNames: boolean): string[] {
  const taken = new Map<string, string>();
  return columns.map(({ name: given, path }) => {
    const refuse = (reason: string) => new JournalError('UNSUPPORTED_TYPE', `Column "${path}" ${reason}`);
    const name = given.replace(FORBIDDEN_IN_NAMES, '_') || '_';
    if (name !== given && !safeNames) {
      const rule = 'has a name that Delta Lake forbids: empty, or with a space, a tab, a line break or one of ,;{}()=';
      throw refuse(`${rule}. Set the option safeNames to publish it as "${name}".`);
    }
    const other = taken.get(name.toLowerCase());
    if (other !== undefined) {
      const advice = 'Leave one out with the option columns.';
      throw refuse(`would have the same name as "${other}" in Delta Lake, which ignores letter case. ${advice}`);
    }
    taken.set(name.toLowerCase(), path);
    return name;
  });
}

function mapMembers(columns: readonly ColumnSpec[], safeNames: boolean): { delta: DeltaStruct; fields: FieldLike[] } {
  const members = namesOf(columns, safeNames).map((name, at) => ({ name, ...mapType(columns[at]!, safeNames) }));
  return {
    delta: {
      type: 'struct',
      fields: members.map(({ name, delta }, at) => ({ name, type: delta, nullable: columns[at]!.nullable })),
    },
    fields: members.map(({ name, arrow }) => ({ name, type: arrow, nullable: true })),
  };
}

/** Maps a type. Children of lists and maps get the names that Parquet prescribes, and field metadata is dropped. */
function mapType(spec: ColumnSpec, safeNames: boolean): MappedType {
  const { type, children } = spec;
  if (type.typeId === Type.Struct) {
    const { delta, fields } = mapMembers(children, safeNames);
    return { delta, arrow: withFields(type, fields) };
  }
  const child = children[0];
  if (!child) return { delta: primitiveOf(spec), arrow: type };
  if (type.typeId === Type.List) {
    const { delta, arrow } = mapType(child, safeNames);
    return {
      delta: { type: 'array', elementType: delta, containsNull: child.nullable },
      arrow: withFields(type, [{ name: 'element', type: arrow, nullable: true }]),
    };
  }
  const [key, value] = child.children.map((part) => mapType(part, safeNames)) as [MappedType, MappedType];
  const entries = withFields(child.type, [
    { name: 'key', type: key.arrow, nullable: false },
    { name: 'value', type: value.arrow, nullable: true },
  ]);
  return {
    delta: { type: 'map', keyType: key.delta, valueType: value.delta, valueContainsNull: child.children[1]!.nullable },
    arrow: withFields(type, [{ name: 'key_value', type: entries, nullable: false }]),
  };
}

/** False for Null, and for a struct or list with nothing else in it. A map always has a type, since its keys are values. */
function hasType({ layout, type, children, dictionary }: ColumnSpec): boolean {
  if (dictionary) return hasType(dictionary.values);
  if (type.typeId === Type.Map) return true;
  return layout === 'struct' || layout === 'list' || layout === 'fixedList'
    ? children.some(hasType)
    : layout !== 'null';
}

/** Throws `UNSUPPORTED_TYPE` for a type or a name that Delta cannot take. */
export function mapToDelta(given: TableSpec, { nanoseconds, safeNames = false }: MappingOptions): Mapping {
  // A field without a type has no values yet. It joins the table when the journal gives it one.
  const typed = pruneFields(given, (path) => hasType(fieldsByPath(given).get(pathKey(path))!.spec));
  if (typed.spec.columns.length === 0)
    throw new JournalError('UNSUPPORTED_TYPE', 'A Delta table needs a column with a type.');
  const cast = retype(typed.spec, (spec, children) => castForDelta(spec, children, nanoseconds));
  const { delta, fields } = mapMembers(cast.spec.columns, safeNames);
  return {
    schema: delta,
    spec: new TableSpec(fields),
    convert: (batch) => cast.convert(typed.prune(batch)),
  };
}
