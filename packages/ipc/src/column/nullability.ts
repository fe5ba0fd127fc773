import { JournalError } from '../base/error.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import type { Batch, Column } from './column.ts';
import { indicesOf } from './indices.ts';
import { EVERY_ROW, type RowFilter, reachableIn } from './reachable.ts';

/** A quick test before the exact one: whether any non-nullable field holds a null, even under a null parent. */
function mayOffend(spec: ColumnSpec, column: Column): boolean {
  if (column.nullCount > 0 && !spec.nullable) return true;
  if (spec.dictionary) {
    const { values } = column.dictionary!;
    return (values.nullCount > 0 && !spec.nullable) || mayOffend(spec.dictionary.values, values);
  }
  for (let at = 0; at < spec.children.length; at++)
    if (mayOffend(spec.children[at]!, column.children[at]!)) return true;
  return false;
}

function collect(spec: ColumnSpec, column: Column, isReachable: RowFilter, offenders: ColumnSpec[]): void {
  if (!mayOffend(spec, column)) return;
  const indices = spec.dictionary && indicesOf(spec, column);
  const values = column.dictionary?.values;
  for (let row = 0; !spec.nullable && row < column.length; row++) {
    const isNull = !column.isValid(row) || (indices !== undefined && !values!.isValid(indices[row]!));
    if (isNull && isReachable(row)) {
      offenders.push(spec);
      break;
    }
  }
  if (values) collect(spec.dictionary!.values, values, EVERY_ROW, offenders);
  for (const [at, child] of spec.children.entries()) {
    collect(child, column.children[at]!, reachableIn(spec, column, at, isReachable), offenders);
  }
}

/**
 * Returns the non-nullable fields that hold a null, or undefined if there are none. Nulls under a null parent do not
 * count.
 */
export function findForbiddenNulls(spec: TableSpec, batch: Batch): ColumnSpec[] | undefined {
  let offenders: ColumnSpec[] | undefined;
  for (let at = 0; at < spec.columns.length; at++) {
    if (!mayOffend(spec.columns[at]!, batch.columns[at]!)) continue;
    offenders ??= [];
    collect(spec.columns[at]!, batch.columns[at]!, EVERY_ROW, offenders);
  }
  return offenders?.length ? offenders : undefined;
}

/**
 * Throws if a non-nullable field holds a null. apache-arrow often marks columns non-nullable, and never enforces it.
 */
export function checkNullability(spec: TableSpec, batch: Batch): void {
  const offender = findForbiddenNulls(spec, batch)?.[0];
  if (!offender) return;
  throw new JournalError(
    'SCHEMA_MISMATCH',
    `Column "${offender.path}" holds a null but is not nullable in the journal. ` +
      'Fill in the value, or allow nulls with the evolveSchema option (map keys can never be null).',
  );
}
