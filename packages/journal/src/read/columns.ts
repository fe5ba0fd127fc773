import type { TableSpec } from '@arrow-journal/ipc';
import { invalidOption, suggest } from '../base/check-options.ts';

/**
 * Returns the indices of the named columns, in the order of the names. A repeated column name gives all its columns.
 */
export function columnIndicesOf(spec: TableSpec, names: readonly string[]): number[] {
  const known = spec.columns.map((column) => column.name);
  return names.flatMap((name, at) => {
    if (names.indexOf(name) !== at) throw invalidOption(`The option "columns" names "${name}" twice.`);
    const columnIndices = known.flatMap((each, columnIndex) => (each === name ? [columnIndex] : []));
    if (columnIndices.length === 0) throw invalidOption(`The journal has no column "${name}". ${suggest(name, known)}`);
    return columnIndices;
  });
}
