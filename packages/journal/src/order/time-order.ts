import { setImmediate } from 'node:timers/promises';
import type { Batch } from '@arrow-journal/ipc';
import { onAbort, throwIfAborted } from '../base/abort.ts';
import { prefetch } from '../base/prefetch.ts';
import type { Sizes } from '../io/environment.ts';
import type { FileSystem } from '../io/file-system.ts';
import { closeQuietly } from '../io/files.ts';
import { numbersOf } from '../time/numbers.ts';
import type { RowOrder } from '../time/order.ts';
import type { TimeRange } from '../time/value.ts';
import { Interleaver, interleaveStreams, type RankedBatch, type SortedPart } from './interleave.ts';
import { Spill, type SpilledRun } from './spill.ts';

/** Rows whose time range is known before they are loaded. Its batches have ranks from `rank` up to the next span's. */
export interface TimedSpan extends TimeRange {
  readonly rank: number;
  readonly bytes: number;
  readonly readAhead: number;
  load(): Promise<RankedBatch[]>;
}

export interface SortContext {
  readonly fs: FileSystem;
  readonly sizes: Sizes;
  /** The most rows to hold in memory, in bytes. */
  readonly maxBytes: number;
  readonly signal: AbortSignal | undefined;
  /** Aborts when the journal closes. */
  readonly closing: AbortSignal;
}

/** The most spilled runs that are interleaved at once. */
const FAN_IN = 64;
/** Each span in memory costs time at every step, however small it is. */
const MAX_HELD_SPANS = 256;

const ascending = (left: TimeRange['min'], right: TimeRange['min']) => (left < right ? -1 : left > right ? 1 : 0);
const byStart = (left: TimedSpan, right: TimedSpan) => ascending(left.min, right.min) || left.rank - right.rank;

/** Whether every row of `span` comes before every row of `next` and of the spans that start after that. */
function endsBefore(span: TimedSpan, next: TimedSpan, order: RowOrder): boolean {
  return span.max < next.min || (span.max === next.min && !order.hasTieBreakers && span.rank < next.rank);
}

/**
 * Sorts in memory. It loads each span when its first row is due, and keeps it until its last row is out. `spans` must
 * be sorted with `byStart`.
 */
async function* sweep(
  spans: readonly TimedSpan[],
  order: RowOrder,
  { sizes, signal }: SortContext,
): AsyncGenerator<Batch> {
  const interleaver = new Interleaver(order, sizes.blockRows);
  const { column, columnIndex } = order.axis;
  let loaded = 0;
  for await (const parts of prefetch(spans, (span) => span.load())) {
    for (const part of parts) interleaver.add(part);
    const next = spans[++loaded];
    const endOf = (sorted: SortedPart) => {
      if (!next) return sorted.length;
      const times = numbersOf(column, sorted.keyed.batch.columns[columnIndex]!);
      const winsTies = !order.hasTieBreakers && sorted.rank < next.rank;
      return sorted.find((row) => (winsTies ? times[row]! > next.min : times[row]! >= next.min));
    };
    // Interleaving does no I/O, so it has to yield to the event loop explicitly.
    const isInterleaving = interleaver.parts.length > 1 || parts.some((part) => !part.isSorted);
    for (const batch of interleaver.drain(endOf)) {
      yield batch;
      if (isInterleaving && batch.rows > 1024) await setImmediate();
      throwIfAborted(signal);
    }
  }
}

/** How many of the first runs fit in memory together. A spilled block includes its dictionaries, so it can be large. */
function fanInOf(runs: readonly SpilledRun[], maxBytes: number): number {
  let count = 0;
  for (let bytes = 0; count < Math.min(runs.length, FAN_IN); count++) {
    bytes += runs[count]!.reduce((largest, block) => Math.max(largest, block.length), 0);
    if (bytes > maxBytes && count >= 2) break;
  }
  return count;
}

