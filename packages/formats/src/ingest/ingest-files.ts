import { stat } from 'node:fs/promises';
import { JournalError } from '@arrow-journal/ipc';
import {
  checkBoolean,
  checkFunction,
  checkKeys,
  checkString,
  type FileCounts,
  invalidOption,
  type Journal,
  ProgressMeter,
  type ProgressOptions,
  throwIfAborted,
} from '@arrow-journal/journal';
import { located } from '../base/files.ts';
import { checkInputOptions, flag, INPUT_OPTIONS, type InputOptions } from '../base/options.ts';
import type { Profile } from '../infer/profile.ts';
import { Input, type InputSource, isInputSource, STREAM_NAME } from '../input/input.ts';
import { OtherFiles } from '../text/profiling.ts';
import { FileIngest, type IngestContext, isFinished } from './file-ingest.ts';
import { type FileState, sourceIdOf } from './file-state.ts';
import { RejectsFile } from './rejects.ts';

export interface IngestOptions extends InputOptions, ProgressOptions {
  /** The path of a JSON Lines file to which bad rows are appended. Without it, a bad row stops the ingest. */
  rejects?: string | undefined;
  /** If true, a file that has changed other than by growing is ingested again from its start. By default it fails. */
  reingest?: boolean | undefined;
  /** Set this if the files are still being written. A last row without a line end is then left for the next call. */
  growing?: boolean | undefined;
}

export interface FileOutcome {
  /** The path as it was given, or `<stream>`. */
  readonly name: string;
  /** `'skipped'`: the journal already held all of the file. `'unread'`: the ingest stopped before reaching it. */
  readonly status: 'completed' | 'skipped' | 'failed' | 'unread';
  /** The rows that this call stored and rejected, even if the file then failed. */
  readonly rows: number;
  readonly rejectedRows: number;
  readonly error?: JournalError;
}

export interface IngestResult {
  readonly rows: number;
  readonly rejectedRows: number;
  readonly files: FileCounts;
  /** In the order of the inputs. */
  readonly outcomes: readonly FileOutcome[];
}

const nameOf = (source: InputSource) => (typeof source === 'string' ? source : STREAM_NAME);
const sizeOf = (input: Input | undefined) => Number(input?.file?.stats.size ?? 0);

async function openRejects(
  path: string,
  journal: Journal,
  inputs: readonly (Input | undefined)[],
): Promise<RejectsFile> {
  const stats = await stat(path, { bigint: true }).catch(() => undefined);
  if (stats && inputs.some((input) => input?.file?.stats.ino === stats.ino && input.file.stats.dev === stats.dev)) {
    throw invalidOption(`${path} is also one of the inputs. Give ${flag('rejects')} another path.`);
  }
  const paths = new Set(inputs.map((input) => input?.file?.path));
  const stateOf = (file: string) => journal.source(sourceIdOf(file))?.state as FileState | undefined;
  return RejectsFile.open(path, (file) =>
    paths.has(file) ? (stateOf(file)?.text?.position ?? 0) : Number.POSITIVE_INFINITY,
  );
}

/**
 * Ingests one input. The next input may follow a file that failed before its first row, since the row order stays
 * intact.
 */
async function ingestOne(
  context: IngestContext,
  source: InputSource,
  size: number,
): Promise<[FileOutcome, goesOn: boolean]> {
  const name = nameOf(source);
  let work: FileIngest | undefined;
  try {
    work = new FileIngest(context, await Input.find(source));
    await work.ingest();
    const { rows, rejectedRows, wasDone } = work;
    return [{ name, status: wasDone && rows + rejectedRows === 0 ? 'skipped' : 'completed', rows, rejectedRows }, true];
  } catch (cause) {
    const error = located(name, cause);
    if (!(error instanceof JournalError) || error.code === 'ABORTED' || error.code === 'CLOSED') throw error;
    const { rows = 0, rejectedRows = 0, hasBegun = false } = work ?? {};
    return [{ name, status: 'failed', rows, rejectedRows, error }, !hasBegun && error.code !== 'INVALID_OPTION'];
  } finally {
    if (context.meter.totalBytes !== undefined) context.meter.totalBytes -= size - (work?.bytes ?? 0);
  }
}

