import { isDeepStrictEqual } from 'node:util';
import type { FieldLike } from '@arrow-journal/ipc';
import {
  type Journal,
  onAbort,
  type ProgressMeter,
  Rehearsal,
  type settingsOf,
  throwIfAborted,
} from '@arrow-journal/journal';
import type { RecordBatch } from 'apache-arrow';
import { Type } from 'apache-arrow';
import { flag, type InputSettings } from '../base/options.ts';
import { counted, type Warn, warnerFor } from '../base/warnings.ts';
import type { Profile } from '../infer/profile.ts';
import type { OtherInput } from '../infer/resolve.ts';
import type { Content, Input, InputFile } from '../input/input.ts';
import { readColumnar } from '../input/read-columnar.ts';
import { recognise } from '../input/recognise.ts';
import { readText } from '../text/read-text.ts';
import { ChangedInput } from '../text/resume-point.ts';
import { AppendPipeline } from './append-pipeline.ts';
import type { FileSource, FileSources } from './file-sources.ts';
import { type FileState, inodeOf, NOT_STARTED, pathOf, reliableStampOf } from './file-state.ts';
import { fingerprintOf, storedPartOf } from './fingerprints.ts';
import { PartitionColumns } from './partitions.ts';
import type { RejectsFile } from './rejects.ts';

/** What the files of one `ingestFiles` call share. */
export interface IngestContext {
  readonly journal: Journal | Rehearsal;
  readonly rules: ReturnType<typeof settingsOf>;
  readonly sources: FileSources;
  readonly settings: InputSettings;
  readonly meter: ProgressMeter;
  readonly rejects: Pick<RejectsFile, 'add'> | undefined;
  readonly reingest: boolean;
  readonly growing: boolean;
  readonly strict: boolean;
  /** The inferred fields of the columns that folders name. */
  readonly partitionFields: ReadonlyMap<string, FieldLike>;
  /** Profiles the columns of the files that have not been ingested yet. */
  readonly profileLaterFiles: () => Promise<Profile>;
  readonly otherInputs: () => AsyncIterable<OtherInput>;
}

/** The journal's columns, and the declared ones that it lacks or has no type for yet. */
export function knownFields({ journal, rules }: Pick<IngestContext, 'journal' | 'rules'>): readonly FieldLike[] {
  const declared = rules.declared?.columns ?? [];
  if (!journal.schema) return declared;
  const fields = new Map<string, FieldLike>(journal.schema.fields.map((field) => [field.name, field]));
  const untyped = declared.filter(({ name }) => {
    const stored = fields.get(name);
    return stored ? stored.type.typeId === Type.Null : rules.evolveSchema;
  });
  if (untyped.length === 0) return journal.schema.fields;
  for (const column of untyped) fields.set(column.name, { ...column, nullable: true });
  return [...fields.values()];
}

const REPLACED =
  'The file has none of the rows that were ingested from this path, so it is taken for a new one. The old file was not ' +
  'found: if it got more rows before it was replaced, ingest it too.';

/** Ingests one input into the journal, resuming where an earlier ingest stopped. */
export class FileIngest {
  /** The rows that this ingest has stored. */
  rows = 0;
  rejectedRows = 0;
  /** The bytes of the input that have been reported as progress. */
  bytes = 0;
  /** Whether the journal already held all of the file. */
  wasDone = false;
  /** Whether reading got as far as the rows. */
  hasBegun = false;
  readonly #context: IngestContext;
  readonly #input: Input;
  readonly #warn: Warn;
  readonly #partitions: PartitionColumns;
  readonly #stamp: string | undefined;
  readonly #stop = new AbortController();
  #pipeline: AppendPipeline | undefined;
  /** What each state says of where the file is. */
  #place: Pick<FileState, 'inode' | 'path'> = {};
  #state = NOT_STARTED;
  #isDone = false;
  /** The bytes of the input read at the last append. In a resumed ingest it is undefined until the first append. */
  #bytesRead: number | undefined = 0;

