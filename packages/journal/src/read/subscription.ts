import { type ArrowCopy, ArrowOutput, type Batch, nullColumn } from '@arrow-journal/ipc';
import type { RecordBatch } from 'apache-arrow';
import { onAbort } from '../base/abort.ts';
import { checkInteger, checkKeys, checkNames, checkSignal, checkString } from '../base/check-options.ts';
import { keepAlive } from '../io/environment.ts';
import { cursorPastEnd, readCursor } from '../stored/cursors.ts';
import { TimeAxis } from '../time/axis.ts';
import { laterOf, type TimeValue } from '../time/value.ts';
import { columnIndicesOf } from './columns.ts';
import type { SchemaVersion } from './history.ts';
import { DroppedDuringRead, History, offsetTruncated } from './history.ts';
import { type VisibleEnd, visibleEndOf } from './notifier.ts';
import type { JournalView } from './view.ts';

export interface SubscribeOptions {
  /** The first offset, or `'end'` for new rows only. Defaults to the oldest in the journal. */
  from?: number | 'end' | undefined;
  /** Starts at this cursor's committed offset. `from` applies only if the cursor does not exist yet. */
  cursor?: string | undefined;
  columns?: readonly string[] | undefined;
  /** Ends the subscription, without an error. */
  signal?: AbortSignal | undefined;
}

export interface Delivery {
  /** Has no rows if only the watermark moved. */
  readonly batch: RecordBatch;
  /** The offset of its first row. */
  readonly offset: number;
  /** The watermark after its last row. */
  readonly watermark: bigint | number | undefined;
}

/** The parts of a subscription that depend on the schema. They are rebuilt when it changes. */
class SchemaView {
  readonly axis: TimeAxis | undefined;
  readonly #asOf: SchemaVersion;
  readonly history: History;
  readonly #output: ArrowOutput;
  readonly #arrow: ArrowCopy;

  constructor(
    view: JournalView,
    asOf: SchemaVersion,
    columns: readonly string[] | undefined,
    signal: AbortSignal,
    arrow: ArrowCopy,
  ) {
    this.#arrow = arrow;
    const stored = asOf.spec!;
    this.#asOf = asOf;
    this.history = new History(
      view,
      columns ? stored.select(columnIndicesOf(stored, columns)) : stored,
      asOf,
      signal,
      true,
    );
    this.#output = new ArrowOutput(this.history.spec);
    this.axis = TimeAxis.of(stored, view.state.manifest.root);
  }

  isFor({ spec, lastDrop }: SchemaVersion): boolean {
    return spec?.checksum === this.#asOf.spec?.checksum && lastDrop === this.#asOf.lastDrop;
  }

  deliver(batch: Batch | undefined, offset: number, watermark: TimeValue | undefined): Delivery {
    const rows = batch ?? { rows: 0, columns: this.history.spec.columns.map((column) => nullColumn(column, 0)) };
    const delivered = this.#arrow.recordBatch(this.#output.recordBatch(rows));
    return { batch: delivered, offset, watermark: this.axis?.present(watermark) };
  }
}

async function* follow(
  view: JournalView,
  start: Promise<number>,
  columns: SubscribeOptions['columns'],
  signal: AbortSignal,
  arrow: ArrowCopy,
): AsyncGenerator<Delivery, void, undefined> {
  const hasEnded = () => signal.aborted;
  // If the subscription ends while this generator is paused at a `yield`, the `finally` below never runs.
  const letProcessExit = keepAlive();
  signal.addEventListener('abort', letProcessExit);
  try {
    let offset = await start;
    let delivered: TimeValue | undefined;
    let current: SchemaView | undefined;
    let visible: VisibleEnd | undefined = visibleEndOf(view.state.active);
    /** Delivers everything up to `end`. */
    const catchUp = async function* (end: VisibleEnd): AsyncGenerator<Delivery> {
      const { spec, endOffset, watermark } = end;
      if (!spec || offset > endOffset) return;
      if (!current?.isFor(end)) {
        const unit = current?.axis?.unit;
        current = new SchemaView(view, end, columns, signal, arrow);
        delivered = current.axis?.convert(delivered, unit);
      }
      // Only `resetWatermark` moves the watermark back.
      let mustAnnounce = laterOf(delivered, watermark) !== watermark;
      if (mustAnnounce) delivered = undefined;
      for await (const piece of current.history.pieces(offset, endOffset)) {
        if (hasEnded()) return;
        mustAnnounce = false;
        offset = piece.offset + piece.batch.rows;
        delivered = offset === endOffset ? watermark : laterOf(delivered, piece.watermark);
        yield current.deliver(piece.batch, piece.offset, delivered);
      }
      offset = endOffset;
      if ((delivered === watermark && !mustAnnounce) || hasEnded()) return;
      delivered = watermark;
      yield current.deliver(undefined, offset, delivered);
    };
    while (visible && !hasEnded()) {
      try {
        yield* catchUp(visible);
        visible = await view.notifier.wait(visible, signal);
      } catch (error) {
        // Go on from the same offset, in the new schema.
        if (!(error instanceof DroppedDuringRead) || visible!.lastDrop === view.state.active.lastDrop) throw error;
        visible = visibleEndOf(view.state.active);
      }
    }
  } catch (error) {
    if (!hasEnded()) throw error;
  } finally {
    letProcessExit();
  }
}

/** The start offset is fixed by this call, not by the first `next()`, so `'end'` misses no row appended after it. */
export function subscribe(
  view: JournalView,
  options: SubscribeOptions,
  arrow: ArrowCopy,
): AsyncIterableIterator<Delivery> {
  checkKeys(options, ['from', 'cursor', 'columns', 'signal']);
  const from = options.from === 'end' ? 'end' : checkInteger('from', options.from);
  const cursor = checkString('cursor', options.cursor);
  const columns = checkNames('columns', options.columns);
  const leaving = new AbortController();
  const given = checkSignal(options.signal);
  const { signal } = leaving;
  const leave = () => leaving.abort();
  const start = (async () => {
    const end = from === 'end' ? view.endOffsetNow() : undefined;
    // The cursor is read first, so that it cannot have passed the end that the refresh finds.
    const committed = cursor === undefined ? undefined : await readCursor(view.directory, cursor);
    await view.refresh();
    const damage =
      committed && cursorPastEnd(view.directory, { name: cursor!, offset: committed }, view.state.active.endOffset);
    if (damage) throw damage;
    const { startOffset } = view.state.manifest.root;
    const offset = committed ?? (from === 'end' ? end! : (from ?? startOffset));
    if (offset < startOffset) throw offsetTruncated(offset, startOffset);
    return offset;
  })();
  start.catch(() => {});
  const deliveries = (async function* () {
    const endings = [view.notifier.closing, given];
    const stopListening = onAbort(endings, leave);
    try {
      if (!endings.some((ending) => ending?.aborted)) yield* follow(view, start, columns, signal, arrow);
    } finally {
      stopListening();
    }
  })();
  return {
    next: () => deliveries.next(),
    // A generator's own `return` would wait for a `next` that may never settle.
    return() {
      leave();
      return deliveries.return();
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
