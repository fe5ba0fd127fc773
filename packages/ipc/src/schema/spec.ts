import { crc32 } from 'node:zlib';
import { type DataType, type Dictionary, type Field, type Schema, Type, UnionMode } from 'apache-arrow';
import { checkSchemaBytes } from '../base/limits.ts';
import { copySchema, type FieldLike, type Metadata, pathOf } from './copy.ts';
import { encodeSchemaMessage } from './encode.ts';
import { parametersOf } from './types.ts';

/** How a type's values are stored in a `Column`. Types that differ only in meaning share a layout. */
export type Layout =
  'null' | 'bits' | 'fixed' | 'bytes' | 'list' | 'fixedList' | 'struct' | 'sparseUnion' | 'denseUnion' | 'dictionary';

/** A field, with the properties that the codecs need computed in advance. */
export interface ColumnSpec extends FieldLike {
  readonly metadata: Metadata;
  /** The dotted path of the field, for error messages. */
  readonly path: string;
  readonly layout: Layout;
  /** Bytes per value or dictionary index, or items per fixed-size list. */
  readonly width: number;
  /** How Arrow addresses the values of a `bytes` or `list` column. */
  readonly addressing: 'int32' | 'int64' | 'view';
  readonly isText: boolean;
  readonly children: readonly ColumnSpec[];
  /** For a union, the index in `children` of each type id, or -1 for an unused id. */
  readonly childOfTypeId: Int8Array | undefined;
  readonly dictionary: DictionarySpec | undefined;
}

export interface DictionarySpec {
  readonly id: number;
  readonly values: ColumnSpec;
  readonly isOrdered: boolean;
  /** How many values the index type can address. */
  readonly capacity: number;
}

function layoutOf(type: DataType): [Layout, width: number] {
  const { bitWidth, precision, unit, byteWidth, listSize, mode } = parametersOf(type);
  switch (type.typeId) {
    case Type.Null:
      return ['null', 0];
    case Type.Bool:
      return ['bits', 0];
    case Type.Int:
    case Type.Time:
    case Type.Decimal:
      return ['fixed', bitWidth / 8];
    case Type.Float:
      return ['fixed', 2 << precision];
    case Type.Date:
    case Type.Interval:
      return ['fixed', 4 << unit];
    case Type.Timestamp:
    case Type.Duration:
      return ['fixed', 8];
    case Type.FixedSizeBinary:
      return ['fixed', byteWidth];
    case Type.List:
    case Type.LargeList:
    case Type.Map:
      return ['list', 0];
    case Type.FixedSizeList:
      return ['fixedList', listSize];
    case Type.Struct:
      return ['struct', 0];
    case Type.Union:
      return [mode === UnionMode.Dense ? 'denseUnion' : 'sparseUnion', 1];
    case Type.Dictionary:
      return ['dictionary', (type as Dictionary).indices.bitWidth / 8];
    default:
      return ['bytes', 0];
  }
}

function addressingOf({ typeId }: DataType): ColumnSpec['addressing'] {
  if (typeId === Type.Utf8View || typeId === Type.BinaryView) return 'view';
  return typeId === Type.LargeUtf8 || typeId === Type.LargeBinary || typeId === Type.LargeList ? 'int64' : 'int32';
}

function indexTypeIds(type: DataType): Int8Array {
  const children = new Int8Array(256).fill(-1);
  for (const [child, typeId] of parametersOf(type).typeIds.entries()) children[typeId] = child;
  return children;
}

function columnSpec(field: FieldLike, path: string, dictionaries: DictionarySpec[]): ColumnSpec {
  const { name, type, nullable } = field;
  const [layout, width] = layoutOf(type);
  let dictionary: DictionarySpec | undefined;
  if (layout === 'dictionary') {
    const { id, indices, isOrdered, dictionary: valueType } = type as Dictionary;
    const values = columnSpec({ name, type: valueType, nullable: true }, path, dictionaries);
    const capacity = 2 ** Math.min(31, indices.bitWidth - Number(indices.isSigned));
    dictionary = dictionaries[id] = { id, values, isOrdered, capacity };
  }
  const children: Field[] = dictionary ? [] : (type.children ?? []);
  return {
    name,
    type,
    nullable,
    metadata: field.metadata ?? new Map(),
    path,
    layout,
    width,
    addressing: addressingOf(type),
    isText: type.typeId === Type.Utf8 || type.typeId === Type.LargeUtf8 || type.typeId === Type.Utf8View,
    children: children.map((child) => columnSpec(child, pathOf(path, child.name), dictionaries)),
    childOfTypeId: type.typeId === Type.Union ? indexTypeIds(type) : undefined,
    dictionary,
  };
}

const hasNullType = (column: ColumnSpec): boolean =>
  column.layout === 'null' || (column.dictionary?.values ?? column).children.some(hasNullType);

/** A validated, immutable schema. It copies the fields that it is given and the schemas that it returns. */
export class TableSpec {
  readonly columns: readonly ColumnSpec[];
  readonly metadata: Metadata;
  /** The dictionaries, by id. Each comes after those nested in its values. */
  readonly dictionaries: readonly DictionarySpec[];
  #message: Uint8Array | undefined;
  #checksum: number | undefined;

  constructor(fields: readonly FieldLike[], metadata?: Metadata | null) {
    const schema = copySchema(fields, metadata);
    const dictionaries: DictionarySpec[] = [];
    this.columns = schema.fields.map((field) => columnSpec(field, field.name, dictionaries));
    this.metadata = schema.metadata;
    this.dictionaries = dictionaries;
  }

  /** Whether a field, at any depth, has the type `Null`, and so can still get another. */
  get hasNullType(): boolean {
    return this.columns.some(hasNullType);
  }

  /** The schema as an IPC message. */
  get message(): Uint8Array {
    this.#message ??= encodeSchemaMessage(this);
    checkSchemaBytes(this.#message.length);
    return this.#message;
  }

  /** Creates a spec whose `message` is the stored bytes, so that it stays the same whichever release encoded it. */
  static stored(fields: readonly FieldLike[], metadata: Metadata, message: Uint8Array): TableSpec {
    const spec = new TableSpec(fields, metadata);
    spec.#message = message;
    return spec;
  }

  /** The CRC-32 of `message`. Stored batches identify their schema by it. */
  get checksum(): number {
    this.#checksum ??= crc32(this.message);
    return this.#checksum;
  }

  select(indices: readonly number[]): TableSpec {
    return new TableSpec(
      indices.map((index) => this.columns[index]!),
      this.metadata,
    );
  }

  /** A fresh copy, which the caller may change. */
  toSchema(): Schema {
    return copySchema(this.columns, this.metadata);
  }
}
