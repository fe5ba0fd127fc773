import type { Batch, Column, ColumnSpec, TableSpec } from '@arrow-journal/ipc';
import { type Bounds, boundsFor } from './bounds.ts';

/** Delta's default for how many columns have statistics, counting the members of structs. */
const INDEXED_COLUMNS = 32;

/** A struct, which has `members`, or a column with statistics. */
interface Tally {
  readonly name: string;
  readonly members?: Tally[];
  readonly bounds?: Bounds | undefined;
  nulls: number;
}

function talliesFor(columns: readonly ColumnSpec[], budget: { left: number }): Tally[] {
  const tallies: Tally[] = [];
  for (const spec of columns) {
    if (budget.left === 0) break;
    if (spec.layout === 'struct')
      tallies.push({ name: spec.name, nulls: 0, members: talliesFor(spec.children, budget) });
    else {
      tallies.push({ name: spec.name, nulls: 0, bounds: boundsFor(spec) });
      budget.left--;
    }
  }
  return tallies;
}

function count(tallies: readonly Tally[], columns: readonly Column[], hiddenByParent: Uint8Array | undefined): void {
  for (const [at, tally] of tallies.entries()) {
    const column = columns[at]!;
    let hidden = hiddenByParent;
    if (column.nullCount > 0) {
      hidden = new Uint8Array(column.length).map((_, row) => hiddenByParent?.[row] || Number(!column.isValid(row)));
    }
    if (tally.members) count(tally.members, column.children, hidden);
    else tally.nulls += hidden?.reduce((sum, isHidden) => sum + isHidden, 0) ?? 0;
    tally.bounds?.add(column, hidden);
  }
}

/** Built as text, since `JSON.stringify` cannot write 64-bit integers and decimals exactly. */
function spellObject(tallies: readonly Tally[], spell: (tally: Tally) => string | undefined): string {
  const entries = tallies.flatMap((tally) => {
    const value = tally.members ? spellObject(tally.members, spell) : spell(tally);
    return value === undefined || value === '{}' ? [] : [`${JSON.stringify(tally.name)}:${value}`];
  });
  return `{${entries.join(',')}}`;
}

/** The statistics of one data file. */
export class Statistics {
  rows = 0;
  readonly #tallies: Tally[];

  constructor(spec: TableSpec) {
    this.#tallies = talliesFor(spec.columns, { left: INDEXED_COLUMNS });
  }

  add(batch: Batch): void {
    this.rows += batch.rows;
    count(this.#tallies, batch.columns, undefined);
  }

  /** The `stats` of an `add` action. */
  toText(): string {
    const min = spellObject(this.#tallies, ({ bounds }) => bounds?.spell()?.[0]);
    const max = spellObject(this.#tallies, ({ bounds }) => bounds?.spell()?.[1]);
    const nulls = spellObject(this.#tallies, (tally) => String(tally.nulls));
    return `{"numRecords":${this.rows},"minValues":${min},"maxValues":${max},"nullCount":${nulls}}`;
  }
}
