import { realpath, stat } from 'node:fs/promises';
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
  Rehearsal,
  settingsOf,
  throwIfAborted,
} from '@arrow-journal/journal';
import { located } from '../base/files.ts';
import { checkInputOptions, flag, INPUT_OPTIONS, type InputOptions } from '../base/options.ts';
import { describeWarning, type InputWarning } from '../base/warnings.ts';
import type { Profile } from '../infer/profile.ts';
import { Input, type InputSource, isInputSource, STREAM_NAME } from '../input/input.ts';
import { type ListedInput, listInputs } from '../input/list-files.ts';
import { OtherFiles } from '../text/profiling.ts';
import { FileIngest, type IngestContext, knownFields } from './file-ingest.ts';
import { FileSources } from './file-sources.ts';
import { inferPartitionFields } from './partitions.ts';
import { RejectsFile } from './rejects.ts';

export interface IngestOptions extends InputOptions, ProgressOptions {
  /** The path of a JSON Lines file to which bad rows are appended. Without it, a bad row stops the ingest. */
  rejects?: string | undefined;
  /** If true, a file that has changed other than by growing is ingested again from its start. By default it fails. */
  reingest?: boolean | undefined;
  /** Set this if the files are still being written. A last row without a line end is then left for the next call. */
  growing?: boolean | undefined;
  /** If true, a warning is an error. All files are then read through first, and if any has a warning, no row is stored. */
  strict?: boolean | undefined;
}

export interface FileOutcome {
  /** The path as it was given or found in a directory, or `<stream>`. */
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
  /** Each guess that may have changed or dropped a value. */
  readonly warnings: readonly InputWarning[];
}

/** What a call says about all of its inputs. */
type Run = Pick<IngestContext, 'journal' | 'settings' | 'meter' | 'reingest' | 'growing' | 'strict'> & {
  readonly rejectsPath: string | undefined;
};

const nameOf = ({ source }: ListedInput) => (typeof source === 'string' ? source : STREAM_NAME);
const sizeOf = ({ input }: ListedInput) => Number(input?.file?.stats.size ?? 0);
const filesAmong = (listed: readonly ListedInput[]) => listed.flatMap(({ input }) => (input?.file ? [input] : []));
const unread = (listed: ListedInput): FileOutcome => ({
  name: nameOf(listed),
  status: 'unread',
  rows: 0,
  rejectedRows: 0,
});

function strictError(warnings: readonly InputWarning[]): JournalError {
  const message = `${warnings.map(describeWarning).join(' ')} With ${flag('strict')}, a warning is an error.`;
  return new JournalError('INVALID_INPUT', message);
}

async function checkRejectsPath(path: string, files: readonly Input[]): Promise<void> {
  const stats = await stat(path, { bigint: true }).catch(() => undefined);
  if (stats && files.some(({ file }) => file!.stats.ino === stats.ino && file!.stats.dev === stats.dev)) {
    throw invalidOption(`${path} is also one of the inputs. Give ${flag('rejects')} another path.`);
  }
}

function openRejects(path: string, sources: FileSources, files: readonly Input[]): Promise<RejectsFile> {
  const paths = new Set(files.map(({ file }) => file!.path));
  return RejectsFile.open(path, (file) =>
    paths.has(file) ? (sources.at(file)?.state.text?.position ?? 0) : Number.POSITIVE_INFINITY,
  );
}

/**
 * Ingests one input. The next input may follow a file that failed before its first row, since the row order stays
 * intact.
 */
async function ingestOne(context: IngestContext, listed: ListedInput): Promise<[FileOutcome, goesOn: boolean]> {
  const name = nameOf(listed);
  let work: FileIngest | undefined;
  try {
    if (listed.error) throw listed.error;
    // Find the file again, since it may have grown while the earlier ones were read.
    work = new FileIngest(context, await Input.find(listed.source));
    await work.ingest();
    const { rows, rejectedRows, wasDone } = work;
    return [{ name, status: wasDone && rows + rejectedRows === 0 ? 'skipped' : 'completed', rows, rejectedRows }, true];
  } catch (cause) {
    const error = located(name, cause);
    if (!(error instanceof JournalError) || error.code === 'ABORTED' || error.code === 'CLOSED') throw error;
    const { rows = 0, rejectedRows = 0, hasBegun = false } = work ?? {};
    return [{ name, status: 'failed', rows, rejectedRows, error }, !hasBegun && error.code !== 'INVALID_OPTION'];
  } finally {
    if (context.meter.totalBytes !== undefined) context.meter.totalBytes -= sizeOf(listed) - (work?.bytes ?? 0);
  }
}

