import { Arena } from './arena.ts';
import { checkCensus, checkValueCount } from './census.ts';

/** Up to this many list items, encoding them is the quicker way to learn that they are not too many. */
const CENSUS_FROM_ITEMS = 2 ** 22;

/** What the builders of one table share. Its counts refuse input past a limit before it fills the memory. */
export class Workspace {
  readonly arena = new Arena();
  /** The most that each scratch buffer was asked to hold when it grew, summed. They are up to twice as large. */
  bytes = 0;
  #items = 0;
  #uncounted: readonly unknown[] | undefined;

  beginBatch(rows: readonly unknown[]): void {
    this.#items = 0;
    this.#uncounted = rows;
  }

  endBatch(): void {
    this.#uncounted = undefined;
    this.arena.release();
  }

  addItems(items: number): void {
    this.#items = checkValueCount(this.#items + items);
    if (this.#items < CENSUS_FROM_ITEMS || !this.#uncounted) return;
    checkCensus(this.#uncounted);
    this.#uncounted = undefined;
  }
}
