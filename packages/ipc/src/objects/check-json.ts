import { JournalError } from '../base/error.ts';
import type { Batch } from '../column/column.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import { isDeclaredJson } from '../values/json.ts';
import { readerFor } from './row-output.ts';

/** Whether any of the fields, or any field nested in them, was declared with the type name `json`. */
export function hasJson(columns: readonly ColumnSpec[]): boolean {
  return columns.some((column) => isDeclaredJson(column) || hasJson((column.dictionary?.values ?? column).children));
}

/** Refuses Arrow data that has text other than JSON in a `json` field. Row numbers start at `firstRow`. */
export function checkJson(spec: TableSpec, batch: Batch, firstRow: number): void {
  for (const [at, column] of spec.columns.entries()) {
    if (!hasJson([column])) continue;
    const read = readerFor(column, batch.columns[at]!);
    for (let row = 0; row < batch.rows; row++) {
      try {
        read(row);
      } catch (error) {
        if (!(error instanceof JournalError)) throw error;
        if (error.code !== 'INVALID_INPUT') continue;
        const place = { row: firstRow + row, column: error.column };
        const message = `Row ${place.row}, column "${place.column}": the text is not JSON. Pass it through JSON.stringify.`;
        throw new JournalError('INVALID_INPUT', message, { ...place, cause: error.cause });
      }
    }
  }
}
