import type { ColumnSpec, Layout } from './spec.ts';

const BUFFERS: Record<Layout, number> = {
  null: 0,
  bits: 2,
  fixed: 2,
  dictionary: 2,
  bytes: 3,
  list: 2,
  fixedList: 1,
  struct: 1,
  sparseUnion: 1,
  denseUnion: 2,
};

/**
 * The numbers of field nodes, buffers and view columns in a message that we write. A view column always has one heap.
 */
export interface Extent {
  nodes: number;
  buffers: number;
  views: number;
}

export function extentOf(columns: readonly ColumnSpec[], sum: Extent = { nodes: 0, buffers: 0, views: 0 }): Extent {
  for (const { layout, addressing, children } of columns) {
    sum.nodes++;
    sum.buffers += BUFFERS[layout];
    if (addressing === 'view') sum.views++;
    extentOf(children, sum);
  }
  return sum;
}
