import { Type, UnionMode } from 'apache-arrow';

/**
 * A value, exactly, in a form that `toEqual` compares.
 *
 * | type                           | value                                                      |
 * |--------------------------------|------------------------------------------------------------|
 * | integers, times, intervals     | the stored integer: a number up to 32 bits, else a bigint  |
 * | floats                         | their bits, as an unsigned integer in the same way         |
 * | decimals                       | the unscaled bigint                                        |
 * | text, binary                   | a string, a string of hex digits                           |
 * | lists, structs, maps           | an array of items, of members, of `[key, value]`           |
 * | unions                         | `{ typeId, value }`                                        |
 * | dictionaries                   | the value that the index points to                         |
 */
export type Plain = null | boolean | number | bigint | string | Plain[] | { typeId: number; value: Plain };

/** One value for each column, by position, since names can repeat. */
export type PlainRow = Plain[];

export const TEXT_TYPES = [Type.Utf8, Type.LargeUtf8, Type.Utf8View];

/** The bytes that one value takes, for the types that are stored as one integer or float. */
export function numberBytes(type): number | undefined {
  if ([Type.Int, Type.Time, Type.Decimal].includes(type.typeId)) return type.bitWidth / 8;
  if (type.typeId === Type.Float) return [2, 4, 8][type.precision];
  if (type.typeId === Type.Date || type.typeId === Type.Interval) return [4, 8, 16][type.unit];
  return type.typeId === Type.Timestamp || type.typeId === Type.Duration ? 8 : undefined;
}

/** The plain value of a number whose bits are the low bits of `bits`. */
export function plainNumber(type, bits: bigint): number | bigint {
  const width = numberBytes(type)! * 8;
  const isUnsigned = type.typeId === Type.Float || (type.typeId === Type.Int && !type.isSigned);
  const value = isUnsigned ? BigInt.asUintN(width, bits) : BigInt.asIntN(width, bits);
  return width > 32 || type.typeId === Type.Decimal ? value : Number(value);
}

function bytesAt(view, start: number, length: number): Buffer {
  if (length === 0) return Buffer.alloc(0);
  if (!(start >= 0 && start + length <= view.byteLength)) throw new RangeError('A value lies outside its buffer.');
  return Buffer.from(view.buffer, view.byteOffset + start, length);
}

function numberAt(type, values, row: number) {
  const width = numberBytes(type)!;
  const bits = bytesAt(values, row * width, width).reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  return plainNumber(type, bits);
}

function viewAt(data, row: number): Buffer {
  const view = bytesAt(data.values, row * 16, 16);
  const size = view.readInt32LE(0);
  if (size <= 12) return view.subarray(4, 4 + size);
  const bytes = bytesAt(data.variadicBuffers[view.readInt32LE(8)], view.readInt32LE(12), size);
  if (bytes.readInt32LE(0) !== view.readInt32LE(4)) throw new Error('A view has the wrong prefix.');
  return bytes;
}

function entryAt(chunks, index: number): Plain {
  let row = index;
  for (const chunk of chunks) {
    if (row < chunk.length) return valueAt(chunk, row);
    row -= chunk.length;
  }
  throw new RangeError('An index points outside its dictionary.');
}

function valuesOf(data, start: number, end: number): Plain[] {
  return Array.from({ length: end - start }, (_, at) => valueAt(data, start + at));
}

function valueAt(data, row: number): Plain {
  if (!(row >= 0 && row < data.length)) throw new RangeError(`Row ${row} lies outside its column.`);
  const { type, values, children } = data;
  const bit = (bitmap) => ((bytesAt(bitmap, (data.offset + row) >> 3, 1)[0]! >> ((data.offset + row) & 7)) & 1) === 1;
  const offset = (at: number) => Number(data.valueOffsets[at]);
  const show = (bytes: Buffer) => bytes.toString(TEXT_TYPES.includes(type.typeId) ? 'utf8' : 'hex');
  if (type.typeId === Type.Null) return null;
  if (type.typeId === Type.Union) {
    const typeId = data.typeIds[row];
    const child = children[type.typeIds.indexOf(typeId)];
    return { typeId, value: valueAt(child, type.mode === UnionMode.Dense ? offset(row) : row) };
  }
  if (data.nullCount !== 0 && data.nullBitmap?.length > 0 && !bit(data.nullBitmap)) return null;
  if (numberBytes(type)) return numberAt(type, values, row);
  switch (type.typeId) {
    case Type.Bool:
      return bit(values);
    case Type.FixedSizeBinary:
      return show(bytesAt(values, row * type.byteWidth, type.byteWidth));
    case Type.Utf8View:
    case Type.BinaryView:
      return show(viewAt(data, row));
    case Type.List:
    case Type.LargeList:
    case Type.Map:
      return valuesOf(children[0], offset(row), offset(row + 1));
    case Type.FixedSizeList:
      return valuesOf(children[0], row * type.listSize, (row + 1) * type.listSize);
    case Type.Struct:
      return children.map((child) => valueAt(child, row));
    case Type.Dictionary:
      return entryAt(data.dictionary.data, Number(numberAt(type.indices, values, row)));
    default:
      return show(bytesAt(values, offset(row), offset(row + 1) - offset(row)));
  }
}

/** The rows of a Table, a RecordBatch or an array of either, read from the buffers. */
export function plainRows(source): PlainRow[] {
  if (Array.isArray(source)) return source.flatMap(plainRows);
  if (source.batches) return plainRows(source.batches);
  return Array.from({ length: source.data.length }, (_, row) => source.data.children.map((data) => valueAt(data, row)));
}

const PARAMETERS = {
  [Type.Int]: ['bitWidth', 'isSigned'],
  [Type.Float]: ['precision'],
  [Type.Decimal]: ['bitWidth', 'precision', 'scale'],
  [Type.Date]: ['unit'],
  [Type.Time]: ['unit', 'bitWidth'],
  [Type.Timestamp]: ['unit'],
  [Type.Interval]: ['unit'],
  [Type.Duration]: ['unit'],
  [Type.FixedSizeBinary]: ['byteWidth'],
  [Type.FixedSizeList]: ['listSize'],
  [Type.Map]: ['keysSorted'],
  [Type.Union]: ['mode'],
};

export function plainType(type) {
  const name = Type[type.typeId];
  if (type.typeId === Type.Dictionary) {
    return { name, indices: plainType(type.indices), values: plainType(type.dictionary), isOrdered: type.isOrdered };
  }
  return {
    name,
    ...Object.fromEntries((PARAMETERS[type.typeId] ?? []).map((key) => [key, type[key]])),
    ...(type.timezone && { timezone: type.timezone }),
    ...(type.typeId === Type.Union && { typeIds: Array.from(type.typeIds) }),
    ...(type.children?.length > 0 && { children: type.children.map(plainField) }),
  };
}

function plainField({ name, type, nullable, metadata }) {
  return { name, type: plainType(type), nullable, metadata: Array.from(metadata ?? []).sort() };
}

/** Everything that a schema means: names, types, nullability and metadata, but not dictionary ids. */
export function plainSchema({ fields, metadata }) {
  return { fields: fields.map(plainField), metadata: Array.from(metadata ?? []).sort() };
}
