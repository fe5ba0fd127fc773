import type { Journal } from 'arrow-journal';
import type { Pool } from '../data/batches.ts';
import type { Batches } from '../data/check.ts';

export interface Store {
  readonly journal?: Journal;
  /** Stores one of the pool's appends, and resolves once it is synced. */
  append(slot: number): Promise<unknown>;
  /** Every row, in order, as Arrow batches. */
  scan(): Batches;
  /** Checkpoints or compacts the store, so that it scans as fast as it can. */
  settle?(): unknown;
  close(): unknown;
}

export interface Contender {
  readonly label: string;
  /** The npm package of a peer. A peer is a contender that is a third-party database. */
  readonly package?: string;
  /**
   * Opens the store, and prepares its input from `pool` ahead of any timing. Without a pool, the store is only read.
   */
  open(directory: string, pool?: Pool): Promise<Store>;
}

/** Gathers the appends that wait at the same time, and commits them with one call. */
export function grouped<Item>(items: readonly Item[], commit: (group: Item[]) => unknown): Store['append'] {
  let waiting: Item[] = [];
  let next: Promise<unknown> | undefined;
  let running: Promise<unknown> | undefined;
  const commitWaiting = async () => {
    await running;
    // Give the writers of the previous group time to join this one.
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
