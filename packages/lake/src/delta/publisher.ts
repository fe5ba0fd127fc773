import { randomUUID } from 'node:crypto';
import { conformBatches } from '@arrow-journal/formats';
import { hasCode, JournalError, TableSpec } from '@arrow-journal/ipc';
import {
  invalidOption,
  type Journal,
  offsetAfter,
  ProgressMeter,
  type ProgressOptions,
  suggest,
} from '@arrow-journal/journal';
import type { RecordBatch, Schema } from 'apache-arrow';
import { backOff } from '../store/backoff.ts';
import type { ObjectStore } from '../store/object-store.ts';
import type { Action } from './actions.ts';
import { DATA_FILE_PREFIX, type DataFile, writeDataFile } from './data-file.ts';
import { DeltaLog } from './log.ts';
import { type Mapping, type MappingOptions, mapToDelta } from './mapping.ts';
import { actionsToFit, checkWritable } from './protocol.ts';
import { PublishedOffset, type PublishedOffsetOptions } from './published-offset.ts';

export interface PublisherOptions extends MappingOptions, PublishedOffsetOptions, ProgressOptions {
  /** The columns to publish. Default: all. */
  columns?: readonly string[] | undefined;
  /** A data file ends at the first row group past this size, and is held in memory until then. Default 128 MiB. */
  fileBytes?: number | undefined;
}

export interface PublishResult {
  /** What this call added to the table. */
  readonly rows: number;
  readonly files: number;
  readonly bytes: number;
  /** The journal is published up to here. */
  readonly endOffset: number;
  /** The table's version, or nothing if there is no table because the journal has no schema yet. */
  readonly version: number | undefined;
}

const STALE_UPLOAD_MS = 86_400_000;

function commitInfo(): Action {
  const what = { operation: 'WRITE', operationParameters: { mode: 'Append' }, isBlindAppend: true };
  return { commitInfo: { timestamp: Date.now(), ...what, engineInfo: 'arrow-journal', txnId: randomUUID() } };
}

/**
 * Moves one journal's rows into one table. All that it knows of its progress is the table's bookmark for the journal,
 * and a commit is made only while that is still where the data file began. So any number of publishers may run or die.
 */
export class Publisher {
  readonly #journal: Journal;
  readonly #store: ObjectStore;
  readonly #log: DeltaLog;
  readonly #published: PublishedOffset;
  readonly #options: PublisherOptions;
  readonly #meter: ProgressMeter;
  readonly #added = { rows: 0, files: 0, bytes: 0 };

  constructor(journal: Journal, store: ObjectStore, options: PublisherOptions) {
    this.#journal = journal;
    this.#store = store;
    this.#log = new DeltaLog(store, options.signal);
    this.#published = new PublishedOffset(journal, this.#log, options);
    this.#options = options;
    this.#meter = new ProgressMeter(options.onProgress);
  }

  /** The first row that the table lacks, as of the last look at its log. */
  get nextOffset(): number {
    return this.#published.nextOffset;
  }

