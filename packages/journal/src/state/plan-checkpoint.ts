import { setImmediate } from 'node:timers/promises';
import { type Allocate, type Batch, DirectJoiner, type TableSpec } from '@arrow-journal/ipc';
import { LruCache } from '../base/lru-cache.ts';
import { FileSchema, type NullAllowance } from '../checkpoint/file-schema.ts';
import type { FilePlan } from '../checkpoint/plan.ts';
import { Planner } from '../checkpoint/plan.ts';
import { Projection } from '../checkpoint/projection.ts';
import type { Directory } from '../io/directory.ts';
import type { Sizes } from '../io/environment.ts';
import type { Entry } from '../wal/entry.ts';
import { EntryDecoder } from './entry-rows.ts';
import type { Memtable } from './memtable.ts';

/** These limit the work between two turns of the event loop, so that commits continue during a checkpoint. */
const SLICE_ENTRIES = 32;
const SLICE_HELD_ENTRIES = 256;
const SLICE_BYTES = 2 ** 19;

/** What is needed to add the rows of one schema to a file. */
interface Input {
  readonly spec: TableSpec;
  readonly projection: Projection;
  readonly joiner: DirectJoiner | undefined;
}

/** Passes entries to a planner, in its schema. It joins small ones directly where their layout allows it. */
class EntryFeeder {
  readonly #planner: Planner;
  readonly #sizes: Sizes;
  readonly #decoder: EntryDecoder;
  readonly #allocate: Allocate;
  readonly #inputs = new LruCache<TableSpec, Input>(16);
  #input: Input | undefined;
  /** The entries that the joiner holds, and any without rows among them. */
  readonly #held: Entry[] = [];

  constructor(planner: Planner, sizes: Sizes, decoder: EntryDecoder, allocate: Allocate) {
    this.#planner = planner;
    this.#sizes = sizes;
    this.#decoder = decoder;
    this.#allocate = allocate;
  }

  /**
   * Gives an entry to the joiner. Returns false if the joiner must be flushed first, or cannot take this entry at all.
   * `spec` is undefined if the entry has no rows.
   */
  hold(entry: Entry, spec: TableSpec | undefined): boolean {
    if (spec && spec !== this.#input?.spec) {
      if (this.#held.length > 0) return false;
      this.#input = this.#inputs.get(spec, () => ({
        spec,
        projection: new Projection(spec, this.#planner.spec),
        joiner: DirectJoiner.for(spec),
      }));
    }
    const joiner = this.#input?.joiner;
    const { memory, start, length, rows } = entry;
    const { blockRows, blockBytes } = this.#sizes;
    if (!joiner || joiner.rows + rows > blockRows || joiner.bytes + length > blockBytes) return false;
    if (rows > 0 && !joiner.add(memory, entry.rowsStart, start + length, rows)) return false;
    this.#held.push(entry);
    return true;
  }

  /** Adds an entry that `hold` has just refused, although nothing was held. */
  add(entry: Entry): void {
    if (entry.rows > 0) for (const batch of this.#decoder.rowsOf(entry, this.#input!.spec)) this.#addRows(batch);
    this.#planner.advance(entry.watermark);
  }

  /** Returns a promise only if entries must be joined, which can take several turns of the event loop. */
  flush(): Promise<void> | undefined {
    const held = this.#held.splice(0);
    const first = held.find((entry) => entry.rows > 0);
    if (first && first.rows < this.#input!.joiner!.rows) return this.#join(first, held);
    this.#input?.joiner?.clear();
    for (const entry of held) this.add(entry);
    return undefined;
  }

  async #join(first: Entry, held: readonly Entry[]): Promise<void> {
    const { spec, joiner } = this.#input!;
    // The joiner takes its dictionaries from this entry, so check that they decode.
    this.#decoder.rowsOf(first, spec);
    const steps = joiner!.take(this.#allocate);
    let step = steps.next();
    for (; !step.done; step = steps.next()) await setImmediate();
    this.#addRows(step.value);
    this.#planner.advance(held.findLast((entry) => entry.watermark !== undefined)?.watermark);
  }

  #addRows(batch: Batch): void {
    const { projection } = this.#input!;
    for (const conformed of projection.conform(projection.pick(batch))) this.#planner.add(conformed);
  }
}

/** Divides the entries of a memtable into groups that each share a file schema. */
async function groupBySchema(
  memtable: Memtable,
  entries: readonly Entry[],
  decoder: EntryDecoder,
  allowance: NullAllowance,
) {
  const current = memtable.spec!;
  if (entries.every(({ rows, rowSchema }) => rows === 0 || rowSchema === current.message))
    return [{ spec: current, end: entries.length }];
  const groups: { spec: TableSpec; end: number }[] = [];
  let schema = new FileSchema(current, allowance);
  for (const [at, entry] of entries.entries()) {
    if (at % SLICE_HELD_ENTRIES === SLICE_HELD_ENTRIES - 1) await setImmediate();
    while (
      entry.rows > 0 &&
      !schema.add(decoder.specOf(entry, memtable), entry.rows, entry.start + entry.length - entry.rowsStart)
    ) {
      groups.push({ spec: schema.choose(), end: at });
      schema = new FileSchema(current, allowance);
    }
  }
  return [...groups, { spec: schema.choose(), end: entries.length }];
}

/** Plans the checkpoints for a memtable. The plans refer to the memory of its entries and of `allocate`. */
export async function* planCheckpoints(
  directory: Directory,
  memtable: Memtable,
  entries: readonly Entry[],
  allocate: Allocate,
  allowance: NullAllowance,
): AsyncGenerator<FilePlan> {
  if (memtable.rows === 0) return;
  const decoder = new EntryDecoder(directory);
  let { watermark } = memtable.start;
  let work = 0;
  let next = 0;
  for (const group of await groupBySchema(memtable, entries, decoder, allowance)) {
    const planner = new Planner(group.spec, directory.sizes, watermark);
    const feeder = new EntryFeeder(planner, directory.sizes, decoder, allocate);
    for (; next < group.end; next++) {
      const entry = entries[next]!;
      const spec = entry.rows > 0 ? decoder.specOf(entry, memtable) : undefined;
      watermark = entry.watermark ?? watermark;
      if (feeder.hold(entry, spec)) work += SLICE_BYTES / SLICE_HELD_ENTRIES;
      else {
        const joining = feeder.flush();
        if (joining) await joining;
        if (!feeder.hold(entry, spec)) feeder.add(entry);
        work += Math.max(entry.length, SLICE_BYTES / SLICE_ENTRIES);
      }
      if (work < SLICE_BYTES) continue;
      work = 0;
      await setImmediate();
    }
    await feeder.flush();
    yield* planner.finish();
  }
}
