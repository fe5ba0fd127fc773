import { hasCode, JournalError } from '@arrow-journal/ipc';
import { throwIfAborted } from '@arrow-journal/journal';
import type { RecordBatch } from 'apache-arrow';
import { flag, type InputSettings } from '../base/options.ts';
import { warnerFor } from '../base/warnings.ts';
import { describeHeader } from '../csv/header.ts';
import { CHUNK_BYTES } from '../input/chunks.ts';
import type { Content, Input } from '../input/input.ts';
import { matchNames } from '../scan/names.ts';
import { BadRow, quoted } from '../values/problem.ts';
import { type OpenText, openText } from './open-text.ts';
import {
  ChangedInput,
  codePageOf,
  markOf,
  type OpenLine,
  openLineOf,
  type ResumePoint,
  type RowMark,
  returnTo,
} from './resume-point.ts';
import { RowSink, type Target } from './row-sink.ts';
import { TextWarnings } from './text-warnings.ts';

export interface Reject {
  readonly line: number;
  readonly position: number;
  readonly column: string | undefined;
  readonly error: string;
  readonly text: string;
}

/** The rows between two resume points. The batch may be empty. */
export interface TextPart {
  readonly batch: RecordBatch;
  readonly rejects: readonly Reject[];
  /** Where to resume after this part. It is undefined until a row has been read or rejected. */
  readonly resumePoint: ResumePoint | undefined;
  /** Set only in the last part: true if all of the text was read, and false if a last row was held back. */
  readonly isWhole?: boolean;
}

export interface TextJob extends Target {
  readonly from?: ResumePoint | undefined;
  /** If true, a bad row is returned as a reject. Otherwise it ends the read with an error. */
  readonly keepsRejects?: boolean | undefined;
  /** If true, every warning comes before the rows that follow its cause, even if its count is not complete yet. */
  readonly warnsAtOnce?: boolean | undefined;
  /** If true, a detected header must name at least one of the `fields`. */
  readonly needsKnownName?: boolean | undefined;
  /** Added to the message for a bad row. */
  readonly badRowAdvice?: string | undefined;
}

/** Why the reader stopped taking rows. */
type Pause = 'needsText' | 'needsInference' | 'full' | 'heldBack';

const BATCH_REJECTS = 10_000;
const STORED_IN_PART =
  'This line had no line end when it was stored, and has grown since, so the stored row may lack its end. ' +
  `Use ${flag('growing')} for files that are still being written.`;

class TextReader {
  readonly #input: Input;
  readonly #text: OpenText;
  readonly #job: TextJob;
  readonly #sink: RowSink;
  readonly #warnings: TextWarnings;
  #rejects: Reject[] = [];
  /** Set if the next row was already stored or rejected while it had no line end. */
  #openLine: OpenLine | undefined;
  #hasPassedRow: boolean;
  #firstRow: RowMark | undefined;
  #lastRow: RowMark | undefined;
  /** Where in the window the last row of this part is. The end is 0 if the part has no row. */
  #lastStart = 0;
  #lastEnd = 0;
  /** The last row that caused types to be inferred again, and for what faults. Each may cause that only once. */
  #retried = { position: -1, faults: new Set<string>() };

  constructor(input: Input, text: OpenText, settings: InputSettings, job: TextJob) {
    this.#input = input;
    this.#text = text;
    this.#job = job;
    this.#warnings = new TextWarnings(text, warnerFor(input.name, settings.onWarning));
    this.#sink = new RowSink(input, text, settings, job, this.#warnings);
    this.#openLine = job.from?.openLine;
    this.#hasPassedRow = job.from !== undefined;
    this.#firstRow = job.from?.firstRow;
    this.#lastRow = job.from?.lastRow;
  }

