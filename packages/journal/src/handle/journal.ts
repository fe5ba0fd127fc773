import { type ArrowCopy, JournalError, OWN_ARROW, type RejectedRow, type TableSpec } from '@arrow-journal/ipc';
import type { RecordBatch, Schema, Table } from 'apache-arrow';
import { Mutex } from 'async-mutex';
import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkKeys,
  checkNames,
  checkSignal,
  checkString,
  invalidOption,
  required,
} from '../base/check-options.ts';
import type { Settings } from '../base/options.ts';
import { type JournalOptions, toSettings } from '../base/options.ts';
import { checkProgressOptions, type ProgressOptions } from '../base/progress.ts';
import type { ColumnName, RowOf, Uninferred } from '../base/row-types.ts';
import { Directory } from '../io/directory.ts';
import { type Environment, nodeEnvironment } from '../io/environment.ts';
import { attempt } from '../io/errors.ts';
import { Follower } from '../read/follower.ts';
import { checkReadOptions, inOwnArrow, JournalScan, type ReadOptions, resolveQuery, type Scan } from '../read/scan.ts';
import { type Delivery, type SubscribeOptions, subscribe } from '../read/subscription.ts';
import { closed, type JournalView } from '../read/view.ts';
import { removeCursor, writeCursor } from '../stored/cursors.ts';
import { type Source, type SourceProgress, toProgress, toRecord } from '../stored/source.ts';
import type { Time } from '../time/axis.ts';
import type { FlushOptions } from '../write/archiver.ts';
import { toImportable } from '../write/import-staging.ts';
import type { AppendRequest, AppendResult, DataKind, PartialAppendResult } from '../write/write-path.ts';
import { PLAIN_APPEND } from '../write/write-path.ts';
import { Writer } from '../write/writer.ts';
import type { JournalPart } from './describe.ts';
import { describeParts } from './describe.ts';
import type { MergeInput } from './merge-input.ts';
import { mergeInputOf } from './merge-input.ts';
import { type CursorInfo, cursorsOf, type JournalStats, statsOf } from './stats.ts';

/** Arrow data: a batch or table from any copy of apache-arrow, or the bytes of an IPC stream or file. */
export type ArrowData = RecordBatch | Table | Uint8Array | ArrayBuffer;

export interface AppendOptions {
  /**
   * Declares that the rows of later appends are strictly after this time. An earlier watermark than the current one is
   * ignored.
   */
  watermark?: Time | undefined;
  /** Stored atomically with the rows, so that a repeat of this append is recognised. */
  source?: Source | undefined;
  /** Rejects the append if it is still waiting for memory. An append that is already being written is not stopped. */
  signal?: AbortSignal | undefined;
}

export interface AppendRowsOptions extends AppendOptions {
  /** Stores the good rows, atomically, and reports the others in `rejected`. By default a bad row fails the call. */
  skipBadRows?: boolean | undefined;
}

export interface ImportOptions extends AppendOptions, ProgressOptions {}

