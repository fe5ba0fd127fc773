import {
  ArrowOutput,
  type Batch,
  describeType,
  hasCode,
  JournalError,
  messageOf,
  type TableSpec,
  uniteSpecs,
} from '@arrow-journal/ipc';
import { DataType } from 'apache-arrow';
import { checkChoice, invalidOption } from '../base/check-options.ts';
import type { Compression } from '../base/options.ts';
import { toSettings } from '../base/options.ts';
import { checkProgressOptions, type ProgressOptions } from '../base/progress.ts';
import { type Journal, JournalHandle, openJournalIn } from '../handle/journal.ts';
import type { MergeInput } from '../handle/merge-input.ts';
import { Directory } from '../io/directory.ts';
import { type Environment, nodeEnvironment } from '../io/environment.ts';
import { attempt } from '../io/errors.ts';
import { interleaveStreams } from '../order/interleave.ts';
import type { SourceRecord } from '../stored/source.ts';
import { type Ordering, RowOrder } from '../time/order.ts';
import type { TimeValue } from '../time/value.ts';
import { Writer } from '../write/writer.ts';

export interface MergeOptions extends ProgressOptions {
  /** How the new journal's checkpoints are compressed. Defaults to `'none'`. */
  compression?: Compression | undefined;
}

export interface MergeResult {
  readonly rows: number;
  readonly sources: number;
}

const conflict = (message: string) => new JournalError('CONFLICT', `${message} Nothing was merged.`);

/**
 * A source that appended to two inputs may have sent both the same rows, so it is a conflict even if its progress is
 * equal.
 */
function uniteSources(inputs: readonly MergeInput[]): SourceRecord[] {
  const owners = new Map<string, { input: MergeInput; record: SourceRecord }>();
  const clashes: string[] = [];
  for (const input of inputs) {
    const twin = inputs.find((other) => other.id === input.id)!;
    if (twin !== input) throw conflict(`${twin.path} and ${input.path} are copies of one journal.`);
    for (const record of input.sources) {
      const owner = owners.get(record[0]);
      if (!owner) owners.set(record[0], { input, record });
      else
        clashes.push(
          `"${record[0]}" is at sequence ${owner.record[1]} in ${owner.input.path} and ${record[1]} in ${input.path}`,
        );
    }
  }
  const more = clashes.length > 10 ? `; and ${clashes.length - 10} more` : '';
  if (clashes.length > 0)
    throw conflict(`Some sources appended to more than one input: ${clashes.slice(0, 10).join('; ')}${more}.`);
  return Array.from(owners.values(), ({ record }) => record);
}

function uniteOrdering([first, ...rest]: readonly MergeInput[]): Ordering {
  const show = ({ ordering: { timeColumn, tieBreakers } }: MergeInput) =>
    JSON.stringify(timeColumn === undefined ? [] : [timeColumn, ...tieBreakers]);
  const other = rest.find((input) => show(input) !== show(first!));
  if (other) throw conflict(`${first!.path} is ordered by ${show(first!)} and ${other.path} by ${show(other)}.`);
  return first?.ordering ?? { timeColumn: undefined, tieBreakers: [] };
}

function doesNotFit({ path }: MergeInput, problem: string, cause?: unknown): JournalError {
  return new JournalError('SCHEMA_MISMATCH', `${path} does not fit the inputs before it. ${problem}`, { cause });
}

/** Watermarks and time ranges are plain numbers, so they can be compared only if their columns have the same unit. */
function checkTimeTypes(inputs: readonly MergeInput[]): void {
  const [first, ...types] = inputs.map((input) => input.timeType);
  const at = types.findIndex(
    (type) =>
      first && type && !(DataType.isInt(first) && DataType.isInt(type)) && describeType(type) !== describeType(first),
  );
  if (at < 0) return;
  throw doesNotFit(inputs[at + 1]!, `Its time column is ${describeType(types[at]!)}, not ${describeType(first!)}.`);
}

/** Reads the rows of an input in the schema of the new journal. */
async function* conformed(input: MergeInput, spec: TableSpec, order: RowOrder | undefined): AsyncGenerator<Batch> {
  try {
    yield* input.read(spec, order);
  } catch (error) {
    throw hasCode(error, 'SCHEMA_MISMATCH') ? doesNotFit(input, messageOf(error), error) : error;
  }
}

