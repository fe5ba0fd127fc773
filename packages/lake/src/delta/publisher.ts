import { randomUUID } from 'node:crypto';
import { conformBatches } from '@arrow-journal/formats';
import { hasCode, JournalError, TableSpec } from '@arrow-journal/ipc';
import {
  inOwnArrow,
  invalidOption,
  type Journal,
  latestEndOffset,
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
import { Forked, PublishedOffset, type PublishedOffsetOptions } from './published-offset.ts';

export interface PublisherOptions extends MappingOptions, PublishedOffsetOptions, ProgressOptions {
  /** The columns to publish. Default: all. */
  columns?: readonly string[] | undefined;
  /** A data file is held in memory, and ends after the row group that takes it past this size. Default 128 MiB. */
  fileBytes?: number | undefined;
}

export interface PublishResult {
  /** What this call added to the table. */
  readonly rows: number;
  readonly files: number;
  readonly bytes: number;
  /** The offset up to which the journal is published. */
  readonly endOffset: number;
  /** The table's version. It is undefined if no table was created because the journal has no schema yet. */
  readonly version: number | undefined;
}

const STALE_UPLOAD_MS = 86_400_000;
/** Reads of a restored journal fail in the same way each time, if the archive's owner has dropped their column. */
const ATTEMPTS_PER_SCHEMA = 3;

function commitInfo(more: object = {}): Action {
  const what = { operation: 'WRITE', operationParameters: { mode: 'Append' }, isBlindAppend: true };
  return { commitInfo: { timestamp: Date.now(), ...what, engineInfo: 'arrow-journal', txnId: randomUUID(), ...more } };
}

/**
 * Copies one journal's rows into one table. The published offset in the table is the only record of how far it has
 * come, and a data file is committed only if that offset has not changed since the file was begun. Any number of
 * publishers can therefore run at once, and each can be killed at any moment.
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

  /** The offset of the first row that is not published yet, as of the last time that the Delta log was read. */
  get nextOffset(): number {
    return this.#published.nextOffset;
  }

  get result(): PublishResult {
    const { version } = this.#log.snapshot;
    return { ...this.#added, endOffset: this.#published.offset, version: version < 0 ? undefined : version };
  }

  /** Publishes the rows that the journal has now. If a column is dropped under it, it goes on in the new schema. */
  async catchUp(): Promise<void> {
    for (let attempts = 1; ; attempts++) {
      const before = this.#schemaChecksum();
      try {
        return await this.#publishNewRows();
      } catch (error) {
        if (this.#schemaChecksum() !== before) attempts = 0;
        if (!hasCode(error, 'CONFLICT') || error instanceof Forked || attempts >= ATTEMPTS_PER_SCHEMA) throw error;
      }
    }
  }

  #schemaChecksum(): number {
    return new TableSpec(this.#journal.schema?.fields ?? []).checksum;
  }

  async #publishNewRows(): Promise<void> {
    await this.#log.refresh();
    checkWritable(this.#log.snapshot);
    await this.#published.check();
    const end = await latestEndOffset(this.#journal);
    const { schema } = this.#journal;
    const mapping = schema && this.#map(schema).mapping;
    if (this.#log.snapshot.version < 0) await this.#checkHasNoOtherFiles();
    if (mapping && this.nextOffset >= end) await this.#createTable(mapping);
    // Continue while a row is left. Offsets that a repair could not save have no rows.
    while (this.#offsetAfter(this.nextOffset, 1) <= end) {
      this.#meter.rows = this.#added.rows;
      this.#meter.totalRows = this.#added.rows + end - this.nextOffset;
      await this.#publishFile(this.nextOffset, end);
      await this.#published.check();
      await this.#log.checkpointIfDue();
    }
  }

  /**
   * Aborts uploads that were abandoned long ago. I/O errors are ignored, since a publisher may lack that permission.
   */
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

  #map(schema: Schema): { spec: TableSpec; mapping: Mapping } {
    const names = schema.fields.map(({ name }) => name);
    const fields = this.#options.columns?.map((name) => {
      if (names.includes(name)) return schema.fields[names.indexOf(name)]!;
      const advice = 'If it was dropped, remove it from the option columns.';
      throw invalidOption(`The journal has no column "${name}". ${suggest(name, names)} ${advice}`);
    });
    const spec = new TableSpec(fields ?? schema.fields);
    return { spec, mapping: mapToDelta(spec, this.#options) };
  }

  /** Refuses to create a table among unrelated files, because an engine's VACUUM would delete them. */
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
    const scan = inOwnArrow(this.#journal.read({ from, to, columns, signal }));
    const batches: AsyncIterator<RecordBatch> = scan[Symbol.asyncIterator]();
    try {
      // The journal's schema may have changed since it was last read, so take the schema from the scan's first batch.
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
    const { transactions, info } = await this.#published.advanceTo(to).catch(async (error) => {
      if (hasCode(error, 'CONFLICT')) await this.#store.delete(add.path, signal);
      throw error;
    });
    for (let conflicts = 1; ; conflicts++) {
      await this.#log.refresh();
      // Another publisher of this journal committed first. Each of our own commits is known to have been refused, so no
      // commit refers to our file and it is safe to delete.
      if (this.#published.token !== token) return this.#store.delete(add.path, signal);
      const actions = [commitInfo(info), ...actionsToFit(this.#log.snapshot, schema), ...transactions, { add }];
      if (await this.#log.commit(actions)) break;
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
