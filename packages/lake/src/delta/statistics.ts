import type { Batch, Column, ColumnSpec, TableSpec } from '@arrow-journal/ipc';
import { type Bounds, boundsFor } from './bounds.ts';

/** Delta's default for how many columns have statistics, counting the members of structs. */
const INDEXED_COLUMNS = 32;

/** The statistics of one column. For a struct, they are in `members`. */
interface ColumnStatistics {
  readonly name: string;
  readonly members?: ColumnStatistics[];
  readonly bounds?: Bounds | undefined;
  nulls: number;
}

function statisticsFor(columns: readonly ColumnSpec[], budget: { left: number }): ColumnStatistics[] {
  const statistics: ColumnStatistics[] = [];
  for (const spec of columns) {
    if (budget.left === 0) break;
    if (spec.layout === 'struct')
      statistics.push({ name: spec.name, nulls: 0, members: statisticsFor(spec.children, budget) });
    else {
      statistics.push({ name: spec.name, nulls: 0, bounds: boundsFor(spec) });
      budget.left--;
    }
  }
  return statistics;
}

function count(
  statistics: readonly ColumnStatistics[],
  columns: readonly Column[],
  parentNullMask: Uint8Array | undefined,
): void {
  for (const [at, each] of statistics.entries()) {
    const column = columns[at]!;
    let nullMask = parentNullMask;
    if (column.nullCount > 0) {
      nullMask = new Uint8Array(column.length).map((_, row) => parentNullMask?.[row] || Number(!column.isValid(row)));
    }
    if (each.members) count(each.members, column.children, nullMask);
    else each.nulls += nullMask?.reduce((sum, isNull) => sum + isNull, 0) ?? 0;
    each.bounds?.add(column, nullMask);
  }
}

/** Builds the JSON by hand, because `JSON.stringify` cannot write 64-bit integers and decimals exactly. */
function formatObject(
  statistics: readonly ColumnStatistics[],
  format: (each: ColumnStatistics) => string | undefined,
): string {
  const entries = statistics.flatMap((each) => {
    const value = each.members ? formatObject(each.members, format) : format(each);
    return value === undefined || value === '{}' ? [] : [`${JSON.stringify(each.name)}:${value}`];
  });
  return `{${entries.join(',')}}`;
}

/** The statistics of one data file. */
export class Statistics {
  rows = 0;
  readonly #columns: ColumnStatistics[];

  constructor(spec: TableSpec) {
    this.#columns = statisticsFor(spec.columns, { left: INDEXED_COLUMNS });
  }

  add(batch: Batch): void {
    this.rows += batch.rows;
    count(this.#columns, batch.columns, undefined);
  }

  /** Returns the `stats` field of the file's `add` action. */
  toText(): string {
    const min = formatObject(this.#columns, ({ bounds }) => bounds?.format()?.[0]);
    const max = formatObject(this.#columns, ({ bounds }) => bounds?.format()?.[1]);
    const nulls = formatObject(this.#columns, (each) => String(each.nulls));
    return `{"numRecords":${this.rows},"minValues":${min},"maxValues":${max},"nullCount":${nulls}}`;
  }
}