  async *parts(signal: AbortSignal | undefined): AsyncGenerator<TextPart, void> {
    const { warnsAtOnce } = this.#job;
    try {
      for await (const part of this.#parts(signal)) {
        if (part.batch.numRows > 0 || part.rejects.length > 0) this.#warnings.flush();
        if (warnsAtOnce) this.#warnings.flushPassedOver();
        yield part;
      }
      if (!this.#job.from) this.#warnings.flush();
    } finally {
      if (!warnsAtOnce) this.#warnings.flushPassedOver();
    }
  }

  async *#parts(signal: AbortSignal | undefined): AsyncGenerator<TextPart, void> {
    const { records } = this.#text;
    await this.#sink.start();
    for (;;) {
      const { isLast } = records.window;
      // An abort also holds back an unfinished row, because Ctrl-C stops the writer of a pipe too, perhaps in mid-line.
      const holdsBack = isLast && (this.#job.isGrowing || (await this.#input.hasGrown()) || signal?.aborted === true);
      // Only a file stops at once. Bytes received from a stream cannot be read again, so they are stored first.
      if (this.#input.file) throwIfAborted(signal);
      let pause: Pause;
      try {
        pause = this.#takeRows(holdsBack);
      } catch (error) {
        yield this.#part();
        throw error;
      }
      if (pause === 'heldBack' || (pause === 'needsText' && isLast)) {
        yield { ...this.#part(), isWhole: pause !== 'heldBack' };
        return pause === 'heldBack' ? throwIfAborted(signal) : undefined;
      }
      yield this.#part();
      if (pause === 'needsInference') await this.#sink.inferTypes();
      if (pause === 'needsText') await records.advance();
    }
  }

  #takeRows(holdsBack: boolean): Pause {
    const { records } = this.#text;
    const limit = records.at + 2 * CHUNK_BYTES;
    while (records.next()) {
      if (records.isUnfinished && holdsBack) {
        records.rewind();
        return 'heldBack';
      }
      const earlier = this.#openLine;
      const isHandled = earlier?.bytes === records.end - records.start;
      const bad = isHandled
        ? undefined
        : earlier?.isStored
          ? new BadRow('malformed', STORED_IN_PART)
          : this.#sink.add();
      if (bad && !this.#reject(bad)) return 'needsInference';
      if (!this.#hasPassedRow) this.#firstRow = markOf(records, records.start, records.end);
      this.#hasPassedRow = true;
      this.#lastStart = records.start;
      this.#lastEnd = records.end;
      this.#openLine = undefined;
      if (records.isUnfinished && records.end === records.window.bytes.length) {
        this.#openLine = isHandled ? earlier : openLineOf(records, !bad || earlier?.isStored === true);
        records.rewind();
        break;
      }
      if (records.at > limit || this.#sink.isFull || this.#rejects.length >= BATCH_REJECTS) return 'full';
    }
    return 'needsText';
  }

  /**
   * Records the current row as a reject, or throws. Returns false if the row should be retried after inferring types
   * again.
   */
  #reject(bad: BadRow): boolean {
    const { kind, column, message } = bad;
    const { records } = this.#text;
    const { window, start, end, startLine: line } = records;
    const position = window.base + start;
    if (this.#retried.position !== position) this.#retried = { position, faults: new Set() };
    const fault = `${column} ${message}`;
    if (!this.#retried.faults.has(fault) && this.#sink.mayMend(bad)) {
      this.#retried.faults.add(fault);
      records.rewind();
      return false;
    }
    if (kind !== 'ambiguous' && this.#job.keepsRejects) {
      this.#rejects.push({ line, position, column, error: message, text: window.bytes.toString('utf8', start, end) });
      return true;
    }
    records.rewind();
    const isGuessed = kind === 'mismatch' && !this.#input.file && !this.#job.fields.some(({ name }) => name === column);
    const sentences = [
      `Line ${line}${column === undefined ? '' : `, column ${quoted(column)}`}: ${message}`,
      isGuessed && `The types of a stream follow from its first rows, unless you give them with ${flag('types')}.`,
      this.#sink.adviceFor(bad),
      records.isUnfinished && this.#input.file && 'The file ends within this row, and may still be being written.',
      kind !== 'ambiguous' && this.#job.badRowAdvice,
    ];
    throw new JournalError('INVALID_INPUT', sentences.filter(Boolean).join(' '));
  }

  #part(): TextPart {
    const { records, layout, codePage } = this.#text;
    const { window, at, line } = records;
    const rejects = this.#rejects;
    this.#rejects = [];
    if (this.#lastEnd > 0) this.#lastRow = markOf(records, this.#lastStart, this.#lastEnd);
    this.#lastEnd = 0;
    const resumePoint = {
      position: window.base + at,
      line,
      checksum: window.checksumTo(at),
      openLine: this.#openLine,
      firstRow: this.#firstRow,
      lastRow: this.#lastRow,
      encoding: codePage.isUsed ? codePage.name : 'utf-8',
      delimiter: layout?.delimiter,
      quote: layout?.quote,
      escape: layout?.escape,
      headerLine: layout?.headerLine,
    };
    return { batch: this.#sink.take(), rejects, resumePoint: this.#hasPassedRow ? resumePoint : undefined };
  }
}

/**
 * Whether a file opens when its layout is detected anew. If the stored layout failed, that means the file has changed.
 */
async function opensAfresh(input: Input, settings: InputSettings, known: readonly string[]): Promise<boolean> {
  const content = await input.open(settings.signal);
  try {
    await (await openText(input, content, settings, known)).records.window.close();
    return true;
  } catch {
    return false;
  } finally {
    await content.close();
  }
}

/** A first row of text that names no known column is more likely to be data than a header of only new columns. */
function checkSomeNameIsKnown({ layout }: OpenText, known: readonly string[]): void {
  if (!layout || known.length === 0 || matchNames(layout.names, known).some((match) => match >= 0)) return;
  throw new JournalError(
    'SCHEMA_MISMATCH',
    `Line ${layout.headerLine}: None of ${describeHeader(layout.names)} is a column of the journal. ` +
      `If the file has no header, use ${flag('headerLine', '0')}. If these are new columns, give this line's number instead, and ${flag('evolveSchema')}.`,
  );
}

/** Reads CSV or JSON. Before it throws for a bad row, it yields the rows that came before. */
export async function* readText(
  input: Input,
  content: Content,
  given: InputSettings,
  job: TextJob,
): AsyncGenerator<TextPart, void> {
  const { from } = job;
  const settings = {
    ...given,
    codePage: codePageOf(from),
    delimiter: given.delimiter ?? from?.delimiter,
    quote: given.quote ?? from?.quote,
    escape: given.escape ?? from?.escape,
    headerLine: given.headerLine ?? from?.headerLine,
  };
  const known = job.fields.map((field) => field.name);
  const text = await openText(input, content, settings, known).catch(async (error) => {
    const isChanged = from && hasCode(error, 'INVALID_INPUT') && (await opensAfresh(input, given, known));
    throw isChanged ? new ChangedInput(input.name) : error;
  });
  try {
    if (from && !(await returnTo(text.records, from))) throw new ChangedInput(input.name);
    if (job.needsKnownName && settings.headerLine === undefined) checkSomeNameIsKnown(text, known);
    yield* new TextReader(input, text, settings, job).parts(settings.signal);
  } finally {
    await text.records.window.close();
  }
}