  constructor(context: IngestContext, input: Input) {
    const { journal, rules, settings, partitionFields } = context;
    this.#context = context;
    this.#input = input;
    this.#warn = warnerFor(input.name, settings.onWarning);
    this.#stamp = input.file && reliableStampOf(input.file);
    this.#partitions = new PartitionColumns(input.file ? input.name : '', settings, {
      known: knownFields(context),
      inferred: partitionFields,
      addsColumns: rules.evolveSchema || !journal.schema,
      warn: this.#warn,
    });
  }

  async ingest(): Promise<void> {
    const { sources, settings } = this.#context;
    const { file } = this.#input;
    this.wasDone = sources.isFinished(this.#input);
    if (this.wasDone) return;
    throwIfAborted(settings.signal);
    const stopListening = onAbort([settings.signal], () => this.#stop.abort(settings.signal?.reason));
    try {
      await (file ? this.#ingestFile(file) : this.#readAs(undefined));
    } finally {
      stopListening();
      // If an append failed, its error replaces whatever error stopped the read.
      await this.#pipeline?.drain();
    }
  }

  /** Finds the source that the file continues, or else starts one. `file-sources.ts` has the rules. */
  async #ingestFile(file: InputFile): Promise<void> {
    const { sources, reingest, growing } = this.#context;
    const input = this.#input;
    const atPath = sources.at(file.path);
    const earlier = atPath && storedPartOf(atPath.state) ? atPath : undefined;
    const isSameFile = earlier !== undefined && (earlier.state.inode ?? inodeOf(file)) === inodeOf(file);
    if (isSameFile && (await this.#continues(earlier))) return;
    const origin = await sources.originOf(input);
    if (origin) {
      if (!(await sources.isPlainMove(input, origin))) this.#warnOfMove(origin);
      return this.#readAs(await sources.assign(file.path, origin.id), origin);
    }
    if (!earlier) return this.#readAs(await sources.assign(file.path, atPath?.id), atPath);
    const wasRenamed = await sources.wasRenamedFrom(input, earlier);
    if (!isSameFile && !wasRenamed && (await this.#continues(earlier))) return;
    const change = wasRenamed ? 'rotated' : await sources.changeOf(input, earlier, growing);
    if (change === 'emptied') return;
    if (change === 'edited' && !reingest) throw new ChangedInput(input.name);
    if (change === 'replaced' && !reingest) this.#warn({ message: REPLACED });
    return this.#readAs(await sources.assign(file.path, undefined));
  }

  #warnOfMove({ path, state }: FileSource): void {
    const message =
      `The file begins with all that was ingested from ${path}, which is gone, so it is taken for that file and ` +
      `${counted(state.rows, 'row')} ${state.rows === 1 ? 'is' : 'are'} passed over. To store all of its rows, pipe it in.`;
    this.#warn({ message });
  }

  /** Reads the file as the continuation of `source`. Returns false, with nothing stored, if it is not. */
  async #continues(source: FileSource): Promise<boolean> {
    try {
      await this.#readAs(source.id, source);
      return true;
    } catch (error) {
      if (!(error instanceof ChangedInput)) throw error;
      this.wasDone = false;
      return false;
    }
  }

  /** `id` is undefined for a stream, and `source` is undefined if it is new. */
  #readAs(id: string | undefined, source?: FileSource): Promise<void> {
    const { file } = this.#input;
    if (file) this.#place = { inode: inodeOf(file), path: pathOf(id!, {}) === file.path ? undefined : file.path };
    this.#pipeline = new AppendPipeline(this.#context.journal, id, () => this.#stop.abort());
    this.#state = source?.state ?? NOT_STARTED;
    this.wasDone = this.#isDone = source?.done ?? false;
    this.#bytesRead = this.#state.rows > 0 ? undefined : 0;
    return this.#read();
  }

  async #read(): Promise<void> {
    const input = this.#input;
    const settings = { ...this.#context.settings, signal: this.#stop.signal };
    const content = await input.open(settings.signal);
    try {
      const format = recognise(input.name, content.firstBytes, settings.format);
      if (format === 'text' ? this.#state.columnar : this.#state.text) throw new ChangedInput(input.name);
      await (format === 'text' ? this.#readText(content, settings) : this.#readColumnar(content, format));
    } finally {
      await content.close();
    }
  }

  async #readText(content: Content, settings: InputSettings): Promise<void> {
    const input = this.#input;
    const { rules, rejects: rejectsFile, meter, growing, strict, profileLaterFiles, otherInputs } = this.#context;
    // Check a compressed file first: damage is detected only at its end, after corrupted rows would have been stored.
    if (content.isCompressed && input.file) await fingerprintOf(input, undefined, settings.signal);
    const addedColumns = this.#partitions.names;
    const stored = this.#context.journal instanceof Rehearsal ? '' : 'The rows before it are stored. ';
    const parts = readText(input, content, settings, {
      fields: knownFields(this.#context).map((field) =>
        addedColumns.includes(field.name) ? { ...field, nullable: true } : field,
      ),
      evolvesSchema: rules.evolveSchema,
      widensTypes: rules.widenTypes,
      isJournal: true,
      timeColumn: addedColumns.includes(rules.timeColumn!) ? undefined : rules.timeColumn,
      addedColumns,
      profileLaterFiles,
      otherInputs,
      warnsAtOnce: strict,
      onActivity: () => meter.advance(0, 0),
      from: this.#state.text,
      needsKnownName: true,
      keepsRejects: rejectsFile !== undefined,
      isGrowing: growing && input.file !== undefined,
      badRowAdvice: `${stored}To set bad rows aside and go on, use ${flag('rejects', 'FILE')}.`,
    });
    for await (const { batch, rejects, resumePoint, isWhole } of parts) {
      this.hasBegun = true;
      if (rejects.length > 0) await rejectsFile!.add(input.file?.path ?? input.name, rejects, input.file !== undefined);
      this.rejectedRows += rejects.length;
      if (batch.numRows === 0 && rejects.length === 0 && isWhole === undefined) continue;
      const state = { version: 1, rows: this.#state.rows + batch.numRows, text: resumePoint } as const;
      // Append no empty batch, because a text without rows says nothing about the types of its columns.
      await this.#store(batch.numRows > 0 ? batch : null, state, isWhole === true, content.bytesRead);
    }
  }

  async #readColumnar(content: Content, format: 'arrow' | 'parquet'): Promise<void> {
    const input = this.#input;
    const { meter, journal, settings } = this.#context;
    const { signal } = this.#stop;
    const { rows: skipRows, columnar: earlier } = this.#state;
    const found = input.file && (await fingerprintOf(input, earlier, signal));
    const columnar = found?.whole;
    const isSame = found?.hasPrefix && columnar?.bytes === earlier?.bytes;
    // Only an Arrow stream can grow without changing its earlier rows.
    if (earlier && !(format === 'arrow' ? found?.hasPrefix : isSame)) throw new ChangedInput(input.name);
    const parts = isSame && this.#isDone ? [] : readColumnar(input, content, format, settings, skipRows);
    for await (const { batch, bytesRead, totalRows } of parts) {
      if (input.file) throwIfAborted(signal);
      this.hasBegun = true;
      if (meter.files?.total === 1 && totalRows !== undefined) meter.totalRows = totalRows - skipRows;
      if (batch.numRows === 0 && journal.schema) continue;
      await this.#store(batch, { version: 1, rows: this.#state.rows + batch.numRows, columnar }, false, bytesRead);
    }
    await this.#store(null, { version: 1, rows: this.#state.rows, columnar }, true, 0);
  }

  async #store(read: RecordBatch | null, reached: FileState, done: boolean, bytesRead: number): Promise<void> {
    const batch = read && this.#partitions.addTo(read);
    const state: FileState = JSON.parse(
      JSON.stringify({ ...reached, ...this.#place, stamp: done ? this.#stamp : undefined }),
    );
    if (!batch && done === this.#isDone && isDeepStrictEqual(state, this.#state)) return;
    const rows = batch?.numRows ?? 0;
    const bytes = Math.max(0, bytesRead - (this.#bytesRead ?? bytesRead));
    const { meter } = this.#context;
    // Leave out the bytes that an earlier ingest stored, since they would distort the estimate of the time left.
    if (this.#bytesRead === undefined && meter.totalBytes !== undefined) {
      meter.totalBytes -= bytesRead;
      this.bytes += bytesRead;
    }
    this.#bytesRead = Math.max(bytesRead, this.#bytesRead ?? 0);
    this.#state = state;
    this.#isDone = done;
    const onStored = () => {
      this.rows += rows;
      this.bytes += bytes;
      meter.advance(rows, bytes);
    };
    await this.#pipeline!.add({ batch, state, done, onStored });
  }
}
