import type { Journal } from 'arrow-journal';
import type { Pool } from '../data/batches.ts';
import type { Batches } from '../data/check.ts';

export interface Store {
  readonly journal?: Journal;
  /** Stores one of the pool's appends, and resolves once it is synced. */
  append(slot: number): Promise<unknown>;
  /** Every row, in order, as Arrow batches. */
  scan(): Batches;
  /** Puts the data into the form that reads best. */
  settle?(): unknown;
  close(): unknown;
}

export interface Contender {
  readonly label: string;
  /** The package that a peer needs. */
  readonly package?: string;
  /** Builds its input from `pool` before it returns. Without a pool, the store is only read. */
  open(directory: string, pool?: Pool): Promise<Store>;
}

/** Gathers the appends that wait at the same time, and commits them with one call. */
export function grouped<Item>(items: readonly Item[], commit: (group: Item[]) => unknown): Store['append'] {
  let waiting: Item[] = [];
  let next: Promise<unknown> | undefined;
  let running: Promise<unknown> | undefined;
  const commitWaiting = async () => {
    await running;
    // The writers of the last group get the time to join this one.
    await new Promise(setImmediate);
    const group = waiting;
    waiting = [];
    running = next;
    next = undefined;
    await commit(group);
  };
  return (slot) => {
    waiting.push(items[slot]!);
    next ??= commitWaiting();
    return next;
  };
}
