import {
  type ColumnSpec,
  decodeSchemaMessage,
  descendsFrom,
  matchByName,
  type TableSpec,
  uniteSpecs,
} from '@arrow-journal/ipc';
import type { Drop } from '../stored/drops.ts';
import { droppedFrom, withoutPaths } from '../stored/drops.ts';
import { SchemaCache } from '../wal/schema-cache.ts';

/** A measure that grows with each kind of evolution: a new column, a first null, or a type for a `Null` column. */
function breadthOf(columns: readonly ColumnSpec[]): number {
  let breadth = 0;
  for (const { nullable, layout, children, dictionary } of columns)
    breadth +=
      1 + Number(nullable) + Number(layout !== 'null') + breadthOf(dictionary ? [dictionary.values] : children);
  return breadth;
}

/** Whether `later` has every field of `earlier`, with the same type or a wider one. */
function covers(later: TableSpec, earlier: TableSpec): boolean {
  const matches = matchByName(earlier.columns, later.columns);
  return earlier.columns.every((column, at) => matches[at]! >= 0 && descendsFrom(later.columns[matches[at]!]!, column));
}

/** Every schema and every drop that was found in any file. Add all the drops before the first `use`. */
export class SchemaPool {
  /** A schema that holds all the rows in use. The last rows need not have it: they may lack fields, or be imported. */
  latest: TableSpec | undefined;
  readonly #messages = new Map<number, Uint8Array>();
  readonly #decoded = new SchemaCache();
  readonly #drops = new Map<number, Drop>();
  #lastUsed: TableSpec | undefined;

  get(checksum: number): TableSpec | undefined {
    const message = this.#messages.get(checksum);
    return message && this.decode(message);
  }

  /** Returns undefined if the message is damaged. */
  decode(message: Uint8Array): TableSpec | undefined {
    try {
      return this.#decoded.decode(message);
    } catch {
      return undefined;
    }
  }

  add({ message, checksum }: TableSpec, storedChecksum = checksum): void {
    if (!this.#messages.has(storedChecksum)) this.#messages.set(storedChecksum, message);
  }

  /**
   * Adds the schema that `bytes` start with. A damaged one does no harm here, because no rows refer to its checksum.
   */
  addMessage(bytes: Uint8Array): void {
    try {
      this.add(decodeSchemaMessage(bytes));
    } catch {}
  }

  addDrops(drops: readonly Drop[] = []): void {
    for (const drop of drops) this.#drops.set(drop.number, drop);
  }

  get drops(): Drop[] {
    return [...this.#drops.values()].sort((left, right) => left.number - right.number);
  }

  /** Notes that the rows that end at `endOffset` have this schema. */
  use(stored: TableSpec | undefined, endOffset = Number.POSITIVE_INFINITY): void {
    if (!stored || (stored === this.#lastUsed && this.#drops.size === 0)) return;
    this.#lastUsed = stored;
    const { spec } = withoutPaths(stored, droppedFrom(this.drops, endOffset));
    const latest = this.latest ?? spec;
    const isCovered = covers(latest, spec);
    if (!covers(spec, latest)) this.latest = isCovered ? latest : uniteSpecs(latest, spec);
    else this.latest = isCovered && breadthOf(latest.columns) >= breadthOf(spec.columns) ? latest : spec;
  }
}
