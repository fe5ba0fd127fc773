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

/** The second may be dropped, the third is widened, and the fourth has so many fields that other appends leave it out. */
export const EXTRA_COLUMNS = ['first', 'second', 'third', 'fourth'];
export const DROPPED = 1;
export const WIDENED = 2;
const FIELDS = Array.from({ length: 20 }, (_, at) => `f${at}`);

/** The appends with an odd serial have fractions in the widened column, and the others 64-bit integers. */
export const hasFractions = (serial: number) => serial % 2 === 1;

function extraOf(id: number): unknown {
  if (id % 10 === WIDENED) return hasFractions(Math.floor(id / 1000)) ? 0.5 - id : BigInt(-id);
  return id % 10 === 3 ? Object.fromEntries(FIELDS.map((name) => [name, -id])) : -id;
}

const plain = (value) => (typeof value === 'bigint' ? Number(value) : (value?.toJSON?.() ?? value));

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
    ...(rows.extra !== undefined && { [EXTRA_COLUMNS[rows.extra]!]: extraOf(id) }),
  }));
}

export function toTable(rows: Rows): Table {
  const ids = idsOf(rows);
  return new Table({ id: vectorFromArray(ids, new Float64()), text: vectorFromArray(ids.map(textOf), new Utf8()) });
}

/**
 * The ids of a scan, once every other value has been checked against them. A value in the column that may be
 * dropped can also be null. The ids of the rows that still have it are added to `undropped`.
 */
export async function readIds(scan: Scan, undropped: number[] = []): Promise<number[]> {
  const all: number[] = [];
  for await (const batch of scan) {
    const ids: number[] = [...batch.getChildAt(0)!.toArray()];
    for (const [at, { name }] of batch.schema.fields.entries()) {
      if (at === 0) continue;
      const expected = (id: number) =>
        name === 'text' ? textOf(id) : EXTRA_COLUMNS[id % 10] === name ? plain(extraOf(id)) : null;
      const column = batch.getChildAt(at)!;
      for (const [row, id] of ids.entries()) {
        const value = plain(column.get(row));
        if (name === EXTRA_COLUMNS[DROPPED] && value === null) continue;
        assert.deepEqual(value, expected(id), `"${name}" of row ${id}`);
        if (name === EXTRA_COLUMNS[DROPPED]) undropped.push(id);
      }
    }
    all.push(...ids);
  }
  return all;
}