/** One endless Arrow table in a directory. Every row has an offset, its row number, which never changes. */
export interface Journal<Row extends object = object> extends AsyncDisposable {
  /** Undefined until the `schema` option or the first append gives one. */
  readonly schema: Schema | undefined;
  /** Resolves once the rows are durable. `null` records only a watermark or a source's progress. */
  append(data: ArrowData | null, options?: AppendOptions): Promise<AppendResult>;
  /** `append` for plain objects. */
  appendRows(rows: readonly Row[], options: AppendRowsOptions & { skipBadRows: true }): Promise<PartialAppendResult>;
  appendRows(rows: readonly Row[], options?: AppendRowsOptions): Promise<AppendResult>;
  /** Writes directly into checkpoints, all or nothing. The rows get their offsets when the import commits. */
  import(
    batches: Iterable<ArrowData> | AsyncIterable<ArrowData> | ArrowData,
    options?: ImportOptions,
  ): Promise<AppendResult>;
  read<Name extends ColumnName<Row> = ColumnName<Row>>(options?: ReadOptions<Name>): Scan<RowOf<Row, Name>>;
  /** Delivers the existing rows, and then each new row as it becomes durable. */
  subscribe(
    options?: SubscribeOptions & { columns?: readonly ColumnName<Row>[] | undefined },
  ): AsyncIterableIterator<Delivery>;
  /** Durably records the offset of the next row that a consumer wants. It works on a `readOnly` handle too. */
  commitCursor(name: string, offset: number): Promise<void>;
  /** Resolves to whether the cursor existed. */
  deleteCursor(name: string): Promise<boolean>;
  cursors(): CursorInfo[];
  source(id: string): SourceProgress | undefined;
  sources(): IterableIterator<SourceProgress>;
  stats(): JournalStats;
  /** Resolves once every append called before it is in a checkpoint. */
  checkpoint(): Promise<void>;
  /** Checkpoints, and then joins small checkpoints into as few files as possible. */
  compact(options?: ProgressOptions): Promise<void>;
  /** Drops the checkpoints that lie wholly before `offset`. */
  truncate(offset: number): Promise<void>;
  /** Sets the watermark, even to an earlier time, or clears it if `time` is null. Later appends see the new one. */
  resetWatermark(time: Time | null): Promise<void>;
  /**
   * Removes columns, or struct fields such as `'attrs.token'`, from the schema. Compaction later removes their bytes.
   */
  dropColumns(names: readonly string[]): Promise<void>;
  /**
   * Finishes the appends called before it, and releases the lock even if it rejects. Further calls wait for the first.
   */
  close(): Promise<void>;
}

const APPEND_KEYS = ['watermark', 'source', 'signal'];
const APPEND_ROWS_KEYS = [...APPEND_KEYS, 'skipBadRows'];

/**
 * An option of `append` that only the other packages can give. With it, a `Null` field or an empty struct gets the type
 * of its first values even without `evolveSchema`. Ingest needs that, because it makes such fields itself.
 */
export const TAKES_FIRST_VALUES = Symbol('takesFirstValues');

function toRequest(options: AppendRowsOptions | undefined, keys = APPEND_KEYS): AppendRequest {
  if (options === undefined) return PLAIN_APPEND;
  checkKeys(options, keys);
  checkBoolean('skipBadRows', options.skipBadRows);
  const { watermark, source, signal } = options;
  return {
    watermark,
    source: source === undefined ? undefined : toRecord(source),
    signal: checkSignal(signal),
    takesFirstValues: TAKES_FIRST_VALUES in options,
  };
}

/**
 * The object that `openJournal` returns. It checks arguments, and passes reads to the view and changes to the writer.
 * Its static methods are the operations that only the other packages may use, so they are not on the object itself.
 */
export class JournalHandle implements Journal {
  readonly #view: JournalView;
  /** Undefined if the journal is open with `readOnly`. */
  readonly #writer: Writer | undefined;
  readonly #close: () => Promise<void>;
  /** The copy of apache-arrow whose schemas, batches and tables this handle returns. */
  readonly #arrow: ArrowCopy;
  /** Keeps this handle's changes to cursors in the order of their calls. */
  readonly #cursorWrites = new Mutex();
  #schema: { spec: TableSpec; schema: Schema } | undefined;
  #closing: Promise<void> | undefined;

  constructor(view: JournalView, writer: Writer | undefined, close: () => Promise<void>, arrow: ArrowCopy) {
    this.#view = view;
    this.#writer = writer;
    this.#close = close;
    this.#arrow = arrow;
  }

  /** Returns a signal that aborts when the journal closes. */
  static closingOf(journal: Journal): AbortSignal {
    return checkHandle(journal).#view.notifier.closing;
  }

