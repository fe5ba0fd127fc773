import {
  Dictionary,
  Field,
  Float64,
  Int32,
  Int64,
  makeData,
  RecordBatch,
  Schema,
  Struct,
  Utf8,
  Vector,
} from 'apache-arrow';
import {
  hash,
  KINDS,
  keyOf,
  kindOf,
  MAX_TEXT_BYTES,
  measureOf,
  plainRows,
  type Row,
  TIME_HIGH,
  textByteOf,
  textLengthOf,
} from './rows.ts';

/** The average size of a row in Arrow buffers. */
export const ROW_BYTES = 41.5;

const [INT64, FLOAT64, UTF8] = [new Int64(), new Float64(), new Utf8()];
const KIND = new Dictionary(UTF8, new Int32(), 0);
const SCHEMA = new Schema(
  Object.entries({ time: INT64, key: INT64, value: FLOAT64, text: UTF8, kind: KIND }).map(
    ([name, type]) => new Field(name, type, false),
  ),
);
const KIND_NUMBERS = new Map(KINDS.map((kind, number) => [kind, number]));

/** The benchmark's strings are ASCII, so their lengths are their sizes. */
function stringData(strings: readonly string[]) {
  const valueOffsets = new Int32Array(strings.length + 1);
  for (let at = 0; at < strings.length; at++) valueOffsets[at + 1] = valueOffsets[at]! + strings[at]!.length;
  return makeData({ type: UTF8, length: strings.length, valueOffsets, data: Buffer.from(strings.join('')) });
}

function emptyColumns(length: number) {
  return {
    times: new BigInt64Array(length),
    keys: new BigInt64Array(length),
    values: new Float64Array(length),
    kinds: new Int32Array(length),
  };
}

function assemble(columns: ReturnType<typeof emptyColumns>, texts: ReturnType<typeof stringData>): RecordBatch {
  const { length } = texts;
  const children = [
    makeData({ type: INT64, length, data: columns.times }),
    makeData({ type: INT64, length, data: columns.keys }),
    makeData({ type: FLOAT64, length, data: columns.values }),
    texts,
    makeData({ type: KIND, length, data: columns.kinds, dictionary: new Vector([stringData(KINDS)]) }),
  ];
  return new RecordBatch(SCHEMA, makeData({ type: new Struct(SCHEMA.fields), length, children }));
}

/** A batch that shares no buffer with any other, not even its dictionary. */
export function buildBatch(length: number, rowAt: (index: number) => number): RecordBatch {
  const columns = emptyColumns(length);
  const timeHalves = new Uint32Array(columns.times.buffer);
  const keyHalves = new Uint32Array(columns.keys.buffer);
  const valueOffsets = new Int32Array(length + 1);
  const letters = new Uint8Array(length * MAX_TEXT_BYTES);
  let end = 0;
  for (let index = 0; index < length; index++) {
    const row = rowAt(index);
    const hashed = hash(row);
    timeHalves[2 * index] = row;
    timeHalves[2 * index + 1] = TIME_HIGH;
    keyHalves[2 * index] = keyOf(hashed);
    columns.values[index] = measureOf(hashed);
    columns.kinds[index] = kindOf(hashed);
    for (let at = 0; at < textLengthOf(hashed); at++) letters[end++] = textByteOf(hashed, at);
    valueOffsets[index + 1] = end;
  }
  return assemble(columns, makeData({ type: UTF8, length, valueOffsets, data: letters.slice(0, end) }));
}

/** Yields batches that hold `rows` rows in all. Each is built when it is requested. */
export function* buildBatches(rows: number, rowAt: (position: number) => number): Generator<RecordBatch> {
  const batchRows = 2 ** 14;
  for (let first = 0; first < rows; first += batchRows) {
    yield buildBatch(Math.min(batchRows, rows - first), (index) => rowAt(first + index));
  }
}

/** Builds a batch for stores that return plain values. It is several times as fast as apache-arrow's builders. */
export function batchFromRows(rows: readonly Row[]): RecordBatch {
  const columns = emptyColumns(rows.length);
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index]!;
    columns.times[index] = row[0];
    columns.keys[index] = row[1];
    columns.values[index] = row[2];
    columns.kinds[index] = KIND_NUMBERS.get(row[4]) ?? -1;
  }
  return assemble(columns, stringData(rows.map((row) => row[3])));
}

/** A workload: the rows in each append, and the number of writers. Each writer awaits one append before the next. */
export interface Load {
  readonly rows: number;
  readonly writers: number;
}

/** The prebuilt appends that a measurement cycles through. Appends that are in flight together are distinct objects. */
export class Pool {
  readonly size: number;
  readonly batchRows: number;

  constructor({ rows, writers }: Load, maxRows = 2 ** 19) {
    this.size = Math.max(2 * writers, Math.min(1024, Math.floor(maxRows / rows)));
    this.batchRows = rows;
  }

  /** Maps a position in a store that was filled from this pool to the number of the row that belongs there. */
  readonly rowAt = (position: number): number => position % (this.size * this.batchRows);

  batches(): RecordBatch[] {
    return this.#each((first) => buildBatch(this.batchRows, (index) => first + index));
  }

  plainRows(): Row[][] {
    return this.#each((first) => plainRows(first, this.batchRows));
  }

  #each<Item>(build: (firstRow: number) => Item): Item[] {
    return Array.from({ length: this.size }, (_, slot) => build(slot * this.batchRows));
  }
}
