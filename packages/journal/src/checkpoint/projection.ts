import {
  type Batch,
  batchBytes,
  conformer,
  EXTENSION_NAME,
  fieldsByPath,
  type Growth,
  growthOf,
  matchByName,
  pathKey,
  pruneFields,
  sliceBatch,
  type TableSpec,
} from '@arrow-journal/ipc';

const NOTHING_DROPPED: ReadonlySet<string> = new Set();

/**
 * Converts rows from the schema that they were stored with to a wanted one. The stored schema may be older, partial, or
 * newer: a compaction can rewrite rows while a read of them is in progress.
 */
export class Projection {
  /** The stored columns that are needed. */
  readonly columnIndices: readonly number[];
  /** Those columns as a schema. */
  readonly spec: TableSpec;
  readonly conform: (batch: Batch) => Batch[];
  readonly #growth: Growth;

  /** `dropped` has the keys of the paths whose stored values no longer count. */
  constructor(stored: TableSpec, wanted: TableSpec, dropped = NOTHING_DROPPED) {
    const isSame = dropped.size === 0 && (stored === wanted || Buffer.compare(stored.message, wanted.message) === 0);
    const isKept = (at: number) => at >= 0 && !dropped.has(pathKey([stored.columns[at]!.name]));
    this.columnIndices = isSame
      ? [...stored.columns.keys()]
      : matchByName(wanted.columns, stored.columns).filter(isKept);
    this.spec = isSame ? stored : stored.select(this.columnIndices);
    const { spec, prune } = isSame
      ? { spec: stored, prune: undefined }
      : pruneFields(this.spec, (path) => isWanted(path, wanted, dropped));
    const conform = conformer(spec, wanted, { narrows: true });
    this.conform = prune ? (batch) => conform(prune(batch)) : conform;
    this.#growth = growthOf(spec.columns, wanted.columns);
  }

  /** Estimates how many bytes `conform` adds to a row of `storedBytes`. */
  addedBytes(storedBytes: number): number {
    return this.#growth.bytesPerRow + storedBytes * this.#growth.bytesPerByte;
  }

  /** Conforms a batch in slices, to each of which that adds about `mostAddedBytes` at most. */
  *conformInSlices(batch: Batch, mostAddedBytes: number): Generator<Batch> {
    const rows = Math.ceil(mostAddedBytes / this.addedBytes(batchBytes(batch) / batch.rows));
    if (!(rows < batch.rows)) return yield* this.conform(batch);
    for (let start = 0; start < batch.rows; start += rows)
      yield* this.conform(sliceBatch(this.spec, batch, start, Math.min(rows, batch.rows - start)));
  }

  /** Takes the needed columns from a batch that has all the stored ones. */
  pick({ rows, columns }: Batch): Batch {
    return { rows, columns: this.columnIndices.map((index) => columns[index]!) };
  }
}

function isWanted(path: readonly string[], wanted: TableSpec, dropped: ReadonlySet<string>): boolean {
  if (path.length === 1) return true;
  const fields = fieldsByPath(wanted);
  if (fields.has(pathKey(path))) return !dropped.has(pathKey(path));
  // `fieldsByPath` does not list what is inside an extension type.
  return path.some((_, depth) => fields.get(pathKey(path.slice(0, depth)))?.spec.metadata.has(EXTENSION_NAME));
}
