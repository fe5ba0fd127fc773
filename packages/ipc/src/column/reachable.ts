import type { ColumnSpec } from '../schema/spec.ts';
import type { Column } from './column.ts';

// A reader never sees a value under a null parent, in a union's other members, or in an unused dictionary entry. These
// filters tell which rows it can reach. They do their work on first use, since most are never asked.

export type RowFilter = (row: number) => boolean;

export const EVERY_ROW: RowFilter = () => true;

function marked(length: number, mark: (reachable: Uint8Array) => void): RowFilter {
  let reachable: Uint8Array | undefined;
  return (row) => {
    if (!reachable) {
      reachable = new Uint8Array(length);
      mark(reachable);
    }
    return reachable[row] === 1;
  };
}

/** The reachable rows of a child, given the reachable rows of its parent, `column`. */
export function reachableIn(spec: ColumnSpec, column: Column, child: number, isReachable: RowFilter): RowFilter {
  const isOpen: RowFilter = (row) =>
    isReachable(row) && (spec.childOfTypeId ? spec.childOfTypeId[column.values[row]!] === child : column.isValid(row));
  if (spec.layout === 'struct' || spec.layout === 'sparseUnion') return isOpen;
  if (spec.layout === 'fixedList') return (item) => isOpen(Math.floor(item / spec.width));
  return marked(column.children[child]!.length, (reachable) => {
    for (let row = 0; row < column.length; row++) {
      const start = column.offsets[row]!;
      if (isOpen(row)) reachable.fill(1, start, spec.layout === 'list' ? column.offsets[row + 1] : start + 1);
    }
  });
}

/** The entries of a dictionary of `size` values that the reachable rows of `column` point to. */
export function reachableEntries(column: Column, indices: Int32Array, size: number, isReachable: RowFilter): RowFilter {
  return marked(size, (reachable) => {
    for (let row = 0; row < column.length; row++)
      if (column.isValid(row) && isReachable(row)) reachable[indices[row]!] = 1;
  });
}
