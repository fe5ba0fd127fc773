import { type Data, makeData, RecordBatch, type Schema, Struct, Type, UnionMode, Vector } from 'apache-arrow';
import { numberBytes, type Plain, type PlainRow, plainNumber, TEXT_TYPES } from './plain.ts';
import type { Random } from './random.ts';

/** Values are chosen first and then laid out, so that they do not depend on any reader. */
interface Sample {
  data: Data;
  values: Plain[];
}

/** What `makeData` needs beside the type, length and validity, and the value of each row if it is valid. */
type Layout = (random: Random, type, length: number, valid: boolean[]) => { buffers: object; values: Plain[] };

const WORDS = [
  '',
  'a',
  'b',
  'twelve bytes',
  'thirteen byte',
  '\ufeffmark',
  'ü',
  '日本語のテキスト',
  '🙂',
  'nul\0',
  'x'.repeat(90),
];
/** Negative zero, infinity, and quiet and signalling NaNs with payloads, by width in bytes. */
const ODD_FLOATS = {
  2: [0x8000n, 0x7c00n, 0x7e01n, 0xfc01n],
  4: [0x80000000n, 0x7f800000n, 0x7fc00123n, 0xff800001n],
  8: [0x8000000000000000n, 0x7ff0000000000000n, 0x7ff8000000000123n, 0xfff0000000000001n],
};

const times = <T>(length: number, make: (at: number) => T) => Array.from({ length }, (_, at) => make(at));
const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

function packBits(random: Random, bits: boolean[]): Uint8Array {
  const bitmap = random.bytes(Math.ceil(bits.length / 8));
  for (const [at, bit] of bits.entries()) {
    bitmap[at >> 3] = (bitmap[at >> 3]! & ~(1 << (at & 7))) | (Number(bit) << (at & 7));
  }
  return bitmap;
}

function packNumbers(numbers: bigint[], width: number): Uint8Array {
  return new Uint8Array(numbers.length * width).map((_, at) =>
    Number((numbers[Math.floor(at / width)]! >> BigInt((at % width) * 8)) & 255n),
  );
}

function packOffsets(type, first: number, sizes: number[]) {
  const offsets = [first];
  for (const size of sizes) offsets.push(offsets.at(-1)! + size);
  const isLarge = [Type.LargeUtf8, Type.LargeBinary, Type.LargeList].includes(type.typeId);
  return { offsets, valueOffsets: isLarge ? BigInt64Array.from(offsets, BigInt) : Int32Array.from(offsets) };
}

const numbers: Layout = (random, type, length) => {
  const width = numberBytes(type)!;
  const bits = times(length, () => {
    if (random.chance(0.3))
      return type.typeId === Type.Float ? random.pick(ODD_FLOATS[width]) : BigInt(random.int(-1, 2));
    const any = BigInt(`0x${hex(random.bytes(width))}`);
    return type.typeId === Type.Decimal ? BigInt.asIntN(width * 8, any) % 10n ** BigInt(type.precision) : any;
  }) as bigint[];
  return { buffers: { data: packNumbers(bits, width) }, values: bits.map((each) => plainNumber(type, each)) };
};

function randomStrings(random: Random, type, valid: boolean[]) {
  const isText = TEXT_TYPES.includes(type.typeId);
  const hasGarbage = random.chance(0.3);
  const word = () => random.pick(WORDS) + (random.chance(0.5) ? random.int(0, 999) : '');
  const strings = valid.map((isValid) =>
    Buffer.from(isText && (isValid || !hasGarbage) ? word() : random.bytes(random.pick([0, 1, 5, 12, 13, 60]))),
  );
  return { strings, values: strings.map((bytes) => bytes.toString(isText ? 'utf8' : 'hex')) };
}

const strings: Layout = (random, type, _, valid) => {
  const { strings, values } = randomStrings(random, type, valid);
  const unused = random.bytes(random.pick([0, 0, 5]));
  const { valueOffsets } = packOffsets(
    type,
    unused.length,
    strings.map((bytes) => bytes.length),
  );
  return { buffers: { valueOffsets, data: new Uint8Array(Buffer.concat([unused, ...strings, unused])) }, values };
};

const views: Layout = (random, type, length, valid) => {
  const { strings, values } = randomStrings(random, type, valid);
  const heaps = times(random.int(1, 3), () => Buffer.from(random.bytes(random.int(0, 4))));
  const views = Buffer.alloc(length * 16);
  for (const [row, bytes] of strings.entries()) {
    views.writeInt32LE(bytes.length, row * 16);
    bytes.copy(views, row * 16 + 4, 0, 12);
    if (bytes.length <= 12) continue;
    const heap = random.int(0, heaps.length - 1);
    views.writeInt32LE(valid[row] ? heap : 99, row * 16 + 8);
    views.writeInt32LE(heaps[heap]!.length, row * 16 + 12);
    heaps[heap] = Buffer.concat([heaps[heap]!, bytes]);
  }
  return { buffers: { views, variadicBuffers: heaps.map((heap) => new Uint8Array(heap)) }, values };
};

const lists: Layout = (random, type, length) => {
  const { offsets, valueOffsets } = packOffsets(
    type,
    random.int(0, 2),
    times(length, () => random.int(0, 3)),
  );
  const items = sample(random, type.children[0], offsets[length]! + random.int(0, 2));
  const values = times(length, (row) => items.values.slice(offsets[row], offsets[row + 1]));
  return { buffers: { valueOffsets, child: items.data }, values };
};

