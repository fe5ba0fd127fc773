import { stat } from 'node:fs/promises';
import {
  cellFormatters,
  checkInputOptions,
  describeWarning,
  type IngestOptions,
  type IngestResult,
  type InputSource,
  type InputWarning,
  ingestInto,
  listInputs,
  parseTypes,
  terminalSafe,
} from '@arrow-journal/formats';
import { hasCode, JournalError } from '@arrow-journal/ipc';
import { invalidOption, type Journal, type Progress, Rehearsal } from '@arrow-journal/journal';
import type { Schema } from 'apache-arrow';
import { type Config, type ConfigFlags, loadConfig } from '../options/config.ts';
import { exitCodeOf, explain, isInterruption } from '../process/failure.ts';
import { EXIT, type Host, type JsonFlag } from '../process/host.ts';
import { note, print, printJson, reportResult } from '../process/output.ts';
import { withProgress } from '../process/progress-bar.ts';
import { encodeTable } from '../read/table.ts';
import { Columns } from '../text/columns.ts';
import { counted, formatCount, formatDuration } from '../text/quantities.ts';
import { typeLabel } from '../text/type-label.ts';
import { withReader, withWriter } from './with-journal.ts';

interface IngestFlags extends Omit<IngestOptions, 'types'>, ConfigFlags, JsonFlag {
  readonly types?: string;
  readonly dryRun?: boolean;
}

/** The summary of an ingest lists no more columns than this. */
const MAX_LISTED_COLUMNS = 100;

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
  const listed = await listInputs(inputs, () => false);
  if (listed.some(({ input }) => input)) return;
  throw listed[0]?.error ?? new JournalError('NOT_FOUND', `Cannot read ${inputs[0]}: it is a directory without files.`);
}

function columnsOf(schema: Schema | undefined): { name: string; type: string }[] {
  return (schema?.fields ?? []).map((field) => ({ name: field.name, type: typeLabel(field) }));
}

function columnLines(schema: Schema | undefined, most = Number.POSITIVE_INFINITY): string[] {
  const all = columnsOf(schema);
  const rows = all.slice(0, most).map(({ name, type }) => [name, type].map(terminalSafe));
  const columns = new Columns([]);
  columns.fit(rows);
  const more =
    all.length > most ? [`  and ${formatCount(all.length - most)} more, which "arrow-journal info" lists`] : [];
  return all.length > 0 ? ['Columns:', ...rows.map((cells) => `  ${columns.line(cells)}`), ...more] : [];
}

function summarise({ rows, rejectedRows, files }: IngestResult, elapsedMs: number, flags: IngestFlags): string[] {
  const { total, completed, skipped, failed } = files;
  const unread = total - completed - skipped - failed;
  const rate = rows > 0 ? ` in ${formatDuration(elapsedMs)} (${formatCount((rows * 1000) / elapsedMs)} rows/s)` : '';
  return [
    flags.dryRun
      ? `Would ingest ${counted(rows, 'row')}. Nothing was stored.`
      : `Ingested ${counted(rows, 'row')}${rate}.`,
    ...(rejectedRows > 0
      ? [`${counted(rejectedRows, 'bad row')} ${flags.dryRun ? 'would go' : 'went'} to ${flags.rejects}.`]
      : []),
    `Files: ${completed} completed, ${skipped} skipped, ${failed} failed${unread > 0 ? `, ${unread} unread` : ''}.`,
  ];
}

/** Prints what a dry run found: the columns that the journal would have, and the first new rows. */
async function preview(
  host: Host,
  { schema, firstRows }: Rehearsal,
  result: object,
  { json }: JsonFlag,
): Promise<void> {
  if (json) {
    const rows = firstRows.flatMap((batch) => {
      const cells = cellFormatters(batch);
      return Array.from({ length: batch.numRows }, (_, row) => cells.map((cell) => cell(row)));
    });
    return printJson(host, { ...result, columns: columnsOf(schema), firstRows: rows });
  }
  let table = '';
  for await (const text of encodeTable(firstRows, false)) table += text;
  await print(host, [...columnLines(schema), ...(table === '' ? [] : ['', ...table.trimEnd().split('\n')])]);
}

