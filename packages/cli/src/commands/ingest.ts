import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import {
  checkInputOptions,
  type IngestOptions,
  type IngestResult,
  type InputSource,
  ingestFiles,
  parseTypes,
} from '@arrow-journal/formats';
import { JournalError } from '@arrow-journal/ipc';
import { invalidOption, type Journal, type Progress } from '@arrow-journal/journal';
import { type ConfigFlags, loadConfig } from '../options/config.ts';
import { exitCodeOf, explain, isInterruption } from '../process/failure.ts';
import { EXIT, type Host, type JsonFlag } from '../process/host.ts';
import { note, reportResult } from '../process/output.ts';
import { withProgress } from '../process/progress-bar.ts';
import { counted, formatCount, formatDuration } from '../text/quantities.ts';
import { withWriter } from './with-journal.ts';

interface IngestFlags extends Omit<IngestOptions, 'types'>, ConfigFlags, JsonFlag {
  readonly types?: string;
}

async function chooseInputs(host: Host, directory: string, files: readonly string[]): Promise<InputSource[]> {
  if ((await stat(directory).catch(() => undefined))?.isFile()) {
    throw invalidOption(`${directory} is a file. Name the journal first: arrow-journal ingest DIR ${directory}`);
  }
  if (files.length === 0 && host.openStdin().isTTY) throw invalidOption('Name the files to ingest, or pipe data in.');
  if (files.indexOf('-') !== files.lastIndexOf('-')) throw invalidOption('Standard input (-) can be read only once.');
  return (files.length > 0 ? files : ['-']).map((file) => (file === '-' ? host.openStdin() : file));
}

/** Throws unless at least one input exists, so that mistyped or swapped arguments do not create an empty journal. */
async function checkSomeInputExists(inputs: readonly InputSource[]): Promise<void> {
  let failure: JournalError | undefined;
  for (const input of inputs) {
    if (typeof input !== 'string') return;
    const found = await stat(input).catch((error: NodeJS.ErrnoException) => error.code);
    if (found === 'ENOENT') {
      failure ??= new JournalError('NOT_FOUND', `Cannot read ${input}: there is no such file. Check the path.`);
    } else if (typeof found === 'object' && found.isDirectory()) {
      const message = `Cannot read ${input}: it is a directory. Name its files, as in ${join(input, '*.csv')}`;
      failure ??= new JournalError('INVALID_INPUT', message);
    } else return;
  }
  throw failure;
}

function summarise({ rows, rejectedRows, files }: IngestResult, elapsedMs: number, { rejects }: IngestFlags): string[] {
  const { total, completed, skipped, failed } = files;
  const unread = total - completed - skipped - failed;
  const rate = rows > 0 ? ` in ${formatDuration(elapsedMs)} (${formatCount((rows * 1000) / elapsedMs)} rows/s)` : '';
  return [
    `Ingested ${counted(rows, 'row')}${rate}.`,
    ...(rejectedRows > 0 ? [`${counted(rejectedRows, 'bad row')} went to ${rejects}.`] : []),
    `Files: ${completed} completed, ${skipped} skipped, ${failed} failed${unread > 0 ? `, ${unread} unread` : ''}.`,
  ];
}

async function report(host: Host, result: IngestResult, elapsedMs: number, flags: IngestFlags): Promise<number> {
  const outcomes = result.outcomes.map(({ error, ...outcome }) => ({
    ...outcome,
    error: error && { code: error.code, message: explain(error) },
  }));
  for (const { error } of outcomes) if (error) note(host, `error: ${error.message}`);
  await reportResult(host, flags, { ...result, outcomes }, ...summarise(result, elapsedMs, flags));
  const error = result.outcomes.findLast((outcome) => outcome.error)?.error;
  return error ? exitCodeOf(error) : EXIT.success;
}

async function ingestInto(
  host: Host,
  journal: Journal,
  inputs: readonly InputSource[],
  options: IngestOptions,
  flags: IngestFlags,
): Promise<number> {
  const isTyped = inputs.some((input) => typeof input !== 'string') && host.openStdin().isTTY;
  const startedAt = performance.now();
  let rows = 0;
  try {
    const result = await withProgress(host, isTyped ? undefined : 'Ingesting', ({ onProgress, signal }) => {
      const count = (progress: Progress) => {
        rows = progress.rows;
        onProgress(progress);
      };
      return ingestFiles(journal, inputs, { ...options, onProgress: count, signal });
    });
    return await report(host, result, performance.now() - startedAt, flags);
  } catch (error) {
    if (!isInterruption(host, error)) throw error;
    const advice = inputs.every((input) => typeof input === 'string') ? ' Run the same command to go on.' : '';
    note(host, `Interrupted with ${counted(rows, 'row')} stored.${advice}`);
    return host.signal.reason;
  }
}

export async function ingest(host: Host, directory: string, files: string[], flags: IngestFlags): Promise<number> {
  const { format, encoding, delimiter, headerLine, decimal, dateOrder, epochUnit, rejects, reingest, growing } = flags;
  const types = flags.types === undefined ? undefined : parseTypes(flags.types);
  const options = { format, types, encoding, delimiter, headerLine, decimal, dateOrder, epochUnit };
  // Check the options first, so that invalid ones do not leave an empty journal behind.
  checkInputOptions(options);
  const config = await loadConfig(flags);
  const inputs = await chooseInputs(host, directory, files);
  return withWriter(
    host,
    directory,
    { config, beforeCreating: () => checkSomeInputExists(inputs) },
    async (journal) => {
      const exitCode = await ingestInto(host, journal, inputs, { ...options, rejects, reingest, growing }, flags);
      // Other tools read only the checkpoint files, so put every row there.
      await journal.checkpoint();
      return exitCode;
    },
  );
}
