import { allocateInts } from '../base/bytes.ts';
import { hasCode } from '../base/error.ts';
import { MAX_APPEND_BYTES } from '../base/limits.ts';
import { type Batch, Column, type DictionaryValues } from '../column/column.ts';
import { concatColumns } from '../column/concat.ts';
import { remapIndices } from '../column/indices.ts';
import { takeColumn } from '../column/take.ts';
import type { ColumnSpec, DictionarySpec } from '../schema/spec.ts';
import { ValueSet } from './value-set.ts';

/** For each value of an added dictionary, its index in the unified one. It is `'same'` if no index changes. */
type Mapping = Int32Array | 'same';

function equalArrays(left: Uint8Array | Int32Array, right: Uint8Array | Int32Array): boolean {
  if (left.length !== right.length) return false;
  if (left.length > 128 && left instanceof Uint8Array) return Buffer.compare(left, right as Uint8Array) === 0;
  for (let at = 0; at < left.length; at++) if (left[at] !== right[at]) return false;
  return true;
}

/** A quick test of equality. True means that the values are equal; false does not prove that they differ. */
export function looksEqual(left: Column, right: Column): boolean {
  if (left === right) return true;
  if (left.length !== right.length || left.children.length > 0) return false;
  return (
    equalArrays(left.offsets, right.offsets) &&
    equalArrays(left.values, right.values) &&
    equalArrays(left.validity, right.validity)
  );
}

/** One field's dictionaries, combined into one. */
class UnifiedDictionary {
  readonly shared: DictionaryValues = { values: new Column(0) };
  readonly parts: Column[] = [];
  readonly #spec: DictionarySpec;
  #size = 0;
  /** The first dictionary is kept unchanged. Its values are hashed only when a different dictionary arrives. */
  #first: Column | undefined;
  #set: ValueSet | undefined;
  /**
   * For each value in `#set`, its index in the unified dictionary. They can differ: the first dictionary may repeat a
   * value.
   */
  readonly #indices: number[] = [];
  #last: Column | undefined;
  #lastMapping: Mapping = 'same';

  constructor(spec: DictionarySpec) {
    this.#spec = spec;
  }

  /**
   * Adds a dictionary, or returns undefined if it does not fit. `keep` is called with the new values, and returns the
   * column to store for them, or undefined to refuse them.
   */
  add(values: Column, keep: (added: Column) => Column | undefined): Mapping | undefined {
    if (this.#last && looksEqual(this.#last, values)) return this.#lastMapping;
    const result = this.#first ? this.#unify(values) : { mapping: 'same' as const, added: values };
    if (!result) return undefined;
    if (!this.#first || result.added.length > 0) {
      const kept = keep(result.added);
      if (!kept) return undefined;
      this.parts.push(kept);
      this.#size += kept.length;
    }
    this.#first ??= values;
    this.#last = values;
    this.#lastMapping = result.mapping;
    return result.mapping;
  }

  #unify(values: Column): { mapping: Mapping; added: Column } | undefined {
    const { values: spec, capacity, isOrdered } = this.#spec;
    const indices = this.#indices;
    if (!this.#set) {
      this.#set = new ValueSet();
      for (let row = 0; row < this.#size; row++) indices[this.#set.add(spec, this.#first!, row)] ??= row;
    }
    const mapping = allocateInts(values.length);
    const added = allocateInts(values.length);
    let count = 0;
    let isSame = true;
    for (let row = 0; row < values.length; row++) {
      const value = this.#set.add(spec, values, row);
      if (value === indices.length) {
        if (this.#size + count === capacity) return undefined;
        indices.push(this.#size + count);
        added[count++] = row;
      }
      mapping[row] = indices[value]!;
      isSame &&= mapping[row] === row;
      if (isOrdered && row > 0 && mapping[row]! < mapping[row - 1]!) return undefined;
    }
    return { mapping: isSame ? 'same' : mapping, added: takeColumn(spec, values, added.subarray(0, count)) };
  }
}

/**
 * Renumbers the indices of batches so that they share one dictionary for each field. They can then be joined, or
 * written to one IPC file. The shared dictionaries are empty until `finish` is called.
 */
export class SharedDictionaries {
  /** The size of the dictionaries so far. */
  bytes = 0;
  #maxBytes = Number.POSITIVE_INFINITY;
  readonly #columns: readonly ColumnSpec[];
  readonly #unified = new Map<DictionarySpec, UnifiedDictionary>();

  constructor(columns: readonly ColumnSpec[]) {
    this.#columns = columns;
  }

  /**
   * Returns the batch renumbered for the shared dictionaries. Returns undefined if an index type would overflow, an
   * ordered dictionary would change its order, or the dictionaries would grow too large; after that, only `finish` may
   * be called. The first batch always fits.
   */
  add(batch: Batch): Batch | undefined {
    try {
      const columns = this.#shareAll(this.#columns, batch.columns);
      this.#maxBytes = MAX_APPEND_BYTES;
      return columns === batch.columns ? batch : columns && { rows: batch.rows, columns };
    } catch (error) {
      // The values are too large to compare. This cannot happen to the first batch, which is not compared.
      if (hasCode(error, 'TOO_LARGE')) return undefined;
      throw error;
    }
  }

  /** Fills the shared dictionaries with copies of their values. */
  finish(): void {
    for (const [spec, { parts, shared }] of this.#unified) shared.values = concatColumns(spec.values, parts);
  }

  #shareAll(specs: readonly ColumnSpec[], columns: readonly Column[]): readonly Column[] | undefined {
    let changed: Column[] | undefined;
    for (let at = 0; at < specs.length; at++) {
      const column = this.#share(specs[at]!, columns[at]!);
      if (!column) return undefined;
      if (column === columns[at]) continue;
      changed ??= columns.slice();
      changed[at] = column;
    }
    return changed ?? columns;
  }

  #share(spec: ColumnSpec, column: Column): Column | undefined {
    if (spec.dictionary) return this.#renumber(spec, spec.dictionary, column);
    const children = this.#shareAll(spec.children, column.children);
    if (children === column.children) return column;
    return children && Object.assign(column.derive(), { children });
  }

  #renumber(spec: ColumnSpec, dictionary: DictionarySpec, column: Column): Column | undefined {
    let unified = this.#unified.get(dictionary);
    if (!unified) {
      unified = new UnifiedDictionary(dictionary);
      this.#unified.set(dictionary, unified);
    }
    const mapping = unified.add(column.dictionary!.values, (added) => {
      this.bytes += added.byteLength;
      return this.bytes <= this.#maxBytes ? this.#share(dictionary.values, added) : undefined;
    });
    if (!mapping) return undefined;
    const renumbered = column.derive();
    if (mapping !== 'same') renumbered.values = remapIndices(spec, column, mapping);
    renumbered.dictionary = unified.shared;
    return renumbered;
  }
}

/** Splits batches into the fewest consecutive groups that can share dictionaries, and renumbers each group to do so. */
export function shareDictionaries(columns: readonly ColumnSpec[], batches: readonly Batch[]): Batch[][] {
  const groups: Batch[][] = [];
  for (let next = 0; next < batches.length; ) {
    const dictionaries = new SharedDictionaries(columns);
    const group: Batch[] = [];
    for (; next < batches.length; next++) {
      const shared = dictionaries.add(batches[next]!);
      if (!shared) break;
      group.push(shared);
    }
    dictionaries.finish();
    groups.push(group);
  }
  return groups;
}
