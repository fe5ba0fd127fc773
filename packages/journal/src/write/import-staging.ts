import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import {
  batchBytes,
  isRecordBatchLike,
  isTableLike,
  JournalError,
  joinBatches,
  pruneBatch,
  type TableSpec,
  withCodecs,
} from '@arrow-journal/ipc';
import { throwIfAborted } from '../base/abort.ts';
import type { ProgressMeter } from '../base/progress.ts';
import { type FilePlan, Planner, sliceIntoBlocks } from '../checkpoint/plan.ts';
import type { CheckpointWriter } from '../checkpoint/write.ts';
import type { Directory } from '../io/directory.ts';
import { attempt } from '../io/errors.ts';
import type { TimeValue } from '../time/value.ts';
import type { Admission } from './admission.ts';
import { asBytes, decodeChunks } from './import-bytes.ts';

export type Importable = Iterable<unknown> | AsyncIterable<unknown>;

/** The journal's schema and watermark when an import began. */
export interface ImportBase {
  readonly spec: TableSpec | undefined;
  readonly lastDrop: number;
  readonly watermark: TimeValue | undefined;
}

export interface Staged {
  readonly spec: TableSpec | undefined;
  readonly rows: number;
  readonly lateRows: number;
}

/** Wraps a single table, batch or buffer in an array. Iterating over it would give rows or bytes, not batches. */
export function toImportable(input: unknown): Importable {
  // An error before the first read would crash the process. The read throws it again.
  if (input instanceof Readable) return input.on('error', () => {});
  if (asBytes(input) || isTableLike(input) || isRecordBatchLike(input)) return [input];
  const iterable = Object(input) as Partial<Iterable<unknown> & AsyncIterable<unknown>>;
  if (typeof input === 'object' && (iterable[Symbol.iterator] || iterable[Symbol.asyncIterator]))
    return input as Importable;
  throw new JournalError(
    'INVALID_INPUT',
    'import takes an iterable or async iterable of record batches, or of Arrow IPC bytes.',
  );
}

/** Stops waiting for the next item when `signal` aborts, since the producer may never give one. */
async function* until(input: Importable, signal: AbortSignal): AsyncGenerator<unknown> {
  const items = (async function* () {
    yield* input;
  })();
  let wake = () => {};
  const abort = () => wake();
  signal.addEventListener('abort', abort);
  try {
    for (;;) {
      throwIfAborted(signal);
      const next = await new Promise<IteratorResult<unknown> | undefined>((resolve, reject) => {
        wake = () => resolve(undefined);
        items.next().then(resolve, reject);
      });
      if (next?.done) return;
      if (next) yield next.value;
    }
  } finally {
    signal.removeEventListener('abort', abort);
    const ending = items.return().catch(() => {});
    if (!signal.aborted) await ending;
  }
}

export interface Staging {
  readonly directory: Directory;
  readonly admission: Admission;
  readonly writer: CheckpointWriter;
  readonly meter: ProgressMeter;
  readonly signal: AbortSignal;
  readonly fileBytes: number;
}

/**
 * Writes the input as draft checkpoints. At most two files' rows are in memory: one being filled and one being written.
 */
export async function stage(input: Importable, base: ImportBase, staging: Staging): Promise<Staged> {
  const { directory, admission, writer, meter, signal, fileBytes } = staging;
  let { spec } = base;
  let planner: Planner | undefined;
  let lateRows = 0;
  let writing = Promise.resolve();
  const write = async (plans: FilePlan[] = []) => {
    if (plans.length === 0) return;
    await writing;
    writing = attempt(`import into ${directory.path}`, () => writer.write(plans));
    writing.catch(() => {});
  };
  try {
    for await (const item of decodeChunks(until(input, signal), directory.fs)) {
      throwIfAborted(signal);
      const admitted = await withCodecs(() => admission.admitArrow(spec, item));
      if (admission.changesTimes(spec, admitted.spec)) {
        const advice = 'Append one of its batches first, which can, or cast the column.';
        throw new JournalError('SCHEMA_MISMATCH', `An import cannot widen the time column. ${advice}`);
      }
      lateRows += admission.countLate(admitted, base.watermark);
      spec = admitted.spec;
      if (spec && planner?.spec !== spec) {
        await write(planner?.finish());
        planner = new Planner(spec, directory.sizes, undefined, fileBytes);
      }
      for (const block of admitted.batches.flatMap((batch) => sliceIntoBlocks(spec!, batch, directory.sizes))) {
        // The copy lets the producer reuse its buffers.
        for (const copy of joinBatches(spec!, [pruneBatch(spec!, block)])) planner!.add(copy);
        meter.advance(block.rows, batchBytes(block));
        await write(planner!.takeFinished());
        if (block.rows > 1024) await setImmediate();
      }
    }
    await write(planner?.finish());
    await writing;
  } finally {
    await writing.catch(() => {});
  }
  return { spec, rows: meter.rows, lateRows };
}
