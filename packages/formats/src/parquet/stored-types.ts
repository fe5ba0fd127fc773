import {
  type Batch,
  Column,
  type ColumnSpec,
  conformer,
  decodeIpc,
  describeType,
  END_OF_STREAM,
  type FieldLike,
  JournalError,
  parametersOf,
  TableSpec,
} from '@arrow-journal/ipc';
import {
  type DataType,
  DateUnit,
  Dictionary,
  Int32,
  TimeMillisecond,
  Timestamp,
  TimeUnit,
  Type,
  Utf8,
} from 'apache-arrow';
import { asDecimal128, checkPrecision, mapIntegers, valueOutOfRange } from './integers.ts';
import { extensionMetadata, JSON_EXTENSION } from './logical-types.ts';
import { type Cast, type Retyped, retype, unsupportedType, withFields } from './retype.ts';

/**
 * The metadata key for the original schema, as an IPC message in Base64. It is set only if the file stores other types.
 */
export const GIVEN_SCHEMA_KEY = 'arrow-journal:schema';

const MAX_DECIMAL_DIGITS: Record<number, number> = { 32: 9, 64: 18, 128: 38, 256: 76 };

function refuse(spec: ColumnSpec, advice = 'Leave it out, or cast it first.'): never {
  throw unsupportedType(spec, `which Parquet cannot hold. ${advice}`);
}

function checkDistinct(columns: readonly ColumnSpec[]): void {
  const names = new Set<string>();
  for (const { name, path } of columns) {
    if (names.has(name)) {
      throw new JournalError('UNSUPPORTED_TYPE', `Column "${path}" occurs twice, which Parquet cannot hold.`);
    }
    names.add(name);
  }
}

/** Parquet has no unit of seconds, so other readers would take such a column for plain integers. */
function asMilliseconds(spec: ColumnSpec, type: DataType): Cast {
  const toSeconds = (value: bigint) => {
    if (value % 1000n === 0n) return value / 1000n;
    throw valueOutOfRange(spec, value, `but the file's ${GIVEN_SCHEMA_KEY} metadata says that it has whole seconds.`);
  };
  return {
    type,
    convert: mapIntegers(spec, spec.width, (value) => value * 1000n),
    restore: mapIntegers(spec, spec.width, toSeconds),
  };
}

/** Parquet has no group without fields, so such a struct is stored as the JSON text `{}`. */
function asEmptyObjects(): Cast {
  return {
    type: new Utf8(),
    metadata: extensionMetadata(JSON_EXTENSION),
    convert: (column) =>
      Object.assign(column.derive(), {
        offsets: Int32Array.from({ length: column.length + 1 }, (_, row) => row * 2),
        values: Buffer.alloc(column.length * 2, '{}'),
      }),
    restore: (column) =>
      Object.assign(new Column(column.length), { nullCount: column.nullCount, validity: column.validity }),
  };
}

/** Gives the child of a list or map the name that Parquet prescribes for it. */
function withChildName({ type }: ColumnSpec, [child]: FieldLike[], name: string): Cast {
  return { type: withFields(type, [{ ...child!, name }]) };
}

function castForParquet(spec: ColumnSpec, children: FieldLike[]): Cast | undefined {
  const { unit, timezone, precision, scale, bitWidth } = parametersOf(spec.type);
  switch (spec.type.typeId) {
    case Type.Union:
    case Type.Interval:
      return refuse(spec);
    case Type.Struct:
      checkDistinct(spec.children);
      return spec.children.length === 0 ? asEmptyObjects() : undefined;
    case Type.FixedSizeBinary:
      return spec.width === 0 ? refuse(spec) : undefined;
    case Type.FixedSizeList:
      return spec.width === 0 ? refuse(spec) : withChildName(spec, children, 'element');
    case Type.List:
    case Type.LargeList:
      return withChildName(spec, children, 'element');
    case Type.Map:
      return withChildName(spec, children, 'key_value');
    case Type.Decimal:
      if (scale < 0 || scale > precision || precision < 1 || precision > MAX_DECIMAL_DIGITS[bitWidth]!) {
        refuse(spec, 'Cast it to a decimal whose scale lies between 0 and its precision.');
      }
      // Polars reads only 128-bit decimals.
      return precision <= 38 ? asDecimal128(spec) : { type: spec.type, convert: checkPrecision(spec) };
    case Type.Timestamp:
      return unit === TimeUnit.SECOND ? asMilliseconds(spec, new Timestamp(TimeUnit.MILLISECOND, timezone)) : undefined;
    case Type.Time:
      return unit === TimeUnit.SECOND ? asMilliseconds(spec, new TimeMillisecond()) : undefined;
    case Type.Date:
      // JavaScript programs put times of day into 64-bit dates, and a Parquet date would lose them.
      return unit === DateUnit.MILLISECOND ? { type: new Timestamp(TimeUnit.MILLISECOND) } : undefined;
    default:
      return undefined;
  }
}

/**
 * Maps `spec` to the types that a Parquet file stores, or throws `UNSUPPORTED_TYPE`. Dictionaries are decoded: Parquet
 * builds its own for each row group, and parquet-wasm cannot read back one that has outgrown its index type.
 */
export function storedTypes(spec: TableSpec): Retyped {
  if (spec.columns.length === 0)
    throw new JournalError('UNSUPPORTED_TYPE', 'A Parquet file needs at least one column.');
  checkDistinct(spec.columns);
  return retype(spec, castForParquet);
}

function signatureOf({ columns }: TableSpec): string {
  return JSON.stringify(columns.map(({ name, type }) => [name, describeType(type)]));
}

const namesOf = ({ name, children }: ColumnSpec): unknown[] => [name, children.map(namesOf)];

export function isStoredAsGiven(stored: TableSpec, given: TableSpec): boolean {
  const [storedNames, givenNames] = [stored, given].map(({ columns }) => JSON.stringify(columns.map(namesOf)));
  return storedNames === givenNames && signatureOf(stored) === signatureOf(given);
}

/**
 * Parquet loses the order of a dictionary, so an ordered one is restored as unordered, with Int32 indices for room to
 * grow.
 */
function withoutOrder(spec: ColumnSpec): FieldLike {
  if (!spec.dictionary) return { ...spec, type: withFields(spec.type, spec.children.map(withoutOrder)) };
  const { values, isOrdered } = spec.dictionary;
  const indices = isOrdered ? new Int32() : (spec.type as Dictionary).indices;
  return { ...spec, type: new Dictionary(withoutOrder(values).type, indices, 0, false) };
}

export interface Restorer {
  readonly spec: TableSpec;
  restore(batch: Batch): Batch[];
}

/**
 * Restores the original types of a file that we wrote. Returns undefined if the stored schema no longer matches its
 * columns.
 */
export function givenTypes(stored: TableSpec, encodedSchema: string): Restorer | undefined {
  const given = decodeIpc(Buffer.concat([Buffer.from(encodedSchema, 'base64'), END_OF_STREAM]))[0]!.spec;
  const retyped = storedTypes(given);
  // Other tools may change the columns and keep the metadata.
  if (signatureOf(retyped.spec) !== signatureOf(stored)) return undefined;
  const spec = new TableSpec(given.columns.map(withoutOrder), stored.metadata);
  const conform = conformer(retype(given, () => undefined).spec, spec);
  return { spec, restore: (batch) => conform(retyped.restore(batch)) };
}