async function* mergedRows(inputs: readonly MergeInput[], spec: TableSpec, ordering: Ordering, blockRows: number) {
  const output = new ArrowOutput(spec);
  const order = RowOrder.of(spec, ordering);
  const streams = inputs.map((input) => conformed(input, spec, order));
  for (const stream of order ? [interleaveStreams(streams, order, blockRows)] : streams) {
    for await (const batch of stream) yield output.recordBatch(batch);
  }
}

/** The merged journal can promise only what every input promised, which is the lowest watermark. */
function lowestWatermark(inputs: readonly MergeInput[]): TimeValue | undefined {
  const watermarks = inputs.map((input) => input.watermark);
  if (watermarks.includes(undefined)) return undefined;
  return watermarks.reduce((lowest, watermark) => (watermark! < lowest! ? watermark : lowest), watermarks[0]);
}

async function writeMerged(
  environment: Environment,
  target: Directory,
  all: readonly MergeInput[],
  options: MergeOptions,
): Promise<MergeResult> {
  const inputs = all.filter((input) => input.spec);
  const adopted = uniteSources(all);
  const ordering = uniteOrdering(all.filter((input) => input.spec || input.ordering.timeColumn !== undefined));
  checkTimeTypes(inputs);
  const spec = inputs.length > 0 ? inputs.map((input) => input.spec!).reduce(uniteSpecs) : undefined;
  // Only the import sets the schema, so a failed merge leaves an empty journal that the next attempt can use.
  const journal = await openJournalIn(environment, target.path, {
    compression: options.compression,
    evolveSchema: true,
  });
  const isEmpty = journal.stats().endOffset === 0 && !journal.schema && journal.sources().next().done;
  const isOrderable = ordering.timeColumn !== undefined || journal.stats().timeColumn === undefined;
  await journal.close();
  if (!isEmpty || !isOrderable) throw conflict(`${target.path} holds a journal already.`);
  const settings = toSettings({ ...ordering, compression: options.compression, evolveSchema: true });
  const merged = await attempt(`open the journal in ${target.path}`, () => Writer.open(target, settings, environment));
  try {
    const batches = spec ? withSchema(spec, mergedRows(inputs, spec, ordering, environment.sizes.blockRows)) : [];
    const totalRows = inputs.reduce((sum, input) => sum + input.rows, 0);
    const request = {
      source: undefined,
      adopted,
      watermark: lowestWatermark(all),
      onProgress: options.onProgress,
      totalRows,
    };
    const { rows } = await merged.import(batches, request, options.signal);
    return { rows, sources: adopted.length };
  } finally {
    await merged.close();
  }
}

async function* withSchema(spec: TableSpec, batches: AsyncIterable<unknown>): AsyncGenerator<unknown> {
  yield new ArrowOutput(spec).table([]);
  yield* batches;
}

export async function mergeJournalsIn(
  environment: Environment,
  output: string | URL,
  inputs: readonly (Journal | string | URL)[],
  options: MergeOptions = {},
): Promise<MergeResult> {
  const { signal } = checkProgressOptions(options, ['compression']);
  checkChoice('compression', options.compression, ['none', 'lz4', 'zstd']);
  if (!Array.isArray(inputs) || inputs.length === 0)
    throw invalidOption('mergeJournals takes an array of one or more directories or open journals.');
  const target = new Directory(output, environment);
  const journals: Journal[] = [];
  try {
    // The inputs share the memory that one journal would have.
    const reading = { readOnly: true, maxBufferedBytes: Math.max(2 ** 23, Math.floor(2 ** 27 / inputs.length)) };
    for (const input of inputs) {
      const isOpen = input instanceof JournalHandle;
      journals.push(isOpen ? input : await openJournalIn(environment, input as string | URL, reading));
    }
    const snapshots = await Promise.all(journals.map((journal) => JournalHandle.toMergeInput(journal, signal)));
    if (snapshots.some(({ path }) => path === target.path))
      throw conflict(`${target.path} is both an input and the output.`);
    return await writeMerged(environment, target, snapshots, options);
  } finally {
    for (const journal of journals) if (!inputs.includes(journal)) await journal.close();
  }
}

/**
 * Combines journals into a new one, in time order if they have a time column, with the progress of all their sources.
 * It is all or nothing, and only reads the inputs.
 */
export function mergeJournals(
  output: string | URL,
  inputs: readonly (Journal | string | URL)[],
  options?: MergeOptions,
): Promise<MergeResult> {
  return mergeJournalsIn(nodeEnvironment, output, inputs, options);
}
