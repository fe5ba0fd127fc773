import {
  type ArrowCopy,
  ArrowOutput,
  allRows,
  type Batch,
  encodeStream,
  hasCode,
  OWN_ARROW,
  type PlainRow,
  pruneBatch,
  RowIterator,
  sliceBatch,
  TableSpec,
  takeBatch,
} from '@arrow-journal/ipc';
import type { RecordBatch, Schema, Table } from 'apache-arrow';
import { throwIfAborted } from '../base/abort.ts';
import { checkChoice, checkInteger, checkKeys, checkNames, checkSignal, invalidOption } from '../base/check-options.ts';
import { prefetch } from '../base/prefetch.ts';
import type { UntypedRow } from '../base/row-types.ts';
import { ioError } from '../io/errors.ts';
import { inTimeOrder, type TimedSpan } from '../order/time-order.ts';
import type { Time } from '../time/axis.ts';
import { RowOrder } from '../time/order.ts';
import { joinRanges, type TimeRange, type TimeValue } from '../time/value.ts';
import { columnIndicesOf } from './columns.ts';
import type { SchemaVersion } from './history.ts';
import { History, offsetTruncated, type Piece, type Span } from './history.ts';
import { closed, type JournalView } from './view.ts';

export interface ReadOptions<Name extends string = string> {
  /** The columns to read, in the order in which to return them. Defaults to all. */
  columns?: readonly Name[] | undefined;
  /** The first offset. Defaults to the oldest in the journal. */
  from?: number | undefined;
  /** The offset to stop before. */
  to?: number | undefined;
  /** The earliest time. */
  since?: Time | undefined;
  /** The time to stop before. */
  until?: Time | undefined;
  /** `'append'` (default) sorts by offset. `'time'` sorts by the time column, then the tie-breakers, then offset. */
  order?: 'append' | 'time' | undefined;
  signal?: AbortSignal | undefined;
}

/** The rows that a journal had when `read` was called. They are read again each time the scan is used. */
export interface Scan<Row = UntypedRow> extends AsyncIterable<RecordBatch> {
  /** The columns of the result, also when it has no rows. */
  readonly schema: Promise<Schema>;
  /** The rows one by one, as plain objects that `appendRows` takes back. No value is rounded. */
  rows(): AsyncIterableIterator<Row>;
  /** All the rows at once, as `rows` gives them. */
  toRows(): Promise<Row[]>;
  /** All the rows at once, in memory. */
  toTable(): Promise<Table>;
  /** An Arrow IPC stream, in chunks. */
  toIPC(): AsyncIterable<Uint8Array>;
}

/** The options of a read, resolved against the journal at the time of the call. */
export interface Query {
  readonly from: number;
  readonly to: number;
  readonly asOf: SchemaVersion;
  readonly output: TableSpec;
  /** The output columns, then those that only filtering or ordering needs. */
  readonly loaded: TableSpec;
  /** Set if the read filters or sorts by time. */
  readonly order: RowOrder | undefined;
  readonly sorts: boolean;
  readonly since: TimeValue | undefined;
  readonly until: TimeValue | undefined;
  readonly signal: AbortSignal | undefined;
}

export function checkReadOptions(options: ReadOptions): ReadOptions {
  checkKeys(options, ['columns', 'from', 'to', 'since', 'until', 'order', 'signal']);
  return {
    columns: checkNames('columns', options.columns),
    from: checkInteger('from', options.from),
    to: options.to === Number.POSITIVE_INFINITY ? undefined : checkInteger('to', options.to),
    since: options.since,
    until: options.until,
    order: checkChoice('order', options.order, ['append', 'time']),
    signal: checkSignal(options.signal),
  };
}

export function resolveQuery({ state }: JournalView, options: ReadOptions): Query {
  const { root } = state.manifest;
  const { spec, lastDrop, endOffset } = state.active;
  const { from = root.startOffset, columns, since, until, signal } = options;
  const to = Math.min(options.to ?? endOffset, endOffset);
  const sorts = options.order === 'time';
  const usesTime = sorts || since !== undefined || until !== undefined;
  if (usesTime && root.timeColumn === undefined) {
    throw invalidOption('Reading by time needs a journal that was made with a timeColumn, and this one has none.');
  }
  if (options.from !== undefined && from < root.startOffset) throw offsetTruncated(from, root.startOffset);
  if (options.from === undefined && to > 0 && to < from) throw offsetTruncated(to - 1, from);
  const tieBreakers = sorts ? root.tieBreakers : [];
  const keys = new Set(usesTime ? [root.timeColumn!, ...tieBreakers].filter((name) => !columns?.includes(name)) : []);
  const select = (names: readonly string[]) => spec!.select(columnIndicesOf(spec!, names));
  const output = spec && columns ? select(columns) : (spec ?? new TableSpec([]));
  const loaded = spec && columns && keys.size > 0 ? select([...columns, ...keys]) : output;
  const order = spec && usesTime ? RowOrder.of(loaded, { timeColumn: root.timeColumn, tieBreakers }) : undefined;
  const parse = (name: string, time: Time | undefined) =>
    time === undefined ? undefined : order?.axis.parse(name, time, 'up');
  return {
    from,
    to,
    asOf: { spec, lastDrop },
    output,
    loaded,
    order,
    sorts,
    since: parse('since', since),
    until: parse('until', until),
    signal,
  };
}

/** Reads the rows of a query. It skips the blocks outside the time range, and filters the others row by row. */
class QueryReader {
  readonly #query: Query;
  readonly #history: History;

