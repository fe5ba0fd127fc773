import { isDeepStrictEqual } from 'node:util';
import { evolvesSchema, type Journal, onAbort, type ProgressMeter, throwIfAborted } from '@arrow-journal/journal';
import type { RecordBatch } from 'apache-arrow';
import { flag, type InputSettings } from '../base/options.ts';
import type { Profile } from '../infer/profile.ts';
import type { OtherInput } from '../infer/resolve.ts';
import type { Content, Input } from '../input/input.ts';
import { readColumnar } from '../input/read-columnar.ts';
import { recognise } from '../input/recognise.ts';
import { readText } from '../text/read-text.ts';
import { ChangedInput } from '../text/resume-point.ts';
import { AppendPipeline } from './append-pipeline.ts';
import {
  checkState,
  type FileState,
  fingerprintOf,
  NOT_STARTED,
  reliableStampOf,
  sourceIdOf,
  stampOf,
} from './file-state.ts';
import type { RejectsFile } from './rejects.ts';

/** What the files of one `ingestFiles` call share. */
export interface IngestContext {
  readonly journal: Journal;
  readonly settings: InputSettings;
  readonly meter: ProgressMeter;
  readonly rejects: RejectsFile | undefined;
  readonly reingest: boolean;
  readonly growing: boolean;
  /** Profiles the columns of the files that have not been ingested yet. */
  readonly profileLaterFiles: () => Promise<Profile>;
  readonly otherInputs: () => AsyncIterable<OtherInput>;
}

/** Whether the journal holds all of a file, as far as its stamp shows. The file is not read. */
export function isFinished(journal: Journal, { file }: Input): boolean {
  const source = file && journal.source(sourceIdOf(file.path));
  return source?.done === true && (source.state as Partial<FileState> | undefined)?.stamp === stampOf(file!);
}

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
  readonly #id: string | undefined;
  readonly #stamp: string | undefined;
  readonly #pipeline: AppendPipeline;
  readonly #stop = new AbortController();
  #state = NOT_STARTED;
  #isDone = false;
  /** The bytes of the input read at the last append. In a resumed ingest it is undefined until the first append. */
  #bytesRead: number | undefined = 0;

  constructor(context: IngestContext, input: Input) {
    this.#context = context;
    this.#input = input;
    this.#id = input.file && sourceIdOf(input.file.path);
    this.#stamp = input.file && reliableStampOf(input.file);
    this.#pipeline = new AppendPipeline(context.journal, this.#id, () => this.#stop.abort());
  }

  async ingest(): Promise<void> {
    const { journal, settings, reingest } = this.#context;
    const source = this.#id === undefined ? undefined : journal.source(this.#id);
    this.#state = checkState(this.#id ?? '', source);
    this.wasDone = this.#isDone = source?.done ?? false;
    if (isFinished(journal, this.#input)) return;
    if (this.#state.rows > 0) this.#bytesRead = undefined;
    throwIfAborted(settings.signal);
    const stopListening = onAbort([settings.signal], () => this.#stop.abort(settings.signal?.reason));
    try {
      await this.#read().catch(async (error) => {
        if (!(error instanceof ChangedInput && reingest)) throw error;
        this.wasDone = false;
        this.#bytesRead = 0;
        await this.#store(null, NOT_STARTED, false, 0);
        await this.#pipeline.drain();
        await this.#read();
      });
    } finally {
      stopListening();
      // If an append failed, its error replaces whatever error stopped the read.
      await this.#pipeline.drain();
    }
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
    const { journal, rejects: rejectsFile, meter, growing, profileLaterFiles } = this.#context;
    // Check a compressed file first: damage is detected only at its end, after corrupted rows would have been stored.
    if (content.isCompressed && input.file) await fingerprintOf(input, undefined, settings.signal);
    const parts = readText(input, content, settings, {
      fields: journal.schema?.fields ?? [],
      evolvesSchema: evolvesSchema(journal),
      isJournal: true,
      otherInputs: this.#context.otherInputs,
      timeColumn: journal.stats().timeColumn,
      profileLaterFiles,
      onActivity: () => meter.advance(0, 0),
      from: this.#state.text,
      needsKnownName: true,
      keepsRejects: rejectsFile !== undefined,
      isGrowing: growing && input.file !== undefined,
      badRowAdvice: `The rows before it are stored. To set bad rows aside and go on, use ${flag('rejects', 'FILE')}.`,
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

  async #store(batch: RecordBatch | null, reached: FileState, done: boolean, bytesRead: number): Promise<void> {
    const state: FileState = JSON.parse(JSON.stringify({ ...reached, stamp: done ? this.#stamp : undefined }));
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
    await this.#pipeline.add({ batch, state, done, onStored });
  }
}