const fixedLists: Layout = (random, { children, listSize }, length, valid) => {
  const items = sample(random, children[0], length * listSize, (item) => !valid[Math.floor(item / listSize)]);
  const values = times(length, (row) => items.values.slice(row * listSize, (row + 1) * listSize));
  return { buffers: { child: items.data }, values };
};

const structs: Layout = (random, type, length, valid) => {
  const members: Sample[] = type.children.map((child) => sample(random, child, length, (row) => !valid[row]));
  const values = times(length, (row) => members.map((member) => member.values[row]!));
  return { buffers: { children: members.map(({ data }) => data) }, values };
};

const unions: Layout = (random, type, length) => {
  const chosen = times(length, () => random.int(0, type.children.length - 1));
  const isDense = type.mode === UnionMode.Dense;
  const ends = type.children.map(() => 0);
  // The rows of a dense union may skip values of a child, or share one.
  const offsets = chosen.map((child, row) => {
    ends[child] += random.pick([1, 1, 1, 0, 2]);
    return isDense ? ends[child] : row;
  });
  const members = type.children.map((child, at) => sample(random, child, isDense ? ends[at] + 1 : length));
  const typeIds = Int8Array.from(chosen, (child) => type.typeIds[child]);
  return {
    buffers: { typeIds, valueOffsets: Int32Array.from(offsets), children: members.map(({ data }) => data) },
    values: chosen.map((child, row) => ({ typeId: typeIds[row]!, value: members[child].values[offsets[row]] })),
  };
};

function holdsDictionary(type): boolean {
  return type.typeId === Type.Dictionary || (type.children ?? []).some((child) => holdsDictionary(child.type));
}

function dictionaries(random: Random, { type, nullable }, valid: boolean[]) {
  const sizes = random.pick(
    holdsDictionary(type.dictionary)
      ? [[1], [3], [12]]
      : [[1], [3], [6], [2, 3], [4, 0, 1], type.dictionary.children?.length ? [70] : [40, 60]],
  );
  const chunks = sizes.map((size) => sample(random, { type: type.dictionary, nullable }, size));
  const entries = chunks.flatMap((chunk) => chunk.values);
  const indices = valid.map((isValid) => (isValid ? random.int(0, entries.length - 1) : random.pick([0, -1, 120])));
  const data = packNumbers(indices.map(BigInt), type.indices.bitWidth / 8);
  const dictionary = new Vector(chunks.map((chunk) => chunk.data));
  return { buffers: { data, dictionary }, values: indices.map((index) => entries[index]!) };
}

const LAYOUTS: Partial<Record<Type, Layout>> = {
  [Type.Null]: (_, __, length) => ({ buffers: {}, values: times(length, () => null) }),
  [Type.Bool]: (random, _, length) => {
    const values = times(length, () => random.chance(0.5));
    return { buffers: { data: packBits(random, values) }, values };
  },
  [Type.FixedSizeBinary]: (random, { byteWidth }, length) => {
    const data = random.bytes(length * byteWidth);
    const values = times(length, (row) => hex(data.subarray(row * byteWidth, (row + 1) * byteWidth)));
    return { buffers: { data }, values };
  },
  [Type.Utf8View]: views,
  [Type.BinaryView]: views,
  [Type.List]: lists,
  [Type.LargeList]: lists,
  [Type.Map]: lists,
  [Type.FixedSizeList]: fixedLists,
  [Type.Struct]: structs,
  [Type.Union]: unions,
};

/** `isHidden` tells the rows under a null parent, where even a non-nullable field may hold a null. */
function sample(random: Random, field, length: number, isHidden = (_: number) => false): Sample {
  const { type, nullable } = field;
  const nullRate = type.typeId === Type.Union ? 0 : random.pick([0, 0, 0.1, 0.1, 0.3, 0.3, 0.7, 1]);
  const valid = times(length, (row) => !((nullable || isHidden(row)) && random.chance(nullRate)));
  const layout = LAYOUTS[type.typeId] ?? (numberBytes(type) ? numbers : strings);
  const { buffers, values } =
    type.typeId === Type.Dictionary ? dictionaries(random, field, valid) : layout(random, type, length, valid);
  const nullBitmap = valid.includes(false) || random.chance(0.2) ? packBits(random, valid) : undefined;
  return {
    data: makeData({ type, length, nullBitmap, ...buffers }),
    values: values.map((value, row) => (valid[row] ? value : null)),
  };
}

/**
 * A batch laid out as awkwardly as Arrow allows: often a slice of a larger one, with new dictionaries that repeat and
 * chunk their values, and with garbage under nulls and around the buffers. With `whole` it is never a slice, which
 * apache-arrow's own writer gets wrong less often.
 */
export function randomBatch(random: Random, schema: Schema, rows: number, { whole = false } = {}) {
  const isSlice = !whole && random.chance(0.6);
  const [before, after] = isSlice ? [random.int(0, 19), random.int(0, 9)] : [0, 0];
  const columns = schema.fields.map((field) => sample(random, field, before + rows + after));
  const children = columns.map(({ data }) => (isSlice ? data.slice(before, rows) : data));
  return {
    batch: new RecordBatch(schema, makeData({ type: new Struct(schema.fields), length: rows, children })),
    rows: times(rows, (row): PlainRow => columns.map(({ values }) => values[before + row]!)),
  };
}
