import { hasCode, JournalError } from '../base/error.ts';
import type { Batch, Column } from '../column/column.ts';
import { concatBatches, concatColumns } from '../column/concat.ts';
import { shareDictionaries } from '../dictionary/shared.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';

function concatWithinLimits(spec: TableSpec, group: readonly Batch[]): Batch[] {
  try {
    return [concatBatches(spec, group)];
  } catch (error) {
    if (group.length === 1 || !hasCode(error, 'TOO_LARGE')) throw error;
    const half = group.length >>> 1;
    return [group.slice(0, half), group.slice(half)].flatMap((part) => concatWithinLimits(spec, part));
  }
}

/**
 * Concatenates batches into as few as the dictionary index types and size limits allow, usually one. Their dictionaries
 * may differ. The result shares no memory with the input.
 */
export function joinBatches(spec: TableSpec, batches: readonly Batch[]): Batch[] {
  return shareDictionaries(spec.columns, batches).flatMap((group) => concatWithinLimits(spec, group));
}

/** Joins the chunks of a dictionary's values, which must become one column. */
export function joinChunks(spec: ColumnSpec, chunks: readonly Column[]): Column {
  if (chunks.length === 1) return chunks[0]!;
  const [group, ...rest] = shareDictionaries(
    [spec],
    chunks.map((chunk) => ({ rows: chunk.length, columns: [chunk] })),
  );
  if (rest.length > 0) {
    const cause = `The dictionaries nested in the dictionary of column "${spec.path}" do not fit one index type.`;
    throw new JournalError('INVALID_INPUT', `${cause} Use wider indices.`);
  }
  return concatColumns(
    spec,
    group!.map((batch) => batch.columns[0]!),
  );
}
