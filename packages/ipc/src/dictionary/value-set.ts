import { randomInt } from 'node:crypto';
import { getBit } from '../base/bits.ts';
import { checkBytes } from '../base/limits.ts';
import type { Column } from '../column/column.ts';
import { type Indices, indicesOf } from '../column/indices.ts';
import { copyBytes } from '../column/views.ts';
import type { ColumnSpec } from '../schema/spec.ts';

/** Random in each process, so that an attacker cannot choose values that collide. Numbering does not depend on it. */
const HASH_SEED = randomInt(2 ** 31);

function grown<T extends Uint8Array | Int32Array>(array: T, length: number): T {
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, array.length * 2));
  larger.set(array);
  return larger;
}

/** Numbers distinct values of any type, in the order that they are added. Values are equal if their bits are equal. */
export class ValueSet {
  size = 0;
  /**
   * The keys of all values, concatenated. A key is the value's bytes, with null marks and lengths to make it
   * unambiguous.
   */
  #keys = new Uint8Array(256);
  #end = 0;
  #starts = new Int32Array(16);
  #hashes = new Int32Array(16);
  /** A hash table with open addressing. A slot holds a value's number plus one, or 0 if it is free. */
  #slots = new Int32Array(32);
  readonly #indices = new WeakMap<Column, Indices>();

  /** Returns the number of the value at `row`. A new value gets the number `size`, and `size` increases by one. */
  add(spec: ColumnSpec, column: Column, row: number): number {
    const start = this.#end;
    this.#writeKey(spec, column, row);
    const hash = this.#hash(start);
    const mask = this.#slots.length - 1;
    let slot = hash & mask;
    for (; this.#slots[slot] !== 0; slot = (slot + 1) & mask) {
      const known = this.#slots[slot]! - 1;
      if (this.#hashes[known] !== hash || !this.#equals(known, start)) continue;
      this.#end = start;
      return known;
    }
    if (this.size + 2 > this.#starts.length) {
      this.#starts = grown(this.#starts, 0);
      this.#hashes = grown(this.#hashes, 0);
    }
    this.#hashes[this.size] = hash;
    this.#slots[slot] = ++this.size;
    this.#starts[this.size] = this.#end;
    if (this.size * 2 > this.#slots.length) this.#rehash();
    return this.size - 1;
  }

  #hash(start: number): number {
    const keys = this.#keys;
    let hash = HASH_SEED;
    for (let at = start; at < this.#end; at++) hash = Math.imul(hash ^ keys[at]!, 0x01000193);
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    return hash ^ (hash >>> 13);
  }

  #equals(known: number, start: number): boolean {
    const keys = this.#keys;
    const from = this.#starts[known]!;
    const length = this.#end - start;
    if (this.#starts[known + 1]! - from !== length) return false;
    for (let at = 0; at < length; at++) if (keys[from + at] !== keys[start + at]) return false;
    return true;
  }

  #rehash(): void {
    const slots = new Int32Array(this.#slots.length * 4);
    const mask = slots.length - 1;
    for (let value = 0; value < this.size; value++) {
      let slot = this.#hashes[value]! & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = value + 1;
    }
    this.#slots = slots;
  }

  #reserve(bytes: number): void {
    if (this.#end + bytes > this.#keys.length) this.#keys = grown(this.#keys, checkBytes(this.#end + bytes));
  }

  /** Writes a varint: seven bits in each byte, with the high bit set if more bytes follow. */
  #writeNumber(value: number): void {
    this.#reserve(5);
    let rest = value;
    for (; rest > 0x7f; rest >>>= 7) this.#keys[this.#end++] = rest | 0x80;
    this.#keys[this.#end++] = rest;
  }

  #writeBytes(bytes: Uint8Array, start: number, length: number): void {
    this.#writeNumber(length + 1);
    this.#reserve(length);
    copyBytes(bytes, start, this.#keys, this.#end, length);
    this.#end += length;
  }

  #writeItems(spec: ColumnSpec, items: Column, start: number, end: number): void {
    this.#writeNumber(end - start + 1);
    if (spec.layout !== 'null') for (let item = start; item < end; item++) this.#writeKey(spec, items, item);
  }

  #writeKey(spec: ColumnSpec, column: Column, row: number): void {
    const { values, offsets, children } = column;
    const { layout, width } = spec;
    if (!column.isValid(row)) this.#writeNumber(0);
    else if (layout === 'bytes') this.#writeBytes(values, offsets[row]!, offsets[row + 1]! - offsets[row]!);
    else if (layout === 'fixed') this.#writeBytes(values, row * width, width);
    else if (layout === 'bits') this.#writeNumber(getBit(values, row) + 1);
    else if (layout === 'list') this.#writeItems(spec.children[0]!, children[0]!, offsets[row]!, offsets[row + 1]!);
    else if (layout === 'fixedList') this.#writeItems(spec.children[0]!, children[0]!, row * width, (row + 1) * width);
    else if (layout === 'struct') {
      this.#writeNumber(1);
      for (const [at, child] of spec.children.entries()) this.#writeKey(child, children[at]!, row);
    } else if (spec.dictionary) {
      if (!this.#indices.has(column)) this.#indices.set(column, indicesOf(spec, column));
      this.#writeKey(spec.dictionary.values, column.dictionary!.values, this.#indices.get(column)![row]!);
    } else {
      const child = spec.childOfTypeId![values[row]!]!;
      this.#writeNumber(child + 1);
      this.#writeKey(spec.children[child]!, children[child]!, layout === 'denseUnion' ? offsets[row]! : row);
    }
  }
}
