import type { Batch, Column } from '../column/column.ts';
import { indicesWithNulls, packIndices } from '../column/indices.ts';
import { takeColumn } from '../column/take.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';

/** A dictionary this small costs less to keep whole than to prune. */
export const SMALL_DICTIONARY_BYTES = 512;
export const SMALL_DICTIONARY_VALUES = 64;

/**
 * Returns the dictionary indices that `column` uses, in ascending order, and its `values` renumbered to point into that
 * list. The time taken is proportional to the rows, however long the dictionary is.
 */
export function usedIndices(spec: ColumnSpec, column: Column, size: number): { used: Int32Array; values: Uint8Array } {
  const indices = indicesWithNulls(spec, column);
  if (size > indices.length * 16) {
    const used = Int32Array.from(new Set(indices))
      .filter((index) => index >= 0)
      .sort();
    const ranks = new Map(Array.from(used, (index, rank) => [index, rank]));
    return {
      used,
      values: packIndices(
        spec,
        indices.map((index) => ranks.get(index) ?? 0),
      ),
    };
  }
  const ranks = new Int32Array(size);
  for (let row = 0; row < indices.length; row++) if (indices[row]! >= 0) ranks[indices[row]!] = 1;
  const used = new Int32Array(size);
  let count = 0;
  for (let index = 0; index < size; index++) {
    if (ranks[index] === 0) continue;
    ranks[index] = count;
    used[count++] = index;
  }
  if (count === size) return { used, values: column.values };
  for (let row = 0; row < indices.length; row++) indices[row] = indices[row]! < 0 ? 0 : ranks[indices[row]!]!;
  return { used: used.subarray(0, count), values: packIndices(spec, indices) };
}

function isSmall(column: Column): boolean {
  const inner = column.dictionary ? isSmall(column.dictionary.values) : column.children.every(isSmall);
  return inner && column.byteLength <= SMALL_DICTIONARY_BYTES;
}

/**
 * Drops the dictionary values that no row uses. An ordered dictionary is kept whole, because its order carries meaning.
 */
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
  const { used, values } = usedIndices(spec, column, all.length);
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
