import { malformed } from '../base/error.ts';

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/**
 * Reads the flatbuffer between `start` and `end` in `bytes`. It checks the bounds of every access, which the generated
 * readers do not. A table or vector is identified by its position in `bytes`, and 0 means that it is absent.
 */
export class Flatbuffer {
  readonly root: number;
  readonly #bytes: Uint8Array;
  readonly #start: number;
  readonly #end: number;

  constructor(bytes: Uint8Array, start: number, end: number) {
    this.#bytes = bytes;
    this.#start = start;
    this.#end = end;
    this.root = this.#pointer(start);
  }

  int32At(position: number): number {
    this.#check(position, 4);
    return readInt32(this.#bytes, position);
  }

  /** The result is inexact above 2^53, which no valid count reaches. */
  int64At(position: number): number {
    const high = this.int32At(position + 4);
    const low = this.int32At(position);
    return high === 0 && low >= 0 ? low : high * 2 ** 32 + (low >>> 0);
  }

  /** The position of the field in `slot` of `table`, or 0 if it is absent. */
  locate(table: number, slot: number): number {
    if (table === 0) return 0;
    const vtable = table - this.int32At(table);
    const slotPosition = 4 + slot * 2;
    const offset = slotPosition < this.#uint16At(vtable) ? this.#uint16At(vtable + slotPosition) : 0;
    return offset === 0 ? 0 : table + offset;
  }

  uint8(table: number, slot: number): number {
    const position = this.locate(table, slot);
    if (position === 0) return 0;
    this.#check(position, 1);
    return this.#bytes[position]!;
  }

  uint16(table: number, slot: number, fallback = 0): number {
    const position = this.locate(table, slot);
    return position === 0 ? fallback : this.#uint16At(position);
  }

  int32(table: number, slot: number, fallback = 0): number {
    const position = this.locate(table, slot);
    return position === 0 ? fallback : this.int32At(position);
  }

  int64(table: number, slot: number): number {
    const position = this.locate(table, slot);
    return position === 0 ? 0 : this.int64At(position);
  }

  /** The position of the table, vector or string that the field in `slot` points to. */
  follow(table: number, slot: number): number {
    const position = this.locate(table, slot);
    return position === 0 ? 0 : this.#pointer(position);
  }

  /** The length of a vector. It checks that the elements, which start 4 bytes in, are all inside the buffer. */
  count(vector: number, elementBytes: number): number {
    if (vector === 0) return 0;
    const count = this.int32At(vector) >>> 0;
    this.#check(vector + 4, count * elementBytes);
    return count;
  }

  /** Calls `read` with the position of each element of the vector in `slot`, and returns the results. */
  map<T>(table: number, slot: number, elementBytes: number, read: (position: number) => T): T[] {
    const vector = this.follow(table, slot);
    return Array.from({ length: this.count(vector, elementBytes) }, (_, at) => read(vector + 4 + at * elementBytes));
  }

  mapTables<T>(table: number, slot: number, read: (table: number) => T): T[] {
    return this.map(table, slot, 4, (position) => read(this.#pointer(position)));
  }

  string(table: number, slot: number): string {
    const vector = this.follow(table, slot);
    const bytes = this.#bytes.subarray(vector + 4, vector + 4 + this.count(vector, 1));
    try {
      return utf8.decode(bytes);
    } catch {
      throw malformed('a name or a piece of metadata is not valid UTF-8');
    }
  }

  #pointer(position: number): number {
    const distance = this.int32At(position);
    this.#check(distance > 0 ? position + distance : -1, 4);
    return position + distance;
  }

  #uint16At(position: number): number {
    this.#check(position, 2);
    return this.#bytes[position]! | (this.#bytes[position + 1]! << 8);
  }

  #check(position: number, length: number): void {
    if (position < this.#start || position + length > this.#end) throw malformed('its metadata points outside itself');
  }
}

export function readInt32(bytes: Uint8Array, position: number): number {
  return bytes[position]! | (bytes[position + 1]! << 8) | (bytes[position + 2]! << 16) | (bytes[position + 3]! << 24);
}
