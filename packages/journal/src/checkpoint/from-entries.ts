import { setImmediate } from 'node:timers/promises';
import type { Directory } from '../directory.ts';
import { Damage } from '../io/errors.ts';
import type { Run } from '../state/run.ts';
import { decodeRows } from '../wal/decode.ts';
import type { Entry } from '../wal/entry.ts';
import { type FilePlan, Planner } from './plan.ts';

/** The most work between two turns of the event loop, so that commits go on while a run is drained. */
const SLICE_ENTRIES = 32;
const SLICE_BYTES = 2 ** 19;

/** `decodeRows`, for an entry whose checksum matched: a failure is then damage that the checksum missed. */
export function rowsOfEntry(directory: Directory, entry: Entry, run: Run): ReturnType<typeof decodeRows> {
  try {
    return entry.rows === 0 ? [] : decodeRows(entry, run.spec!);
  } catch (cause) {
    const problem = `the entry at byte ${entry.position} is not what the format allows`;
    throw new Damage(
      directory.segment(entry.segment),
      problem,
      { from: entry.offset, to: entry.offset + entry.rows },
      cause,
    );
  }
}

/** The checkpoints that hold exactly the rows of a run. They share the memory of its entries. */
export async function planRun(directory: Directory, run: Run, entries: readonly Entry[]): Promise<FilePlan[]> {
  if (run.rows === 0) return [];
  const planner = new Planner(run.spec!, directory.sizes, run.start.watermark);
  let work = 0;
  for (const entry of entries) {
    for (const batch of rowsOfEntry(directory, entry, run)) planner.add(batch);
    planner.advance(entry.watermark);
    work += Math.max(entry.length, SLICE_BYTES / SLICE_ENTRIES);
    if (work < SLICE_BYTES) continue;
    work = 0;
    await setImmediate();
  }
  return planner.finish();
}
