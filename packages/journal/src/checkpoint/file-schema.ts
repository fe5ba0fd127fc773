import { fieldsByPath, type PathField, pathKey, pruneFields, type TableSpec } from '@arrow-journal/ipc';
import type { Sizes } from '../io/environment.ts';

/** How many bytes of nulls may be added to rows of `dataBytes`, to give them one schema. */
export type NullAllowance = (dataBytes: number) => number;

/** For checkpoints and background compactions, which must keep up with appends. */
export const modestNulls =
  (sizes: Sizes): NullAllowance =>
  (dataBytes) =>
    Math.max(2 * sizes.blockBytes, dataBytes);

/** For `compact()`. It has a limit too, because one stray row with thousands of keys must not fill the disk. */
export const generousNulls =
  (sizes: Sizes): NullAllowance =>
  (dataBytes) =>
    Math.max(sizes.fileBytes, 8 * dataBytes);

/** Every schema gets its own file. */
export const NO_NULLS: NullAllowance = () => -1;

type Width = Pick<PathField, 'rowBytes' | 'itemBytes'>;

function widthOf(fields: Iterable<Width>, base: Width = { rowBytes: 0, itemBytes: 0 }): Width {
  let { rowBytes, itemBytes } = base;
  for (const field of fields) {
    rowBytes += field.rowBytes;
    itemBytes += field.itemBytes;
  }
  return { rowBytes, itemBytes };
}

/** The rows of a file so far. `items` is an upper bound for those of any list, and `ownBytes` is their total width. */
interface Totals {
  readonly rows: number;
  readonly items: number;
  readonly ownBytes: number;
  readonly dataBytes: number;
}

/**
 * Chooses the schema of a file that joins consecutive rows of several schemas. In Arrow a null takes as much space as a
 * value, so the choice depends on how many nulls it adds. In order of preference, the file gets the journal's current
 * schema, the part of it that its rows use, or the one schema that its rows have.
 */
export class FileSchema {
  readonly #current: TableSpec;
  readonly #allowance: NullAllowance;
  /** The keys of the fields in use, and their width in the current schema. */
  readonly #used = new Set<string>();
  #usedWidth: Width = { rowBytes: 0, itemBytes: 0 };
  #totals: Totals = { rows: 0, items: 0, ownBytes: 0, dataBytes: 0 };
  #last: { spec: TableSpec; width: Width; narrowestItem: number } | undefined;
  #hasOneSchema = true;

  constructor(current: TableSpec, allowance: NullAllowance) {
    this.#current = current;
    this.#allowance = allowance;
  }

  /**
   * Adds rows to the file. Returns false, and adds nothing, if they need a new file. The first rows are always added.
   */
  add(spec: TableSpec, rows: number, dataBytes: number): boolean {
    let last = this.#last;
    let newKeys: string[] = [];
    let usedWidth = this.#usedWidth;
    let hasOneSchema = this.#hasOneSchema;
    if (last?.spec !== spec) {
      const fields = [...fieldsByPath(spec)];
      const current = fieldsByPath(this.#current);
      newKeys = fields.flatMap(([key]) => (this.#used.has(key) ? [] : key));
      usedWidth = widthOf(
        newKeys.flatMap((key) => current.get(key) ?? []),
        usedWidth,
      );
      hasOneSchema &&= !last || Buffer.compare(last.spec.message, spec.message) === 0;
      const narrowestItem = fields.reduce(
        (least, [, { itemBytes }]) => Math.min(least, itemBytes || least),
        Number.POSITIVE_INFINITY,
      );
      last = { spec, width: widthOf(fields.map(([, field]) => field)), narrowestItem };
    }
    const items = dataBytes / last.narrowestItem;
    const totals = {
      rows: this.#totals.rows + rows,
      items: this.#totals.items + items,
      ownBytes: this.#totals.ownBytes + rows * last.width.rowBytes + items * last.width.itemBytes,
      dataBytes: this.#totals.dataBytes + dataBytes,
    };
    if (!hasOneSchema && !this.#allows(totals, usedWidth)) return false;
    for (const key of newKeys) this.#used.add(key);
    [this.#last, this.#usedWidth, this.#hasOneSchema, this.#totals] = [last, usedWidth, hasOneSchema, totals];
    return true;
  }

  choose(): TableSpec {
    const current = this.#current;
    if (this.#allows(this.#totals, widthOf(fieldsByPath(current).values()))) return current;
    if (!this.#allows(this.#totals, this.#usedWidth)) return this.#last!.spec;
    return pruneFields(current, (path) => this.#used.has(pathKey(path))).spec;
  }

  #allows({ rows, items, ownBytes, dataBytes }: Totals, width: Width): boolean {
    return Math.max(0, rows * width.rowBytes + items * width.itemBytes - ownBytes) <= this.#allowance(dataBytes);
  }
}
