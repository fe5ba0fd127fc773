import type { Batch, TableSpec } from '@arrow-journal/ipc';
import type { DataType } from 'apache-arrow';
import { batchesOf, resolveQuery } from '../read/scan.ts';
import type { JournalView } from '../read/view.ts';
import type { SourceRecord } from '../stored/source.ts';
import type { Ordering, RowOrder } from '../time/order.ts';
import type { TimeValue } from '../time/value.ts';

/** A snapshot of a journal that is to be merged into another. */
export interface MergeInput {
  readonly path: string;
  readonly id: string;
  readonly spec: TableSpec | undefined;
  readonly ordering: Ordering;
  readonly timeType: DataType | undefined;
  readonly rows: number;
  readonly sources: readonly SourceRecord[];
  readonly watermark: TimeValue | undefined;
  /** Reads the rows in the new journal's schema, and in its order if it has one. */
  read(spec: TableSpec, order: RowOrder | undefined): AsyncGenerator<Batch>;
}

export function mergeInputOf(view: JournalView, rows: number, signal: AbortSignal | undefined): MergeInput {
  const { id, timeColumn, tieBreakers } = view.state.manifest.root;
  const { spec, watermark } = view.state.active;
  const query = resolveQuery(view, { order: timeColumn === undefined ? 'append' : 'time', signal });
  return {
    path: view.directory.path,
    id,
    spec,
    ordering: { timeColumn, tieBreakers },
    timeType: query.order?.axis.column.type,
    rows,
    sources: view.state.sources(),
    watermark,
    read: (merged, order) => batchesOf(view, { ...query, output: merged, loaded: merged, order }),
  };
}
