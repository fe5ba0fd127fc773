import { matchByName } from './match.ts';
import type { ColumnSpec } from './spec.ts';

/** How much larger rows get when they are converted to a later schema. A null takes as much space as a value. */
export interface Growth {
  readonly bytesPerRow: number;
  /** The most extra bytes for each original byte, which applies when the items of a list get wider. */
  readonly bytesPerByte: number;
}

/** The approximate size of one value, without the text or list items that it points to. */
export function fixedBytes({ layout, width, children }: ColumnSpec): number {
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
    // Fall back to the index, because the children of lists and maps may be named differently.
    const successors = (later[matches[at]!] ?? later[at])?.children ?? [];
    const own = layout === 'list' ? fixedBytesOfAll(successors) / Math.max(1, fixedBytesOfAll(children)) - 1 : 0;
    return Math.max(most, own, growthOfItems(children, successors));
  }, 0);
}

export function growthOf(earlier: readonly ColumnSpec[], later: readonly ColumnSpec[]): Growth {
  const bytesPerRow = Math.max(0, fixedBytesOfAll(later) - fixedBytesOfAll(earlier));
  return { bytesPerRow, bytesPerByte: growthOfItems(earlier, later) };
}
