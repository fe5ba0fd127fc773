import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { DateUnit, IntervalUnit, Precision, TimeUnit, Type, UnionMode } from 'apache-arrow';
import { describe, test } from 'vitest';
import { type Plain, type PlainRow, plainNumber, plainSchema, TEXT_TYPES } from './plain.ts';

const FOLDER = fileURLToPath(new URL('../../../../../shared/arrow-gold', import.meta.url));

export interface GoldCase {
  /** Such as `1.0.0-littleendian/generated_union`. */
  readonly name: string;
  readonly streamPath: string;
  readonly filePath: string;
  /** What the stream or file at `path` holds, as `plainSchema` and `plainRows` give it. */
  expected(path?: string): { schema: ReturnType<typeof plainSchema>; rows: PlainRow[] };
}

/** The Arrow project's integration files; none if their folder is absent. */
export function goldCases(): GoldCase[] {
  const paths = existsSync(FOLDER) ? readdirSync(FOLDER, { recursive: true, encoding: 'utf8' }).sort() : [];
  return paths
    .filter((path) => path.endsWith('.json.gz'))
    .map((path) => path.slice(0, -'.json.gz'.length))
    .map((name) => ({
      name,
      streamPath: join(FOLDER, `${name}.stream`),
      filePath: join(FOLDER, `${name}.arrow_file`),
      expected: (path) => readExpected(join(FOLDER, `${name}.json.gz`), path),
    }));
}

/** Defines tests for each case. Without the files it shows one skipped test, which ARROW_GOLD_REQUIRED fails. */
export function describeGold(title: string, define: (gold: GoldCase) => void): void {
  const cases = goldCases();
  describe(title, () => {
    for (const gold of cases) describe(gold.name, () => define(gold));
    if (cases.length > 0) return;
    test.runIf(process.env.ARROW_GOLD_REQUIRED)('needs the Arrow integration files in ../shared/arrow-gold', () => {
      throw new Error(`ARROW_GOLD_REQUIRED is set, but ${FOLDER} holds no cases.`);
    });
  });
}

const TYPE_IDS = new Map(Object.entries(Type).map(([name, id]) => [name.toLowerCase(), id]));
const UNITS = { date: DateUnit, interval: IntervalUnit };

function readMetadata(pairs = []) {
  return new Map(pairs.map(({ key, value }) => [key, value]));
}

/** A type with the properties that apache-arrow gives it. */
function readType(json, children) {
  const isFloat = json.name === 'floatingpoint';
  const typeId = isFloat ? Type.Float : TYPE_IDS.get(json.name.endsWith('listview') ? 'list' : json.name);
  if (typeId === undefined) throw new Error(`No reader for the type ${json.name}.`);
  return {
    bitWidth: 128,
    ...json,
    typeId,
    children,
    precision: isFloat ? Precision[json.precision] : json.precision,
    unit: (UNITS[json.name] ?? TimeUnit)[json.unit],
    mode: json.mode === 'DENSE' ? UnionMode.Dense : UnionMode.Sparse,
  };
}

function readField({ name, type, nullable, children, dictionary, metadata }) {
  const values = type.name === 'runendencoded' ? readField(children[1]).type : readType(type, children.map(readField));
  const encoded = dictionary && {
    ...dictionary,
    typeId: Type.Dictionary,
    indices: readType(dictionary.indexType, []),
    dictionary: values,
  };
  return { name, nullable, type: encoded ?? values, metadata: readMetadata(metadata) };
}

/** The files hold 64-bit integers as strings. One that `JSON.parse` may have rounded is refused. */
function integerOf(json): bigint {
  if (typeof json === 'number' && !Number.isSafeInteger(json)) throw new Error(`${json} is not exact.`);
  return BigInt(json);
}