async function run(
  host: Host,
  journal: Journal | Rehearsal,
  inputs: readonly InputSource[],
  options: IngestOptions,
  flags: IngestFlags,
): Promise<number> {
  const isTyped = inputs.some((input) => typeof input !== 'string') && host.openStdin().isTTY;
  const startedAt = performance.now();
  const isNew = !(journal instanceof Rehearsal) && journal.stats().endOffset === 0;
  let rows = 0;
  function onWarning(warning: InputWarning): void {
    // Clear the progress bar, which then redraws itself on the next line.
    if (host.stderr.isTTY) host.stderr.write('\r\x1b[K');
    note(host, `warning: ${explain(describeWarning(warning))}`);
  }
  try {
    const label = flags.dryRun ? 'Reading' : 'Ingesting';
    const result = await withProgress(host, isTyped ? undefined : label, ({ onProgress, signal }) => {
      const count = (progress: Progress) => {
        rows = progress.rows;
        onProgress(progress);
      };
      return ingestInto(journal, inputs, { ...options, onWarning, onProgress: count, signal });
    });
    const outcomes = result.outcomes.map(({ error, ...outcome }) => ({
      ...outcome,
      error: error && { code: error.code, message: explain(error) },
    }));
    const warnings = result.warnings.map((warning) => ({ ...warning, message: explain(warning.message) }));
    for (const { error } of outcomes) if (error) note(host, `error: ${error.message}`);
    const summary = summarise(result, performance.now() - startedAt, flags);
    if (journal instanceof Rehearsal) {
      await preview(host, journal, { ...result, outcomes, warnings }, flags);
      if (!flags.json) note(host, ...summary);
    } else {
      const columns = isNew ? columnLines(journal.schema, MAX_LISTED_COLUMNS) : [];
      await reportResult(host, flags, { ...result, outcomes, warnings }, ...summary, ...columns);
    }
    const error = result.outcomes.findLast((outcome) => outcome.error)?.error;
    return error ? exitCodeOf(error) : EXIT.success;
  } catch (error) {
    if (flags.dryRun || !isInterruption(host, error)) throw error;
    const advice = inputs.every((input) => typeof input === 'string') ? ' Run the same command to go on.' : '';
    note(host, `Interrupted with ${counted(rows, 'row')} stored.${advice}`);
    return host.signal.reason;
  }
}

/** Runs `work` on a stand-in for the journal in `directory`, which need not exist, and may have a writer. */
async function withRehearsal(
  directory: string,
  config: Config,
  work: (journal: Rehearsal) => Promise<number>,
): Promise<number> {
  const options = { ...config, archive: undefined };
  let exists = false;
  return withReader(directory, (journal) => {
    exists = true;
    return work(new Rehearsal(journal, options));
  }).catch((error) => {
    if (exists || !hasCode(error, 'NOT_FOUND')) throw error;
    return work(new Rehearsal(undefined, options));
  });
}

export async function ingest(host: Host, directory: string, files: string[], flags: IngestFlags): Promise<number> {
  const { format, encoding, delimiter, quote, headerLine, decimal, dateOrder, epochUnit, allowUnterminated } = flags;
  const { rejects, reingest, growing, strict } = flags;
  const types = flags.types === undefined ? undefined : parseTypes(flags.types);
  const text = { types, encoding, delimiter, quote, escape: flags.escape, headerLine, decimal, dateOrder, epochUnit };
  const options = { ...text, format, allowUnterminated, rejects, reingest, growing, strict };
  // Check the options first, so that invalid ones do not leave an empty journal behind.
  checkInputOptions(options);
  const config = await loadConfig(flags);
  const inputs = await chooseInputs(host, directory, files);
  if (flags.dryRun) return withRehearsal(directory, config, (journal) => run(host, journal, inputs, options, flags));
  return withWriter(
    host,
    directory,
    { config, beforeCreating: () => checkSomeInputExists(inputs) },
    async (journal) => {
      const exitCode = await run(host, journal, inputs, options, flags);
      // Other tools read only the checkpoint files, so put every row there.
      await journal.checkpoint();
      return exitCode;
    },
  );
}