async function ingestAll(run: Run, listed: readonly ListedInput[]): Promise<FileOutcome[]> {
  const { journal, settings, meter, rejectsPath } = run;
  const outcomes: FileOutcome[] = [];
  const files = filesAmong(listed);
  const rules = settingsOf(journal);
  const sources = new FileSources(journal, files, settings);
  const others = new OtherFiles(settings, () => ({
    known: knownFields({ journal, rules }).map((field) => field.name),
    timeColumn: rules.timeColumn,
    isGrowing: run.growing,
    onActivity: () => meter.advance(0, 0),
  }));
  const laterFiles = () => filesAmong(listed.slice(outcomes.length + 1));
  let later: Promise<Profile> | undefined;
  const rejectsFile =
    rejectsPath === undefined || journal instanceof Rehearsal
      ? undefined
      : await openRejects(rejectsPath, sources, files);
  const context: IngestContext = {
    ...run,
    rules,
    sources,
    rejects: rejectsFile ?? (rejectsPath === undefined ? undefined : { add: async () => {} }),
    partitionFields: inferPartitionFields(files.map(({ name }) => name)),
    profileLaterFiles() {
      later ??= others.profile(laterFiles().filter((input) => !sources.isFinished(input)));
      return later;
    },
    async *otherInputs() {
      yield* others.conventions([...filesAmong(listed.slice(0, outcomes.length)).reverse(), ...laterFiles()]);
    },
  };
  try {
    for (const each of listed) {
      throwIfAborted(settings.signal);
      const [outcome, goesOn] = await ingestOne(context, each);
      outcomes.push(outcome);
      if (meter.files && outcome.status !== 'unread') meter.files[outcome.status]++;
      meter.advance(0, 0);
      if (!goesOn) break;
    }
  } finally {
    await rejectsFile?.close();
  }
  return [...outcomes, ...listed.slice(outcomes.length).map(unread)];
}

/** The warnings that the files would give. Nothing is stored, and no stream is read. */
async function foreseeWarnings(run: Run, listed: readonly ListedInput[]): Promise<InputWarning[]> {
  const warnings: InputWarning[] = [];
  const rehearsal = {
    ...run,
    journal: new Rehearsal(run.journal),
    settings: { ...run.settings, onWarning: (warning: InputWarning) => warnings.push(warning) },
    meter: new ProgressMeter(() => run.meter.advance(0, 0)),
    strict: false,
  };
  await ingestAll(
    rehearsal,
    listed.filter(({ input }) => input?.file),
  );
  return warnings;
}

/** Like `ingestFiles`, and with a `Rehearsal` it is a dry run. */
export async function ingestInto(
  journal: Journal | Rehearsal,
  inputs: InputSource | readonly InputSource[],
  options: IngestOptions,
): Promise<IngestResult> {
  checkKeys(options, [...INPUT_OPTIONS, 'rejects', 'reingest', 'growing', 'strict', 'onProgress']);
  const given = checkInputOptions(options);
  const rejectsPath = checkString('rejects', options.rejects);
  const reingest = checkBoolean('reingest', options.reingest) ?? false;
  const growing = checkBoolean('growing', options.growing) ?? false;
  const strict = checkBoolean('strict', options.strict) ?? false;
  const meter = new ProgressMeter(checkFunction('onProgress', options.onProgress));
  const sources = isInputSource(inputs) ? [inputs] : inputs;
  if (typeof journal?.source !== 'function' || !Array.isArray(sources) || !sources.every(isInputSource)) {
    throw new JournalError('INVALID_INPUT', 'ingestFiles takes an open journal, then paths or streams of bytes.');
  }
  throwIfAborted(given.signal);
  const realRejectsPath = rejectsPath && (await realpath(rejectsPath).catch(() => undefined));
  const listed = await listInputs(sources, ({ file }) => file?.path === realRejectsPath);
  if (rejectsPath !== undefined) await checkRejectsPath(rejectsPath, filesAmong(listed));
  const files = { total: listed.length, completed: 0, skipped: 0, failed: 0 };
  meter.files = files;
  if (listed.every(({ input }) => !input || input.file))
    meter.totalBytes = listed.reduce((sum, each) => sum + sizeOf(each), 0);

  const warnings: InputWarning[] = [];
  function onWarning(warning: InputWarning): void {
    warnings.push(warning);
    if (strict) throw strictError([warning]);
    given.onWarning?.(warning);
  }
  const run = { journal, settings: { ...given, onWarning }, meter, rejectsPath, reingest, growing, strict };
  const foreseen = strict ? await foreseeWarnings(run, listed) : [];
  if (foreseen.length > 0) {
    const outcomes = listed.map((each): FileOutcome => {
      const own = foreseen.filter(({ file }) => file === nameOf(each));
      return own.length > 0 ? { ...unread(each), status: 'failed', error: strictError(own) } : unread(each);
    });
    files.failed = outcomes.filter(({ error }) => error).length;
    return { rows: 0, rejectedRows: 0, files, outcomes, warnings: foreseen };
  }
  const outcomes = await ingestAll(run, listed);
  const rejectedRows = outcomes.reduce((sum, outcome) => sum + outcome.rejectedRows, 0);
  return { rows: meter.rows, rejectedRows, files, outcomes, warnings };
}

/**
 * Appends the rows of files, directories and streams to `journal`, in order. Each file resumes where an earlier call
 * stopped. A file that fails is reported in the result; the promise rejects only for bad options, a closed journal or an
 * abort.
 */
export function ingestFiles(
  journal: Journal,
  inputs: InputSource | readonly InputSource[],
  options: IngestOptions = {},
): Promise<IngestResult> {
  return ingestInto(journal, inputs, options);
}
