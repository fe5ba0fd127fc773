import { ArrowOutput, InputReader, nullColumn, sliceBatch, TableSpec } from '@arrow-journal/ipc';
import {
  invalidOption,
  type Journal,
  type JournalStats,
  offsetAfter,
  type ReadOptions,
  type Scan,
} from '@arrow-journal/journal';
import type { RecordBatch } from 'apache-arrow';
import { parseTime, timeFieldOf } from '../text/times.ts';

export interface SelectionFlags extends Pick<ReadOptions, 'columns' | 'to' | 'order'> {
  readonly from?: number | 'end';
  readonly since?: string;
  readonly until?: string;
  readonly limit?: number;
  readonly follow?: boolean;
  readonly cursor?: string;
}

function firstRows(batch: RecordBatch, rows: number): RecordBatch {
  const { spec, batches } = new InputReader().read(batch)[0]!;
  return new ArrowOutput(spec).recordBatch(sliceBatch(spec, batches[0]!, 0, rows));
}

/** Yields the rows that the flags of `read` select, and tracks how far it has come. */
export class Selection {
  /** The selected range of offsets. It excludes rows that `--follow` adds later. */
  readonly from: number;
  readonly to: number;
  /** The number of selected rows, if it is known before reading. */
  readonly totalRows: number | undefined;
  readonly lostRanges: JournalStats['lostRanges'];
  /** The offset after the last row that was yielded. It is meaningless with `--since`, `--until` or `--order time`. */
  nextOffset: number;
  readonly #journal: Journal;
  readonly #flags: SelectionFlags;
  readonly #query: ReadOptions;
  #rowsLeft: number;

  constructor(journal: Journal, flags: SelectionFlags) {
    const { columns, order, cursor, limit = Number.POSITIVE_INFINITY } = flags;
    const { startOffset, endOffset, lostRanges, timeColumn } = journal.stats();
    const filtersByTime = flags.since !== undefined || flags.until !== undefined;
    if ((filtersByTime || order === 'time') && timeColumn === undefined) {
      throw invalidOption('This journal has no time column to read by. Its first ingest names one with --time-column.');
    }
    const committed = cursor === undefined ? undefined : journal.cursors().find(({ name }) => name === cursor);
    const from = committed?.offset ?? (flags.from === 'end' ? endOffset : flags.from);
    this.from = this.nextOffset = from ?? startOffset;
    this.to = Math.min(flags.to ?? endOffset, endOffset);
    this.lostRanges = lostRanges.filter((lost) => lost.to > this.from && lost.from < this.to);
    this.totalRows = filtersByTime ? undefined : Math.min(limit, Math.max(0, this.to - this.from));
    this.#journal = journal;
    this.#flags = flags;
    this.#query = { columns, from: cursor === undefined ? from : this.from, to: this.to, order };
    this.#rowsLeft = limit;
  }

  /** Yields at least one batch if the journal has a schema, so that an empty result still has its columns. */
  async *batches(signal: AbortSignal): AsyncGenerator<RecordBatch> {
    let rows = 0;
    for await (const batch of this.#read({ signal })) {
      if (this.#rowsLeft === 0) break;
      const taken = this.#take(batch);
      rows += taken.numRows;
      this.nextOffset = offsetAfter(this.from, rows, this.lostRanges);
      yield taken;
      if (this.#rowsLeft === 0) break;
    }
    if (rows === 0 && this.#journal.schema) yield await this.#emptyBatch();
    if (this.#rowsLeft === 0) return;
    this.nextOffset = Math.max(this.nextOffset, this.to);
    if (this.#flags.follow) yield* this.#follow(signal);
  }

  async *#follow(signal: AbortSignal): AsyncGenerator<RecordBatch> {
    const { columns, since, until, to = Number.POSITIVE_INFINITY } = this.#flags;
    if (this.nextOffset >= to) return;
    for await (const { batch, offset } of this.#journal.subscribe({ from: this.nextOffset, columns, signal })) {
      const end = Math.min(to, offset + batch.numRows);
      const isWhole = since === undefined && until === undefined && end === offset + batch.numRows;
      for await (const part of isWhole ? [batch] : this.#read({ from: offset, to: end })) {
        const taken = this.#take(part);
        this.nextOffset += taken.numRows;
        if (taken.numRows > 0) yield taken;
        if (this.#rowsLeft === 0) return;
      }
      if (end === to) return;
    }
  }

  /** Parses the times for each read, because a journal that is being followed may have had no schema at the start. */
  #read(options: ReadOptions): Scan {
    const timeField = timeFieldOf(this.#journal);
    const since = parseTime('--since', this.#flags.since, timeField);
    const until = parseTime('--until', this.#flags.until, timeField);
    return this.#journal.read({ ...this.#query, since, until, ...options });
  }

  #take(batch: RecordBatch): RecordBatch {
    const taken = batch.numRows > this.#rowsLeft ? firstRows(batch, this.#rowsLeft) : batch;
    this.#rowsLeft -= taken.numRows;
    return taken;
  }

  async #emptyBatch(): Promise<RecordBatch> {
    const { schema } = await this.#journal.read({ columns: this.#query.columns, to: 0 }).toTable();
    const spec = new TableSpec(schema.fields, schema.metadata);
    return new ArrowOutput(spec).recordBatch({ rows: 0, columns: spec.columns.map((each) => nullColumn(each, 0)) });
  }
}
