import assert from 'node:assert/strict';
import { Float64, Table, Utf8, vectorFromArray } from 'apache-arrow';
import type { Scan } from '../../src/read/scan.ts';

/** The rows of one append. Each row's id says which append it is from, and gives all its other values. */
export interface Rows {
  readonly serial: number;
  readonly count: number;
  /** Which of `EXTRA_COLUMNS` they fill, if any. */
  readonly extra: number | undefined;
}

export const EXTRA_COLUMNS = ['first', 'second', 'third'];

/** In decimal: the serial, two digits for the row, and one for the extra column. */
export function idsOf({ serial, count, extra = 9 }: Rows): number[] {
  return Array.from({ length: count }, (_, row) => serial * 1000 + row * 10 + extra);
}

/** Some are long enough to cover whole sectors, and some of those are all zeros, as a sector never written is. */
function textOf(id: number): string {
  return id % 11 === 0 ? (id % 3 === 0 ? '\0' : 'x').repeat(1100) : `row ${id}`;
}

export function toObjects(rows: Rows): object[] {
  return idsOf(rows).map((id) => ({
    id,
    text: textOf(id),
    ...(rows.extra !== undefined && { [EXTRA_COLUMNS[rows.extra]!]: -id }),
  }));
}

export function toTable(rows: Rows): Table {
  const ids = idsOf(rows);
  return new Table({ id: vectorFromArray(ids, new Float64()), text: vectorFromArray(ids.map(textOf), new Utf8()) });
}

/** The ids of a scan, once every other value has been checked against them. */
export async function readIds(scan: Scan): Promise<number[]> {
  const all: number[] = [];
  for await (const batch of scan) {
    const ids: number[] = [...batch.getChildAt(0)!.toArray()];
    for (const [at, { name }] of batch.schema.fields.entries()) {
      if (at === 0) continue;
      const expected = (id: number) => (name === 'text' ? textOf(id) : EXTRA_COLUMNS[id % 10] === name ? -id : null);
      const column = batch.getChildAt(at)!;
      for (const [row, id] of ids.entries()) assert.equal(column.get(row), expected(id), `"${name}" of row ${id}`);
    }
    all.push(...ids);
  }
  return all;
}
