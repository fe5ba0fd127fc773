import type { ColumnSpec, TableSpec } from './spec.ts';

function isFlatColumn({ layout, addressing, dictionary }: ColumnSpec): boolean {
  if (dictionary) return isFlatColumn(dictionary.values);
  return layout === 'fixed' || layout === 'bits' || (layout === 'bytes' && addressing === 'int32');
}

/** Whether every column lies in a message just as it does in a `Column`, and has no children. */
export function isFlat(spec: TableSpec): boolean {
  return spec.columns.every(isFlatColumn);
}
