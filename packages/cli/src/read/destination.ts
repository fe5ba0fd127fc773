import { closeSync, constants, openSync, statSync } from 'node:fs';
import { isatty } from 'node:tty';
import {
  encodeFor,
  type Format,
  formatOfPath,
  type OutputOptions,
  quoted,
  writeFor,
  writePath,
} from '@arrow-journal/formats';
import { JournalError, TableSpec } from '@arrow-journal/ipc';
import { invalidOption, ioError } from '@arrow-journal/journal';
import type { RecordBatch, Schema } from 'apache-arrow';
import type { Host } from '../process/host.ts';
import { ClosedPipe, note, write } from '../process/output.ts';
import { encodeTable } from './table.ts';

export interface DestinationFlags extends Pick<OutputOptions, 'delimiter' | 'escapeFormulas' | 'excel'> {
  readonly format?: Format | 'table';
  readonly output?: string;
  readonly follow?: boolean;
}

export interface Destination extends Pick<OutputOptions, 'delimiter' | 'escapeFormulas' | 'excel'> {
  readonly format: Format | 'table';
  /** The output file, or undefined for standard output. */
  readonly path: string | undefined;
  readonly isLive: boolean;
}

type Batches = AsyncIterable<RecordBatch>;

function isTerminal(path: string): boolean {
  try {
    if (!statSync(path).isCharacterDevice()) return false;
    const descriptor = openSync(path, constants.O_WRONLY | constants.O_NOCTTY);
    const answer = isatty(descriptor);
    closeSync(descriptor);
    return answer;
  } catch {
    return false;
  }
}

/** Decides where and in which format to write. It refuses conflicting flags before anything is read. */
export function chooseDestination({ stdout }: Host, flags: DestinationFlags): Destination {
  const { delimiter, escapeFormulas, excel, follow: isLive = false } = flags;
  const path = flags.output === '-' ? undefined : flags.output;
  const format = flags.format ?? (path === undefined ? (excel ? 'csv' : 'table') : formatOfPath(path));
  if (!format) throw invalidOption(`The name ${path} tells no format. Choose one with --format.`);
  if ((delimiter !== undefined || escapeFormulas || excel) && format !== 'csv' && format !== 'tsv') {
    throw invalidOption('--delimiter, --escape-formulas and --excel are for CSV. Add --format csv.');
  }
  if (format === 'table' && /\.gz$/i.test(path ?? '')) {
    throw invalidOption('A table is not compressed. Choose another format, or pipe it through gzip.');
  }
  if (isLive && path !== undefined) {
    throw invalidOption(
      '-o writes its file when the rows end, and with --follow they do not. Redirect with > instead.',
    );
  }
  if (isLive && (format === 'parquet' || format === 'json')) {
    throw invalidOption(`--follow cannot write ${format}, which needs an end. Choose jsonl, csv, arrow or table.`);
  }
  if ((format === 'arrow' || format === 'parquet') && (path === undefined ? stdout.isTTY : isTerminal(path))) {
    throw invalidOption(`The ${format} format is binary and would garble this terminal. Use -o FILE, or a pipe.`);
  }
  return { format, path, isLive, delimiter, escapeFormulas, excel };
}

/** Passes batches through, and throws if the schema changes. This is for formats that write their columns only once. */
async function* ofOneSchema(batches: Batches, format: Format): AsyncGenerator<RecordBatch> {
  const checksumOf = ({ fields, metadata }: Schema) => new TableSpec(fields, metadata).checksum;
  let last: Schema | undefined;
  for await (const batch of batches) {
    if (last && last !== batch.schema && checksumOf(last) !== checksumOf(batch.schema)) {
      const cause = `The schema of the journal has changed, which ${format} output cannot show part-way.`;
      throw new JournalError('SCHEMA_MISMATCH', `${cause} Run the command again, or use --format jsonl.`);
    }
    last = batch.schema;
    yield batch;
  }
}

async function* encode(
  batches: Batches,
  { format, isLive, delimiter, escapeFormulas, excel }: Destination,
  terminal: boolean | undefined,
): AsyncGenerator<Uint8Array | string> {
  if (format === 'table') return yield* encodeTable(batches, isLive);
  const options = { format, delimiter, escapeFormulas, excel };
  if (!isLive) yield* encodeFor(batches, options, { terminal });
  else if (format !== 'jsonl') yield* encodeFor(ofOneSchema(batches, format), options, { terminal });
  else for await (const batch of batches) yield* encodeFor([batch], options, { terminal });
}

async function writeToPath(path: string, batches: Batches, destination: Destination, host: Host): Promise<void> {
  const hazards: { formula?: string; accent?: string } = {};
  const { format, delimiter, escapeFormulas, excel } = destination;
  const keepFirst = (hazard: keyof typeof hazards, text: string) => {
    hazards[hazard] ??= text;
  };
  const onHazard = excel || escapeFormulas ? undefined : keepFirst;
  try {
    if (format === 'table') await writePath(path, () => encodeTable(batches, false));
    else await writeFor(path, batches, { format, delimiter, escapeFormulas, excel, signal: host.signal }, { onHazard });
  } catch (cause) {
    const error = ioError(cause, `write ${path}`);
    // EPIPE means a closed pipe only if it came from our output. From the archive's socket it is a real failure.
    const isOurs = error.message.startsWith(`Cannot write ${path}:`);
    throw isOurs && (error.cause as NodeJS.ErrnoException | undefined)?.code === 'EPIPE' ? new ClosedPipe() : error;
  }
  const harms = [
    hazards.formula !== undefined && `run text such as ${quoted(hazards.formula)} as a formula`,
    hazards.accent !== undefined && `garble text such as ${quoted(hazards.accent)}`,
  ].filter(Boolean);
  if (harms.length > 0)
    note(host, `warning: ${path}: A spreadsheet may ${harms.join(', and ')}. If the file is for one, use --excel.`);
}

/** Writes the batches. With `--follow`, each batch is written completely before the next one is requested. */
export async function writeRows(host: Host, batches: Batches, destination: Destination): Promise<void> {
  if (destination.path !== undefined) return writeToPath(destination.path, batches, destination, host);
  for await (const chunk of encode(batches, destination, host.stdout.isTTY)) await write(host, chunk);
}
