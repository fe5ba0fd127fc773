import { columnIndicesOf } from '../read/columns.ts';
import type { SchemaVersion } from '../read/history.ts';
import { History } from '../read/history.ts';
import type { JournalView } from '../read/view.ts';
import { TimeAxis } from '../time/axis.ts';
import { RowOrder } from '../time/order.ts';
import { joinRanges, loadRange, type TimeRange } from '../time/value.ts';

/** A checkpoint or memtable, and the rows that it holds. */
export interface JournalPart {
  readonly kind: 'checkpoint' | 'pending' | 'active';
  readonly from: number;
  readonly to: number;
  readonly bytes: number;
  /** In the unit of the time column. */
  readonly times: TimeRange | undefined;
  /** Set for a checkpoint on the local disk. */
  readonly path: string | undefined;
  readonly isArchived: boolean;
}

async function timesOf(
  view: JournalView,
  asOf: SchemaVersion,
  from: number,
  to: number,
): Promise<TimeRange | undefined> {
  const { timeColumn } = view.state.manifest.root;
  if (timeColumn === undefined || !asOf.spec) return undefined;
  const spec = asOf.spec.select(columnIndicesOf(asOf.spec, [timeColumn]));
  const order = RowOrder.of(spec, { timeColumn, tieBreakers: [] })!;
  let range: TimeRange | undefined;
  for await (const { batch } of new History(view, spec, asOf).pieces(from, to))
    range = joinRanges(range, order.summarize(batch));
  return range;
}

/** Lists the journal's checkpoints and memtables at the moment of this call, in offset order. */
export async function describeParts(view: JournalView): Promise<JournalPart[]> {
  const { state, directory } = view;
  const asOf = { spec: state.active.spec, lastDrop: state.active.lastDrop };
  const axis = TimeAxis.of(asOf.spec, state.manifest.root);
  const parts = state.manifest.files.map((file): JournalPart => {
    const { start: from, end: to, bytes, isArchived } = file;
    const path = file.isLocal ? directory.checkpoint(file.name) : undefined;
    return {
      kind: 'checkpoint',
      from,
      to,
      bytes,
      times: axis?.convertRange(loadRange(file), state.manifest.timeUnitOf(file)),
      path,
      isArchived,
    };
  });
  const memtables = state.memtables.map((memtable) => ({
    from: memtable.start.endOffset,
    to: memtable.endOffset,
    bytes: memtable.walBytes,
  }));
  for (const [at, { from, to, bytes }] of memtables.entries()) {
    const kind = at === memtables.length - 1 ? 'active' : 'pending';
    parts.push({
      kind,
      from,
      to,
      bytes,
      times: await timesOf(view, asOf, from, to),
      path: undefined,
      isArchived: false,
    });
  }
  return parts;
}
