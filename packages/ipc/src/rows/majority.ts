import { isRecord, type Kind, kindOf } from './kind.ts';
import { mapEntries } from './list-builders.ts';

/** How many rows have each kind of value at one place in the rows. */
class Votes {
  readonly #rows = new Map<Kind, { count: number; last: number }>();
  /** By key for the fields of an object. 0 is the items of an array, and 1 and 2 are the keys and values of a Map. */
  #inner: Map<string | number, Votes> | undefined;

  cast(value: unknown, row: number): void {
    const kind = kindOf(value);
    if (!kind) return;
    const votes = this.#rows.get(kind) ?? { count: 0, last: -1 };
    if (votes.last !== row) this.#rows.set(kind, { count: votes.count + 1, last: row });
    for (const [place, part] of partsOf(value)) {
      this.#inner ??= new Map();
      if (!this.#inner.has(place)) this.#inner.set(place, new Votes());
      this.#inner.get(place)!.cast(part, row);
    }
  }

  isOutvoted(value: unknown): boolean {
    const kind = kindOf(value);
    if (!kind) return false;
    const own = this.#rows.get(kind)?.count ?? 0;
    for (const { count } of this.#rows.values()) if (count > own) return true;
    return partsOf(value).some(([place, part]) => this.#inner?.get(place)?.isOutvoted(part));
  }
}

function partsOf(value: unknown): (readonly [place: string | number, part: unknown])[] {
  if (typeof value !== 'object') return [];
  if (Array.isArray(value)) return Array.from(value, (item) => [0, item]);
  if (isRecord(value)) return Object.entries(value);
  return Array.from(mapEntries(value) ?? []).flatMap((entry) => entry.map((part, at) => [at + 1, part] as const));
}

/**
 * Reorders row numbers so that rows with a kind of value that fewer rows have than another, at the same place, come
 * last. The first row to reach a new column decides its type, and that should not be the odd one out.
 */
export function majorityFirst(rows: readonly unknown[], numbers: readonly number[]): number[] {
  const votes = new Votes();
  for (const row of numbers) votes.cast(rows[row], row);
  const agreeing: number[] = [];
  const outvoted: number[] = [];
  for (const row of numbers) (votes.isOutvoted(rows[row]) ? outvoted : agreeing).push(row);
  return agreeing.concat(outvoted);
}
