import type { ColumnSpec, TableSpec } from './spec.ts';

function isFlatColumn({ layout, addressing, dictionary }: ColumnSpec): boolean {
  if (dictionary) return isFlatColumn(dictionary.values);
  return layout === 'fixed' || layout === 'bits' || (layout === 'bytes' && addressing === 'int32');
}

/** Whether every column has no children, and has the same buffers in a message as in a `Column`. */
export function isFlat(spec: TableSpec): boolean {
  return spec.columns.every(isFlatColumn);
}
