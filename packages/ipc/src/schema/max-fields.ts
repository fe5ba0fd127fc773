import { FEWER_FIELDS, tooLarge } from '../base/limits.ts';
import type { ColumnSpec, TableSpec } from './spec.ts';

/** The number of fields, nested ones included. */
export function countFields(columns: readonly ColumnSpec[]): number {
  let fields = columns.length;
  for (const column of columns) fields += countFields((column.dictionary?.values ?? column).children);
  return fields;
}

/** Throws `TOO_LARGE` if `spec` has more than `maxFields` fields, unless `base` had as many already. */
export function checkMaxFields(spec: TableSpec, maxFields: number, base?: TableSpec): TableSpec {
  const fields = countFields(spec.columns);
  if (fields <= maxFields || fields <= countFields(base?.columns ?? [])) return spec;
  throw tooLarge(`The schema would have ${fields} columns, counting nested ones`, maxFields, FEWER_FIELDS);
}
