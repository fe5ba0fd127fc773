import { asDecimal128, type Cast, mapIntegers, unsupportedType, withFields } from '@arrow-journal/formats';
import {
  bytesOf,
  type Column,
  type ColumnSpec,
  decodeFloat16,
  type FieldLike,
  parametersOf,
  TIME_UNITS,
  viewAs,
} from '@arrow-journal/ipc';
import {
  Binary,
  DateUnit,
  Decimal,
  Field,
  Float32,
  Int,
  Int64,
  List,
  Null,
  Precision,
  Timestamp,
  TimeUnit,
  Type,
  Utf8,
} from 'apache-arrow';

/** How to publish nanosecond timestamps. Delta's timestamps have only microsecond precision. */
export type Nanoseconds = 'truncate' | 'integer';

const NANOSECONDS_PER_MICROSECOND = TIME_UNITS[TimeUnit.MICROSECOND].nanoseconds;
const ANY_LIST = new List(new Field('element', new Null()));

export function floorDivide(value: bigint, divisor: bigint): bigint {
  return value / divisor - (value % divisor < 0n ? 1n : 0n);
}

/** Unsigned integers become signed ones of twice the width. */
function widenUnsigned({ width }: ColumnSpec): Cast {
  const convert = (column: Column) => {
    const source = column.values;
    const values = new Uint8Array(column.length * width * 2);
    for (let row = 0; row < column.length; row++) {
      for (let byte = 0; byte < width; byte++) values[row * width * 2 + byte] = source[row * width + byte]!;
    }
    return Object.assign(column.derive(), { values });
  };
  return { type: width === 8 ? new Decimal(0, 20, 128) : new Int(true, (width * 16) as 64), convert };
}

function widenHalves(column: Column): Column {
  const values = bytesOf(Float32Array.from(viewAs(Uint16Array, column.values), decodeFloat16));
  return Object.assign(column.derive(), { values });
}

/** Adds an offsets buffer, which turns a fixed-size binary or list column into a variable-size one. */
function addOffsets({ width }: ColumnSpec): Cast['convert'] {
  return (column) =>
    Object.assign(column.derive(), { offsets: new Int32Array(column.length + 1).map((_, row) => row * width) });
}

function toMicroseconds(spec: ColumnSpec, unit: TimeUnit, nanoseconds: Nanoseconds | undefined): Cast {
  const type = new Timestamp(TimeUnit.MICROSECOND, parametersOf(spec.type).timezone ? 'UTC' : null);
  if (unit === TimeUnit.MICROSECOND) return { type };
  if (unit !== TimeUnit.NANOSECOND) {
    const factor = TIME_UNITS[unit].nanoseconds / NANOSECONDS_PER_MICROSECOND;
    return { type, convert: mapIntegers(spec, 8, (value) => value * factor) };
  }
  if (nanoseconds === 'integer') return { type: new Int64() };
  if (nanoseconds === 'truncate')
    return { type, convert: mapIntegers(spec, 8, (value) => floorDivide(value, NANOSECONDS_PER_MICROSECOND)) };
  const choices = '"truncate" to drop the last three digits, or to "integer" to keep them in a long';
  throw unsupportedType(
    spec,
    `but Delta Lake's timestamps hold microseconds. Set the option nanoseconds to ${choices}.`,
  );
}

/** Returns the cast from a field's type to the Arrow type that Delta stores, or undefined if none is needed. */
export function castForDelta(spec: ColumnSpec, children: FieldLike[], nanoseconds?: Nanoseconds): Cast | undefined {
  const { isSigned, precision, scale, unit } = parametersOf(spec.type);
  if (spec.layout === 'bytes') return { type: spec.isText ? new Utf8() : new Binary() };
  switch (spec.type.typeId) {
    case Type.Bool:
    case Type.Map:
      return undefined;
    case Type.Int:
      return isSigned ? undefined : widenUnsigned(spec);
    case Type.Float:
      return precision === Precision.HALF ? { type: new Float32(), convert: widenHalves } : undefined;
    case Type.Date:
      // Date64 becomes a timestamp, because JavaScript programs often store a time of day in it.
      return unit === DateUnit.DAY ? undefined : toMicroseconds(spec, TimeUnit.MILLISECOND, nanoseconds);
    case Type.Timestamp:
      return toMicroseconds(spec, unit, nanoseconds);
    case Type.FixedSizeBinary:
      return { type: new Binary(), convert: addOffsets(spec) };
    case Type.List:
    case Type.LargeList:
      return { type: withFields(ANY_LIST, children) };
    case Type.FixedSizeList:
      return { type: withFields(ANY_LIST, children), convert: addOffsets(spec) };
    case Type.Decimal:
      if (precision >= 1 && precision <= 38 && scale >= 0 && scale <= precision) return asDecimal128(spec);
      break;
    case Type.Struct:
      if (children.length > 0) return undefined;
  }
  throw unsupportedType(spec, 'for which Delta Lake has no type. Leave it out with the option columns.');
}
