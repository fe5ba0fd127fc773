import type { Batch, Column } from '../column/column.ts';
import { entriesOf, packIndices } from '../column/indices.ts';
import { takeColumn } from '../column/take.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';

/** A dictionary this small costs less to keep whole than to prune. */
export const SMALL_DICTIONARY_BYTES = 512;
export const SMALL_DICTIONARY_VALUES = 64;

/**
 * The dictionary entries that `column` uses, in ascending order, and its indices renumbered to point into that list.
 * It takes time in proportion to the rows, however long the dictionary is.
 */
export function usedEntries(spec: ColumnSpec, column: Column, size: number): { used: Int32Array; values: Uint8Array } {
  const entries = entriesOf(spec, column);
  if (size > entries.length * 16) {
    const used = Int32Array.from(new Set(entries))
      .filter((entry) => entry >= 0)
      .sort();
    const ranks = new Map(Array.from(used, (entry, rank) => [entry, rank]));
    return {
      used,
      values: packIndices(
        spec,
        entries.map((entry) => ranks.get(entry) ?? 0),
      ),
    };
  }
  const ranks = new Int32Array(size);
  for (let row = 0; row < entries.length; row++) if (entries[row]! >= 0) ranks[entries[row]!] = 1;
  const used = new Int32Array(size);
  let count = 0;
  for (let entry = 0; entry < size; entry++) {
    if (ranks[entry] === 0) continue;
    ranks[entry] = count;
    used[count++] = entry;
  }
  if (count === size) return { used, values: column.values };
  for (let row = 0; row < entries.length; row++) entries[row] = entries[row]! < 0 ? 0 : ranks[entries[row]!]!;
  return { used: used.subarray(0, count), values: packIndices(spec, entries) };
}

function isSmall(column: Column): boolean {
  const inner = column.dictionary ? isSmall(column.dictionary.values) : column.children.every(isSmall);
  return inner && column.byteLength <= SMALL_DICTIONARY_BYTES;
}

/** Drops the dictionary values that no row uses. An ordered dictionary stays whole, since its order is its meaning. */
export function pruneColumn(spec: ColumnSpec, column: Column): Column {
  const { dictionary } = spec;
  if (!dictionary) {
    if (spec.children.length === 0) return column;
    const pruned = column.derive();
    pruned.children = spec.children.map((child, at) => pruneColumn(child, column.children[at]!));
    return pruned;
  }
  const all = column.dictionary!.values;
  if (dictionary.isOrdered || isSmall(all)) return column;
  const { used, values } = usedEntries(spec, column, all.length);
  const pruned = column.derive();
  const kept = used.length === all.length ? all : takeColumn(dictionary.values, all, used);
  pruned.values = values;
  pruned.dictionary = { values: pruneColumn(dictionary.values, kept) };
  return pruned;
}

export function pruneBatch(spec: TableSpec, batch: Batch): Batch {
  if (spec.dictionaries.length === 0) return batch;
  return { rows: batch.rows, columns: spec.columns.map((column, at) => pruneColumn(column, batch.columns[at]!)) };
}
