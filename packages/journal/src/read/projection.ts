import { type Batch, conformer, type Growth, growthOf, matchByName, type TableSpec } from '@arrow-journal/ipc';
import { invalidOption, suggest } from '../base/check-options.ts';

/**
 * Returns the indices of the named columns, in the order of the names. A repeated column name gives all its columns.
 */
export function columnIndicesOf(spec: TableSpec, names: readonly string[]): number[] {
  const known = spec.columns.map((column) => column.name);
  return names.flatMap((name, at) => {
    if (names.indexOf(name) !== at) throw invalidOption(`The option "columns" names "${name}" twice.`);
    const columnIndices = known.flatMap((each, columnIndex) => (each === name ? [columnIndex] : []));
    if (columnIndices.length === 0) throw invalidOption(`The journal has no column "${name}". ${suggest(name, known)}`);
    return columnIndices;
  });
}

/** Converts rows from the schema that they were stored with, which may be older, to the schema that a read wants. */
export class Projection {
  /** The stored columns that the read needs. */
  readonly columnIndices: readonly number[];
  /** Those columns as a schema. */
  readonly spec: TableSpec;
  readonly conform: (batch: Batch) => Batch[];
  readonly #growth: Growth;

  constructor(stored: TableSpec, wanted: TableSpec) {
    const isSame = stored === wanted || Buffer.compare(stored.message, wanted.message) === 0;
    this.columnIndices = isSame
      ? [...stored.columns.keys()]
      : matchByName(wanted.columns, stored.columns).filter((at) => at >= 0);
    this.spec = isSame ? stored : stored.select(this.columnIndices);
    this.conform = conformer(this.spec, wanted);
    this.#growth = growthOf(this.spec.columns, wanted.columns);
  }

  /** Estimates how many bytes `conform` adds to a row of `storedBytes`. */
  addedBytes(storedBytes: number): number {
    return this.#growth.bytesPerRow + storedBytes * this.#growth.bytesPerByte;
  }

  pick({ rows, columns }: Batch): Batch {
    return { rows, columns: this.columnIndices.map((columnIndex) => columns[columnIndex]!) };
  }
}
