import { matchByName } from './match.ts';
import type { ColumnSpec } from './spec.ts';

/** By how much rows swell when they get the fields of a later schema, since a null takes as much room as a value. */
export interface Growth {
  readonly bytesPerRow: number;
  /** At most this much more for each byte that the rows had, where the items of a list get wider. */
  readonly bytesPerByte: number;
}

/** About what a value takes, less the text and the list items that it points to. */
function fixedBytes({ layout, width, children }: ColumnSpec): number {
  if (layout === 'fixed' || layout === 'dictionary') return width;
  if (layout === 'bytes' || layout === 'list') return 4;
  return 1 + fixedBytesOfAll(children) * (layout === 'fixedList' ? width : 1);
}

function fixedBytesOfAll(columns: readonly ColumnSpec[]): number {
  return columns.reduce((sum, column) => sum + fixedBytes(column), 0);
}

function growthOfItems(earlier: readonly ColumnSpec[], later: readonly ColumnSpec[]): number {
  const matches = matchByName(earlier, later);
  return earlier.reduce((most, { layout, children }, at) => {
    // The children of lists and maps may have other names.
    const successors = (later[matches[at]!] ?? later[at])?.children ?? [];
    const own = layout === 'list' ? fixedBytesOfAll(successors) / Math.max(1, fixedBytesOfAll(children)) - 1 : 0;
    return Math.max(most, own, growthOfItems(children, successors));
  }, 0);
}

export function growthOf(earlier: readonly ColumnSpec[], later: readonly ColumnSpec[]): Growth {
  const bytesPerRow = Math.max(0, fixedBytesOfAll(later) - fixedBytesOfAll(earlier));
  return { bytesPerRow, bytesPerByte: growthOfItems(earlier, later) };
}