  constructor(view: JournalView, query: Query) {
    this.#query = query;
    this.#history = new History(view, query.loaded, query.asOf, query.signal);
  }

  async *inAppendOrder(): AsyncGenerator<Batch> {
    for await (const pieces of prefetch(this.#spans(), (span) => this.#load(span))) {
      for (const { batch } of pieces) yield batch;
    }
  }

  async timedSpans(): Promise<TimedSpan[]> {
    const { order, loaded, signal } = this.#query;
    const timed: TimedSpan[] = [];
    for await (const span of this.#spans()) {
      throwIfAborted(signal);
      let { range } = span;
      if (!range) for (const { batch } of await this.#load(span)) range = joinRanges(range, order!.summarize(batch));
      const { from: rank, isSorted, bytes, readAhead } = span;
      // Many blocks may be in memory at once. Without pruning, each would keep its file's whole dictionary.
      const load = async () =>
        (await this.#load(span)).map(({ batch, offset }) => ({
          batch: pruneBatch(loaded, batch),
          rank: offset,
          isSorted,
        }));
      if (range) timed.push({ rank, min: range.min, max: range.max, bytes, readAhead, load });
    }
    return timed;
  }

  #spans(): AsyncGenerator<Span> {
    const { from, to, since, until } = this.#query;
    const overlaps = ({ min, max }: TimeRange) =>
      (since === undefined || max >= since) && (until === undefined || min < until);
    return this.#history.spans(from, to, overlaps);
  }

  async #load(span: Span): Promise<Piece[]> {
    const { since, until, order, loaded, signal } = this.#query;
    throwIfAborted(signal);
    const pieces = await this.#history.load(span);
    const { range } = span;
    const needsCut =
      (since !== undefined && !(range && range.min >= since)) || (until !== undefined && !(range && range.max < until));
    if (!needsCut) return pieces;
    return pieces.flatMap((piece) => {
      const rows = order!.axis.rowsWithin(piece.batch, since, until);
      if (rows.length === 0) return [];
      const isContiguous = rows.at(-1)! - rows[0]! + 1 === rows.length;
      const batch = isContiguous
        ? sliceBatch(loaded, piece.batch, rows[0]!, rows.length)
        : takeBatch(loaded, piece.batch, rows);
      return [{ ...piece, batch }];
    });
  }
}

export async function* batchesOf(view: JournalView, query: Query): AsyncGenerator<Batch> {
  const { output, loaded, order, signal } = query;
  const reader = new QueryReader(view, query);
  try {
    throwIfAborted(signal);
    const { fs, sizes } = view.directory;
    const maxBytes = view.settings.maxBufferedBytes / 2;
    const context = { fs, sizes, maxBytes, signal, closing: view.notifier.closing };
    const batches =
      query.sorts && order ? inTimeOrder(await reader.timedSpans(), order, context) : reader.inAppendOrder();
    for await (const batch of batches) {
      throwIfAborted(signal);
      yield output === loaded ? batch : { rows: batch.rows, columns: batch.columns.slice(0, output.columns.length) };
    }
  } catch (error) {
    if (hasCode(error, 'ABORTED') && !signal?.aborted) throw closed(view.directory);
    throw ioError(error, `read ${view.directory.path}`);
  }
}

export class JournalScan implements Scan {
  readonly #view: JournalView;
  readonly #query: Promise<Query>;
  readonly #arrow: ArrowCopy;
  #schema: Promise<Schema> | undefined;

  /**
   * For code of this package that consumes a scan itself. The scan that it returns can read every type, whichever
   * apache-arrow the application has. Anything but a scan is returned as it is.
   */
  static inOwnArrow<T>(scan: T): T {
    return scan instanceof JournalScan ? (new JournalScan(scan.#view, scan.#query) as T) : scan;
  }

  constructor(view: JournalView, query: Promise<Query>, arrow = OWN_ARROW) {
    this.#arrow = arrow;
    this.#view = view;
    this.#query = query;
    // A scan that is never used must not cause an unhandled rejection.
    query.catch(() => {});
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<RecordBatch> {
    const query = await this.#query;
    const output = new ArrowOutput(query.output);
    for await (const batch of batchesOf(this.#view, query)) yield this.#arrow.recordBatch(output.recordBatch(batch));
  }

  get schema(): Promise<Schema> {
    this.#schema ??= this.#query.then((query) => this.#arrow.describe(query.output.toSchema()));
    return this.#schema;
  }

  rows(): AsyncIterableIterator<PlainRow> {
    return new RowIterator(this.#batchesWithSpec());
  }

  async toRows(): Promise<PlainRow[]> {
    const query = await this.#query;
    return allRows(query.output, batchesOf(this.#view, query));
  }

  async toTable(): Promise<Table> {
    const query = await this.#query;
    const batches: Batch[] = [];
    for await (const batch of batchesOf(this.#view, query)) batches.push(batch);
    return this.#arrow.table(new ArrowOutput(query.output).table(batches));
  }

  async *toIPC(): AsyncGenerator<Uint8Array> {
    const query = await this.#query;
    yield* encodeStream(query.output, batchesOf(this.#view, query));
  }

  async *#batchesWithSpec(): AsyncGenerator<[TableSpec, Batch]> {
    const query = await this.#query;
    for await (const batch of batchesOf(this.#view, query)) yield [query.output, batch];
  }
}

export const inOwnArrow = JournalScan.inOwnArrow;