/** External sort, for spans that overlap too much to fit in memory. */
async function* sortOnDisk(spans: readonly TimedSpan[], order: RowOrder, context: SortContext): AsyncGenerator<Batch> {
  const { fs, sizes, maxBytes, signal } = context;
  const file = await fs.openTemporary();
  try {
    const blockBytes = Math.max(2 ** 12, Math.min(sizes.blockBytes, maxBytes / FAN_IN));
    const spill = new Spill(file, order.spec, { blockRows: sizes.blockRows, blockBytes });
    const interleave = (group: SpilledRun[]) =>
      interleaveStreams(
        group.map((run) => spill.read(run)),
        order,
        sizes.blockRows,
      );
    // Each run holds consecutive ranks, so the order of the runs breaks ties.
    const waiting = spans.toSorted((left, right) => right.rank - left.rank);
    let runs: SpilledRun[] = [];
    while (waiting.length > 0) {
      const piece: TimedSpan[] = [];
      for (let bytes = 0; waiting.length > 0 && bytes < maxBytes / 2 && piece.length < MAX_HELD_SPANS; ) {
        piece.push(waiting.pop()!);
        bytes += piece.at(-1)!.bytes;
      }
      runs.push(await spill.write(sweep(piece.sort(byStart), order, context)));
    }
    const fanIn = () => fanInOf(runs, Math.max(maxBytes, 1.5 * FAN_IN * blockBytes));
    while (runs.length > fanIn()) {
      const longerRuns: SpilledRun[] = [];
      while (runs.length > 0) {
        throwIfAborted(signal);
        longerRuns.push(await spill.write(interleave(runs.splice(0, fanIn()))));
      }
      runs = longerRuns;
    }
    yield* interleave(runs);
  } finally {
    await closeQuietly(file);
  }
}

/** Ends `batches` on abort or close. That releases its temporary file even if the consumer never asks for more. */
async function* untilEnded(batches: AsyncGenerator<Batch>, { signal, closing }: SortContext): AsyncGenerator<Batch> {
  const stopListening = onAbort([signal, closing], () => void batches.return(undefined).catch(() => {}));
  try {
    yield* batches;
  } finally {
    stopListening();
  }
  throwIfAborted(signal);
  throwIfAborted(closing);
}

interface SpanGroup {
  readonly spans: TimedSpan[];
  /** Whether sorting it in memory would exceed the limit. */
  overflows: boolean;
}

/** Simulates `sweep` on the time ranges alone, and separates the groups of spans that need an external sort. */
function divide(spans: readonly TimedSpan[], order: RowOrder, maxBytes: number): SpanGroup[] {
  const groups: SpanGroup[] = [];
  let held: TimedSpan[] = [];
  for (const span of spans) {
    held = held.filter((each) => !endsBefore(each, span, order));
    if (held.length === 0) groups.push({ spans: [], overflows: false });
    const group = groups.at(-1)!;
    group.spans.push(span);
    held.push(span);
    group.overflows ||=
      held.length > MAX_HELD_SPANS || (held.length > 2 && held.reduce((sum, each) => sum + each.bytes, 0) > maxBytes);
    // From here on only the end of the group matters, and the span that ends last decides that.
    if (group.overflows)
      held = [
        held.reduce((last, each) => ((ascending(each.max, last.max) || each.rank - last.rank) > 0 ? each : last)),
      ];
  }
  const joined: SpanGroup[] = [];
  for (const group of groups) {
    const last = joined.at(-1);
    if (last && !last.overflows && !group.overflows) for (const span of group.spans) last.spans.push(span);
    else joined.push(group);
  }
  return joined;
}

/** Yields the rows of `spans` sorted by time, then tie-breakers, then rank. */
export async function* inTimeOrder(
  spans: readonly TimedSpan[],
  order: RowOrder,
  context: SortContext,
): AsyncGenerator<Batch> {
  for (const group of divide(spans.toSorted(byStart), order, context.maxBytes)) {
    if (group.overflows) yield* untilEnded(sortOnDisk(group.spans, order, context), context);
    else yield* sweep(group.spans, order, context);
  }
}