  get result(): PublishResult {
    const { version } = this.#log.snapshot;
    return { ...this.#added, endOffset: this.#published.offset, version: version < 0 ? undefined : version };
  }

  /** Publishes the rows that the journal has now. */
  async catchUp(): Promise<void> {
    await this.#log.refresh();
    checkWritable(this.#log.snapshot);
    await this.#published.check();
    const end = await this.#findEnd();
    const { schema } = this.#journal;
    const mapping = schema && this.#map(schema).mapping;
    if (this.#log.snapshot.version < 0) await this.#checkHasNoOtherFiles();
    if (mapping && this.nextOffset >= end) await this.#createTable(mapping);
    // Offsets that a repair gave up have no rows to publish.
    while (this.#offsetAfter(this.nextOffset, 1) <= end) {
      this.#meter.rows = this.#added.rows;
      this.#meter.totalRows = this.#added.rows + end - this.nextOffset;
      await this.#publishFile(this.nextOffset, end);
      await this.#published.check();
      await this.#log.checkpointIfDue();
    }
  }

  /** Discards the parts of uploads that were killed long ago. Publishing does not need the permission for it. */
  async discardStaleUploads(): Promise<void> {
    try {
      await this.#store.abortUploads(DATA_FILE_PREFIX, Date.now() - STALE_UPLOAD_MS, this.#options.signal);
    } catch (error) {
      if (!hasCode(error, 'IO_FAILED')) throw error;
    }
  }

  #offsetAfter(from: number, rows: number): number {
    return offsetAfter(from, rows, this.#journal.stats().lostRanges);
  }

  async #findEnd(): Promise<number> {
    // A read-only journal looks at its directory again when it is read.
    await this.#journal.read({ to: 0, signal: this.#options.signal }).toTable();
    return this.#journal.stats().endOffset;
  }

  #map(schema: Schema): { spec: TableSpec; mapping: Mapping } {
    const names = schema.fields.map(({ name }) => name);
    const fields = this.#options.columns?.map((name) => {
      if (names.includes(name)) return schema.fields[names.indexOf(name)]!;
      throw invalidOption(`The journal has no column "${name}". ${suggest(name, names)}`);
    });
    const spec = new TableSpec(fields ?? schema.fields);
    return { spec, mapping: mapToDelta(spec, this.#options) };
  }

  /** An engine's VACUUM deletes every file under a table that its log does not name. */
  async #checkHasNoOtherFiles(): Promise<void> {
    for await (const { key } of this.#store.list('', undefined, this.#options.signal)) {
      if (key.startsWith('_delta_log/') && key.endsWith('.json')) return;
      if (key === '' || /^[._]/.test(key) || key.startsWith(DATA_FILE_PREFIX)) continue;
      const cause = `${this.#store.url} is not a Delta table, and holds other files, such as ${key}.`;
      throw invalidOption(`${cause} Give a location that is new or empty.`);
    }
  }

  async #createTable({ schema }: Mapping): Promise<void> {
    if (this.#log.snapshot.version >= 0) return;
    await this.#log.commit([commitInfo(), ...actionsToFit(this.#log.snapshot, schema)]);
    await this.#log.refresh();
  }

  async #publishFile(from: number, to: number): Promise<void> {
    const { columns, fileBytes = 128 * 2 ** 20, signal } = this.#options;
    const { token } = this.#published;
    const batches: AsyncIterator<RecordBatch> = this.#journal
      .read({ from, to, columns, signal })
      [Symbol.asyncIterator]();
    try {
      // The schema may have grown since the last look at it; a scan's own is that of its batches.
      const first = await batches.next();
      if (first.done) throw new JournalError('CORRUPT', `The journal gave no rows from offset ${from} to ${to}.`);
      const { spec, mapping } = this.#map(first.value.schema);
      actionsToFit(this.#log.snapshot, mapping.schema);
      const all = conformBatches(spec, startingWith(first.value, batches));
      const onRows = (rows: number) => this.#meter.advance(rows, 0);
      const file = await writeDataFile(this.#store, mapping, all, { fileBytes, signal, onRows });
      await this.#commitFile(file, mapping, this.#offsetAfter(from, file.rows), token);
    } catch (error) {
      if (!hasCode(error, 'OFFSET_TRUNCATED')) throw error;
      await this.#log.refresh();
      if (this.#published.token === token) throw this.#droppedRows(from, error);
    } finally {
      await batches.return?.();
    }
  }

  async #commitFile({ add, rows, bytes }: DataFile, { schema }: Mapping, to: number, token: string): Promise<void> {
    const { signal } = this.#options;
    const transactions = await this.#published.actionsFor(to);
    for (let conflicts = 1; ; conflicts++) {
      await this.#log.refresh();
      // Another publisher of this journal was quicker. No commit names our file, since each was seen to be refused.
      if (this.#published.token !== token) return this.#store.delete(add.path, signal);
      if (await this.#log.commit([commitInfo(), ...actionsToFit(this.#log.snapshot, schema), ...transactions, { add }]))
        break;
      await backOff(conflicts, 10, 1000, signal);
    }
    this.#published.afterOwnCommit();
    this.#added.rows += rows;
    this.#added.files++;
    this.#added.bytes += bytes;
    this.#meter.advance(0, bytes);
  }

  #droppedRows(from: number, cause: unknown): JournalError {
    const { startOffset } = this.#journal.stats();
    return new JournalError(
      'OFFSET_TRUNCATED',
      `The journal dropped the rows from offset ${from} to ${startOffset} before they were published to ` +
        `${this.#store.url}. To go on without them, set the option from to ${startOffset}.`,
      { cause },
    );
  }
}

async function* startingWith<T>(first: T, rest: AsyncIterator<T>): AsyncGenerator<T> {
  yield first;
  for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value;
}
