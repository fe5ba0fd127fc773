import { type ColumnSpec, decodeSchemaMessage, type TableSpec } from '@arrow-journal/ipc';

/** A measure that grows with each kind of evolution: a new column, a first null, or a type for a `Null` column. */
function breadthOf(columns: readonly ColumnSpec[]): number {
  let breadth = 0;
  for (const { nullable, layout, children, dictionary } of columns)
    breadth +=
      1 + Number(nullable) + Number(layout !== 'null') + breadthOf(dictionary ? [dictionary.values] : children);
  return breadth;
}

/** Every schema that was found in any file, by its checksum. */
export class SchemaPool {
  /**
   * The most evolved schema in use. The last rows may have an older one: an import keeps the schema that it began with.
   */
  latest: TableSpec | undefined;
  readonly #specs = new Map<number, TableSpec>();

  get(checksum: number): TableSpec | undefined {
    return this.#specs.get(checksum);
  }

  add(spec: TableSpec, checksum = spec.checksum): void {
    if (!this.#specs.has(checksum)) this.#specs.set(checksum, spec);
  }

  /** A damaged message does no harm here, because no rows refer to its checksum. */
  addMessage(bytes: Uint8Array): void {
    try {
      this.add(decodeSchemaMessage(bytes));
    } catch {}
  }

  /** Notes that the journal had this schema at some time. */
  use(spec: TableSpec | undefined): void {
    if (!spec || spec === this.latest) return;
    if (!this.latest || breadthOf(spec.columns) > breadthOf(this.latest.columns)) this.latest = spec;
  }
}