async function ingestAll(
  shared: Omit<IngestContext, 'profileLaterFiles' | 'otherInputs'>,
  sources: readonly InputSource[],
  inputs: readonly (Input | undefined)[],
): Promise<FileOutcome[]> {
  const { journal, settings, meter } = shared;
  const outcomes: FileOutcome[] = [];
  let later: Promise<Profile> | undefined;
  const others = new OtherFiles(settings, () => ({
    known: journal.schema?.fields.map((field) => field.name) ?? [],
    timeColumn: journal.stats().timeColumn,
    isGrowing: shared.growing,
    onActivity: () => meter.advance(0, 0),
  }));
  const filesAmong = (some: readonly (Input | undefined)[]) =>
    some.filter((input): input is Input => input?.file !== undefined);
  const laterFiles = () => filesAmong(inputs.slice(outcomes.length + 1));
  const profileLaterFiles = () => {
    later ??= others.profile(laterFiles().filter((input) => !isFinished(journal, input)));
    return later;
  };
  async function* otherInputs() {
    yield* others.conventions([...filesAmong(inputs.slice(0, outcomes.length)).reverse(), ...laterFiles()]);
  }
  for (const [at, source] of sources.entries()) {
    throwIfAborted(settings.signal);
    const [outcome, goesOn] = await ingestOne(
      { ...shared, profileLaterFiles, otherInputs },
      source,
      sizeOf(inputs[at]),
    );
    outcomes.push(outcome);
    if (outcome.status !== 'unread') meter.files![outcome.status]++;
    meter.advance(0, 0);
    if (!goesOn) break;
  }
  const unread = sources.slice(outcomes.length).map(nameOf);
  return [...outcomes, ...unread.map((name) => ({ name, status: 'unread' as const, rows: 0, rejectedRows: 0 }))];
}

/**
 * Appends the rows of files and streams to `journal`, in order. Each file resumes where an earlier call stopped. A file
 * that fails is reported in the result; the promise rejects only for bad options, a closed journal or an abort.
 */
export async function ingestFiles(
  journal: Journal,
  inputs: InputSource | readonly InputSource[],
  options: IngestOptions = {},
): Promise<IngestResult> {
  checkKeys(options, [...INPUT_OPTIONS, 'rejects', 'reingest', 'growing', 'onProgress']);
  const settings = checkInputOptions(options);
  const rejectsPath = checkString('rejects', options.rejects);
  const reingest = checkBoolean('reingest', options.reingest) ?? false;
  const growing = checkBoolean('growing', options.growing) ?? false;
  const meter = new ProgressMeter(checkFunction('onProgress', options.onProgress));
  const sources = isInputSource(inputs) ? [inputs] : inputs;
  if (typeof journal?.source !== 'function' || !Array.isArray(sources) || !sources.every(isInputSource)) {
    throw new JournalError('INVALID_INPUT', 'ingestFiles takes an open journal, then paths or streams of bytes.');
  }
  throwIfAborted(settings.signal);
  const found = await Promise.all(sources.map((source) => Input.find(source).catch(() => undefined)));
  const files = { total: sources.length, completed: 0, skipped: 0, failed: 0 };
  meter.files = files;
  if (found.every((input) => !input || input.file))
    meter.totalBytes = found.reduce((sum, input) => sum + sizeOf(input), 0);
  const rejects = rejectsPath === undefined ? undefined : await openRejects(rejectsPath, journal, found);
  try {
    const outcomes = await ingestAll({ journal, settings, meter, rejects, reingest, growing }, sources, found);
    const rejectedRows = outcomes.reduce((sum, outcome) => sum + outcome.rejectedRows, 0);
    return { rows: meter.rows, rejectedRows, files, outcomes };
  } finally {
    await rejects?.close();
  }
}