  /** Lists where the journal's rows are stored at the moment of this call, in offset order. */
  static async describe(journal: Journal): Promise<JournalPart[]> {
    return describeParts(checkHandle(journal).#view);
  }

  /** The offset after every append that was acknowledged before this call. A read-only handle's `stats()` can lag. */
  static async latestEndOffset(journal: Journal): Promise<number> {
    if (#view in journal) await (journal as JournalHandle).#open().refresh();
    // An application's wrapper has only the public methods.
    else await journal.read({ to: 0, columns: [] }).toTable();
    return journal.stats().endOffset;
  }

  /** The options that the journal was opened with. Undefined for an object that is not a handle. */
  static settingsOf(journal: object): Settings | undefined {
    return #view in journal ? journal.#view.settings : undefined;
  }

  /** See `Writer.flushArchive`. The options are not checked. */
  static async flushArchive(journal: Journal, options: FlushOptions = {}): Promise<number> {
    const handle = checkHandle(journal);
    if (!handle.#writer || !handle.#view.settings.archive)
      throw invalidOption('The journal must be open for writing, with the option archive: s3Archive(url).');
    return handle.#writable().flushArchive(handle.stats().archive!.lagRows, options);
  }

  /** For a producer that keeps the thread busy, and would otherwise starve the compactor until the buffer is full. */
  static async letCheckpointsCatchUp(journal: object): Promise<void> {
    if (#writer in journal) await journal.#writer?.catchUp();
  }

  /** Takes a snapshot, for `mergeJournals`, with every append that was acknowledged before this call. */
  static async toMergeInput(journal: Journal, signal: AbortSignal | undefined): Promise<MergeInput> {
    const view = checkHandle(journal).#open();
    await view.refresh();
    return mergeInputOf(view, journal.stats().rows, signal);
  }

  get schema(): Schema | undefined {
    const { spec } = this.#view.state.active;
    if (spec && this.#schema?.spec.checksum !== spec.checksum) this.#schema = { spec, schema: spec.toSchema() };
    return this.#schema && this.#arrow.describe(this.#schema.schema);
  }

  append(data: ArrowData | null, options?: AppendOptions): Promise<AppendResult> {
    return this.#append('arrow', data, options);
  }

  appendRows(rows: readonly object[], options: AppendRowsOptions & { skipBadRows: true }): Promise<PartialAppendResult>;
  appendRows(rows: readonly object[], options?: AppendRowsOptions): Promise<AppendResult>;
  appendRows(rows: readonly object[], options?: AppendRowsOptions): Promise<AppendResult> {
    if (options?.skipBadRows) return this.#appendGoodRows(rows, options);
    return this.#append('rows', rows, options, APPEND_ROWS_KEYS);
  }

  async import(batches: unknown, options: ImportOptions = {}): Promise<AppendResult> {
    const writer = this.#writable();
    const { watermark, source, signal } = toRequest(options, [...APPEND_KEYS, 'onProgress']);
    return writer.import(
      toImportable(inOwnArrow(batches)),
      { watermark, source, onProgress: checkFunction('onProgress', options.onProgress) },
      signal,
    );
  }

  read(options: ReadOptions = {}): Scan {
    const view = this.#view;
    const resolve = async () => {
      const checked = checkReadOptions(options);
      if (this.#open().settings.readOnly) await view.refresh();
      return resolveQuery(view, checked);
    };
    return new JournalScan(view, resolve(), this.#arrow);
  }

  subscribe(options: SubscribeOptions = {}): AsyncIterableIterator<Delivery> {
    return subscribe(this.#open(), options, this.#arrow);
  }

  async commitCursor(name: string, offset: number): Promise<void> {
    const view = this.#open();
    const cursor = {
      name: required('name', checkString('name', name)),
      offset: required('offset', checkInteger('offset', offset)),
    };
    await this.#cursorWrites.runExclusive(async () => {
      // This also stops a read-only handle whose directory now holds another journal.
      await view.refresh();
      const { endOffset } = view.state.active;
      if (offset > endOffset)
        throw invalidOption(`Cannot commit the cursor "${name}" at ${offset}: the journal ends at ${endOffset}.`);
      // After a power cut, a cursor past the last synced row would skip the rows that then get those offsets.
      await this.#writer?.syncWal();
      await writeCursor(view.directory, cursor);
    });
  }

  async deleteCursor(name: string): Promise<boolean> {
    const view = this.#open();
    required('name', checkString('name', name));
    return this.#cursorWrites.runExclusive(() => view.refresh().then(() => removeCursor(view.directory, name)));
  }

  cursors(): CursorInfo[] {
    return cursorsOf(this.#view, (damage) => {
      throw damage;
    });
  }

  source(id: string): SourceProgress | undefined {
    const record = this.#view.state.source(required('id', checkString('id', id)));
    return record && toProgress(record);
  }

  *sources(): IterableIterator<SourceProgress> {
    for (const record of this.#view.state.sources()) yield toProgress(record);
  }

  stats(): JournalStats {
    return statsOf(this.#view, this.#writer?.stats());
  }

  async checkpoint(): Promise<void> {
    await this.#writable().checkpoint();
  }

  async compact(options: ProgressOptions = {}): Promise<void> {
    await this.#writable().compact(checkProgressOptions(options));
  }

  async truncate(offset: number): Promise<void> {
    await this.#writable().truncate(required('offset', checkInteger('offset', offset)));
  }

  async dropColumns(names: readonly string[]): Promise<void> {
    await this.#writable().dropColumns(required('names', checkNames('names', names)));
  }

  async resetWatermark(time: Time | null): Promise<void> {
    await this.#writable().resetWatermark(required('time', time));
  }

  close(): Promise<void> {
    if (this.#closing) return this.#closing;
    const closing = this.#cursorWrites.isLocked()
      ? this.#cursorWrites.waitForUnlock().then(() => this.#close())
      : this.#close();
    this.#closing = closing.catch(() => {});
    return closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #append(kind: DataKind, data: unknown, options: AppendOptions | undefined, keys?: string[]): Promise<AppendResult> {
    try {
      return this.#writable().append(kind, data, toRequest(options, keys));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  async #appendGoodRows(rows: unknown, options: AppendRowsOptions): Promise<PartialAppendResult> {
    const rejected: RejectedRow[] = [];
    const result = await this.#writable().append('rows', rows, { ...toRequest(options, APPEND_ROWS_KEYS), rejected });
    return { ...result, rejected };
  }

  #open(): JournalView {
    if (this.#closing) throw closed(this.#view.directory);
    return this.#view;
  }

  #writable(): Writer {
    const view = this.#open();
    if (this.#writer) return this.#writer;
    throw new JournalError(
      'READ_ONLY',
      `The journal in ${view.directory.path} is open with readOnly. Open it without to change it.`,
    );
  }
}

function checkHandle(journal: Journal): JournalHandle {
  if (journal instanceof JournalHandle) return journal;
  throw invalidOption('The journal must come from openJournal.');
}

/** `openJournal` on any file system and clock. */
export async function openJournalIn<Row extends object = object>(
  environment: Environment,
  location: string | URL,
  options: JournalOptions = {},
  arrow = OWN_ARROW,
): Promise<Journal<Row>> {
  const settings = toSettings(options);
  const directory = new Directory(location, environment);
  const opening = attempt(`open the journal in ${directory.path}`, async (): Promise<Journal> => {
    if (settings.readOnly) {
      const follower = await Follower.open(directory, settings, environment);
      return new JournalHandle(follower, undefined, () => follower.close(), arrow);
    }
    const writer = await Writer.open(directory, settings, environment);
    return new JournalHandle(writer.view(), writer, () => writer.close(), arrow);
  });
  // The row type is the caller's word. What is checked at run time is the schema.
  return opening as Promise<Journal<Row>>;
}

/** Opens the journal in a directory, recovering it after a crash, or makes one there. */
export function openJournal<Row extends object = object>(
  directory: string | URL,
  options?: JournalOptions<ColumnName<Uninferred<Row>>>,
): Promise<Journal<Row>> {
  return openJournalIn(nodeEnvironment, directory, options);
}

export const closingOf = JournalHandle.closingOf;
export const describeJournal = JournalHandle.describe;
export const flushArchive = JournalHandle.flushArchive;
export const latestEndOffset = JournalHandle.latestEndOffset;
export const letCheckpointsCatchUp = JournalHandle.letCheckpointsCatchUp;
