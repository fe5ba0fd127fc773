import { setImmediate } from 'node:timers/promises';
import { type Allocate, DirectJoiner } from '@arrow-journal/ipc';
import { type FilePlan, Planner } from '../checkpoint/plan.ts';
import type { Directory } from '../io/directory.ts';
import { Damage } from '../io/errors.ts';
import { decodeRows } from '../wal/decode.ts';
import type { Entry } from '../wal/entry.ts';
import type { Memtable } from './memtable.ts';

/** These limit the work between two turns of the event loop, so that commits continue during a checkpoint. */
const SLICE_ENTRIES = 32;
const SLICE_HELD_ENTRIES = 256;
const SLICE_BYTES = 2 ** 19;

/** Decodes an entry whose checksum matched. If that fails, it is damage that the checksum did not detect. */
export function rowsOfEntry(directory: Directory, entry: Entry, memtable: Memtable): ReturnType<typeof decodeRows> {
  try {
    return entry.rows === 0 ? [] : decodeRows(entry, memtable.spec!);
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

/** Passes the entries of a memtable to a planner, and joins small ones directly where their layout allows it. */
class MemtablePlanner {
  readonly planner: Planner;
  readonly #directory: Directory;
  readonly #memtable: Memtable;
  readonly #allocate: Allocate;
  readonly #joiner: DirectJoiner | undefined;
  /** The entries that the joiner holds, and any without rows among them. */
  readonly #held: Entry[] = [];

  constructor(directory: Directory, memtable: Memtable, allocate: Allocate) {
    this.planner = new Planner(memtable.spec!, directory.sizes, memtable.start.watermark);
    this.#directory = directory;
    this.#memtable = memtable;
    this.#allocate = allocate;
    this.#joiner = DirectJoiner.for(memtable.spec!);
  }

  /**
   * Gives an entry to the joiner. Returns false if the joiner must be flushed first, or cannot take this entry at all.
   */
  hold(entry: Entry): boolean {
    const joiner = this.#joiner;
    const { memory, start, messagesAt, length, rows } = entry;
    const { blockRows, blockBytes } = this.#directory.sizes;
    if (!joiner || joiner.rows + rows > blockRows || joiner.bytes + length > blockBytes) return false;
    if (rows > 0 && !joiner.add(memory, start + messagesAt, start + length, rows)) return false;
    this.#held.push(entry);
    return true;
  }

  add(entry: Entry): void {
    for (const batch of rowsOfEntry(this.#directory, entry, this.#memtable)) this.planner.add(batch);
    this.planner.advance(entry.watermark);
  }

  /** Returns a promise only if entries must be joined, which can take several turns of the event loop. */
  flush(): Promise<void> | undefined {
    const held = this.#held.splice(0);
    const first = held.find((entry) => entry.rows > 0);
    if (first && first.rows < this.#joiner!.rows) return this.#join(first, held);
    this.#joiner?.clear();
    for (const entry of held) this.add(entry);
    return undefined;
  }

  async #join(first: Entry, held: readonly Entry[]): Promise<void> {
    // The joiner takes its dictionaries from this entry, so check that they decode.
    rowsOfEntry(this.#directory, first, this.#memtable);
    const steps = this.#joiner!.take(this.#allocate);
    let step = steps.next();
    for (; !step.done; step = steps.next()) await setImmediate();
    this.planner.add(step.value);
    this.planner.advance(held.findLast((entry) => entry.watermark !== undefined)?.watermark);
  }
}

/** Plans the checkpoints for a memtable. The plans refer to the memory of its entries and of `allocate`. */
export async function planCheckpoints(
  directory: Directory,
  memtable: Memtable,
  entries: readonly Entry[],
  allocate: Allocate,
): Promise<FilePlan[]> {
  if (memtable.rows === 0) return [];
  const feeder = new MemtablePlanner(directory, memtable, allocate);
  let work = 0;
  for (const entry of entries) {
    if (feeder.hold(entry)) work += SLICE_BYTES / SLICE_HELD_ENTRIES;
    else {
      const joining = feeder.flush();
      if (joining) await joining;
      if (!feeder.hold(entry)) feeder.add(entry);
      work += Math.max(entry.length, SLICE_BYTES / SLICE_ENTRIES);
    }
    if (work < SLICE_BYTES) continue;
    work = 0;
    await setImmediate();
  }
  await feeder.flush();
  return feeder.planner.finish();
}