function bitsOf(type, json): bigint {
  if (type.typeId === Type.Float) {
    if (type.precision === Precision.DOUBLE) return new BigUint64Array(Float64Array.of(json).buffer)[0]!;
    if (type.precision === Precision.SINGLE) return BigInt(new Uint32Array(Float32Array.of(json).buffer)[0]!);
    throw new Error('No reader for half floats.');
  }
  if (typeof json !== 'object') return integerOf(json);
  const parts = 'months' in json ? [json.months, json.days, json.nanoseconds] : [json.days, json.milliseconds];
  return parts.map(integerOf).reduceRight((bits, part) => (bits << 32n) | BigInt.asUintN(32, part));
}

function readValue(type, column, children: Plain[][], row: number): Plain {
  const isText = TEXT_TYPES.includes(type.typeId);
  switch (type.typeId) {
    case Type.Null:
      return null;
    case Type.Bool:
    case Type.Utf8:
    case Type.LargeUtf8:
      return column.DATA[row];
    case Type.Binary:
    case Type.LargeBinary:
    case Type.FixedSizeBinary:
      return column.DATA[row].toLowerCase();
    case Type.Utf8View:
    case Type.BinaryView: {
      const { INLINED, BUFFER_INDEX, OFFSET, SIZE } = column.VIEWS[row];
      if (INLINED !== undefined) return isText ? INLINED : INLINED.toLowerCase();
      const heap = Buffer.from(column.VARIADIC_DATA_BUFFERS[BUFFER_INDEX], 'hex');
      return heap.toString(isText ? 'utf8' : 'hex', OFFSET, OFFSET + SIZE);
    }
    case Type.List:
    case Type.LargeList:
    case Type.Map:
      if (column.SIZE) return children[0]!.slice(Number(column.OFFSET[row])).slice(0, Number(column.SIZE[row]));
      return children[0]!.slice(Number(column.OFFSET[row]), Number(column.OFFSET[row + 1]));
    case Type.FixedSizeList:
      return children[0]!.slice(row * type.listSize, (row + 1) * type.listSize);
    case Type.Struct:
      return children.map((values) => values[row]!);
    case Type.Union: {
      const typeId = column.TYPE_ID[row];
      return { typeId, value: children[type.typeIds.indexOf(typeId)]![column.OFFSET?.[row] ?? row]! };
    }
    default:
      return plainNumber(type, bitsOf(type, column.DATA[row]));
  }
}

function readColumn(type, column, dictionaries): Plain[] {
  const eachRow = (read: (row: number) => Plain) =>
    Array.from({ length: column.count }, (_, row) => (column.VALIDITY?.[row] === 0 ? null : read(row)));
  if (column.children?.[0]?.name === 'run_ends') {
    const values = readColumn(type, column.children[1], dictionaries);
    return eachRow((row) => values[column.children[0].DATA.findIndex((end) => row < Number(end))]!);
  }
  if (type.typeId === Type.Dictionary) {
    const { data } = dictionaries.find(({ id }) => id === type.id);
    const entries = readColumn(type.dictionary, data.columns[0], dictionaries);
    return eachRow((row) => entries[Number(column.DATA[row])]!);
  }
  const children = type.children.map((child, at) => readColumn(child.type, column.children[at], dictionaries));
  return eachRow((row) => readValue(type, column, children, row));
}

function readExpected(jsonPath: string, dataPath = '') {
  let json = gunzipSync(readFileSync(jsonPath)).toString();
  // This stream, unlike its file and its JSON, was written with the usual names for the parts of a map.
  if (dataPath.endsWith('map_non_canonical.stream')) json = json.replace(/"some_(entries|key|value)"/g, '"$1"');
  const { schema, batches, dictionaries } = JSON.parse(json);
  const fields = schema.fields.map(readField);
  const rows = batches.flatMap(({ count, columns }) => {
    const values = fields.map(({ type }, at) => readColumn(type, columns[at], dictionaries));
    return Array.from({ length: count }, (_, row) => values.map((column) => column[row]));
  });
  return { schema: plainSchema({ fields, metadata: readMetadata(schema.metadata) }), rows };
}
