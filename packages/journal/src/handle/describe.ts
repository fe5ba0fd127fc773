import { History } from '../read/history.ts';
import { columnIndicesOf } from '../read/projection.ts';
import type { JournalView } from '../read/view.ts';
import type { Memtable } from '../state/memtable.ts';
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
  memtable: Memtable,
  from: number,
  to: number,
): Promise<TimeRange | undefined> {
  const { timeColumn } = view.state.manifest.root;
  if (timeColumn === undefined || !memtable.spec) return undefined;
  const spec = memtable.spec.select(columnIndicesOf(memtable.spec, [timeColumn]));
  const order = RowOrder.of(spec, { timeColumn, tieBreakers: [] })!;
  let range: TimeRange | undefined;
  for await (const { batch } of new History(view, spec).pieces(from, to))
    range = joinRanges(range, order.summarize(batch));
  return range;
}

/** Lists the journal's checkpoints and memtables at the moment of this call, in offset order. */
export async function describeParts(view: JournalView): Promise<JournalPart[]> {
  const { state, directory } = view;
  const parts = state.manifest.files.map((file): JournalPart => {
    const { start: from, end: to, bytes, isArchived } = file;
    const path = file.isLocal ? directory.checkpoint(file.name) : undefined;
    return { kind: 'checkpoint', from, to, bytes, times: loadRange(file), path, isArchived };
  });
  const memtables = state.memtables.map((memtable) => ({
    memtable,
    from: memtable.start.endOffset,
    to: memtable.endOffset,
    bytes: memtable.walBytes,
  }));
  for (const [at, { memtable, from, to, bytes }] of memtables.entries()) {
    const kind = at === memtables.length - 1 ? 'active' : 'pending';
    parts.push({
      kind,
      from,
      to,
      bytes,
      times: await timesOf(view, memtable, from, to),
      path: undefined,
      isArchived: false,
    });
  }
  return parts;
}
