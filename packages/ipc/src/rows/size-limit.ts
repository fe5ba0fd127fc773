import { Type } from 'apache-arrow';
import { MAX_APPEND_BYTES, tooLarge } from '../base/limits.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { isJson } from '../values/json.ts';
import { errorAt } from './bad-value.ts';
import { asBytes, isList, isRecord } from './kind.ts';
import { mapEntries } from './list-builders.ts';
import { checkValueLimits } from './value-limits.ts';

/** A builder keeps this much for each null until it finishes. */
const BYTES_PER_NULL = 4;

/**
 * The bytes that `BuildContext` will have been charged for a buffer of `count` elements. It is charged what the buffer
 * needs whenever it doubles, which is between half and all of what it holds in the end.
 */
function chargeFor(count: number, width: number): number {
  let charged = 0;
  for (let capacity = 0; count * width > capacity; capacity = Math.max(128, Math.ceil(charged / 4) * 8)) {
    charged = (Math.floor(capacity / width) + 1) * width;
  }
  return charged;
}

function jsonCharacters(value: unknown): number {
  if (typeof value === 'string') return value.length + 2;
  let characters = 1;
  if (Array.isArray(value)) for (const item of value) characters += jsonCharacters(item) + 1;
  else if (isRecord(value)) {
    for (const [key, each] of Object.entries(value)) {
      if (each !== undefined) characters += key.length + jsonCharacters(each) + 4;
    }
  }
  return characters;
}

interface Totals {
  /** The least size of the encoded rows. */
  encoded: number;
  /** The least that building them is charged. */
  charged: number;
  /** The part of `encoded` that is placeholders under nulls. */
  blank: number;
}

/** Counts the values of one field. It ignores those of the wrong kind, and the values in unions and dictionaries. */
class FieldCount {
  readonly #spec: ColumnSpec;
  readonly #children: readonly FieldCount[];
  readonly #members: MemberCounts | undefined;
  #present = 0;
  #items = 0;

  constructor(spec: ColumnSpec) {
    const { layout, children, type, childOfTypeId } = spec;
    const counted = type.typeId === Type.Map ? children[0]!.children : children;
    this.#spec = spec;
    this.#children = childOfTypeId ? [] : counted.map((child) => new FieldCount(child));
    this.#members = layout === 'struct' ? new MemberCounts(children, this.#children) : undefined;
  }

  /** Counts a value, and returns the bytes of the text and binary in it. */
  add(value: unknown): number {
    if (value === null || value === undefined) return 0;
    this.#present++;
    const spec = this.#spec;
    if (this.#members) return this.#members.add(value);
    if (spec.layout === 'bytes') {
      if (typeof value === 'string') return Buffer.byteLength(value);
      return isJson(spec) ? jsonCharacters(value) : (asBytes(value)?.length ?? 0);
    }
    const [first, second] = this.#children;
    let bytes = 0;
    if (first && second) {
      for (const [key, each] of mapEntries(value) ?? []) {
        this.#items++;
        bytes += first.add(key) + second.add(each);
      }
    } else if (first && isList(value)) {
      this.#items += value.length;
      if (ArrayBuffer.isView(value)) first.#present += value.length;
      else for (let at = 0; at < value.length && bytes <= MAX_APPEND_BYTES; at++) bytes += first.add(value[at]);
    }
    return bytes;
  }

  /** Adds the bytes that `slots` values take, null or not, apart from their text and binary. */
  total(slots: number, totals: Totals): void {
    const { layout, width } = this.#spec;
    const isFixed = layout === 'fixed' || layout === 'dictionary';
    const bytesPerSlot = isFixed ? width : layout === 'bytes' || layout === 'list' ? 4 : 0;
    const nulls = Math.max(0, slots - this.#present);
    totals.encoded += slots * bytesPerSlot;
    totals.blank += nulls * bytesPerSlot;
    totals.charged += chargeFor(slots, layout === 'bits' ? 1 : bytesPerSlot);
    if (layout !== 'null' && !this.#spec.childOfTypeId) totals.charged += chargeFor(nulls, BYTES_PER_NULL);
    const childSlots = layout === 'list' ? this.#items : layout === 'fixedList' ? slots * width : slots;
    for (const child of this.#children) child.total(childSlots, totals);
  }
}

class MemberCounts {
  readonly #byName = new Map<string, FieldCount>();

  constructor(specs: readonly ColumnSpec[], counts: readonly FieldCount[]) {
    for (let at = specs.length - 1; at >= 0; at--) this.#byName.set(specs[at]!.name, counts[at]!);
  }

  add(record: unknown): number {
    let bytes = 0;
    if (isRecord(record)) for (const key of Object.keys(record)) bytes += this.#byName.get(key)?.add(record[key]) ?? 0;
    return bytes;
  }
}

/**
 * Refuses rows that are certain to pass the size limit of an append. It takes time in proportion to the values that the
 * rows have, whereas building them also writes a placeholder for every field that a row lacks.
 */
export function checkEncodedSize(
  columns: readonly ColumnSpec[],
  rows: readonly unknown[],
  start: number,
  end: number,
): void {
  checkValueLimits(rows, start, end);
  const counts = columns.map((column) => new FieldCount(column));
  const members = new MemberCounts(columns, counts);
  let bytes = 0;
  let row = start;
  try {
    for (; row < end && bytes <= MAX_APPEND_BYTES; row++) bytes += members.add(rows[row]);
  } catch (thrown) {
    throw errorAt(row, thrown);
  }
  const totals = { encoded: bytes, charged: bytes / 2, blank: 0 };
  for (const count of counts) count.total(row - start, totals);
  const needed = Math.floor(Math.max(totals.encoded, totals.charged));
  if (needed <= MAX_APPEND_BYTES) return;
  const isSparse = totals.blank * 2 >= totals.encoded;
  const advice = isSparse
    ? 'Most of that is room for fields that a row does not have. Put keys that vary in one column of the type json, ' +
      'or append the rows in smaller parts.'
    : 'Append them in smaller parts.';
  throw tooLarge(`The rows need ${needed} bytes or more`, MAX_APPEND_BYTES, advice);
}
