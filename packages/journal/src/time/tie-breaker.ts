import {
  type Column,
  type ColumnSpec,
  describeType,
  getBit,
  indicesOf,
  JournalError,
  viewAs,
} from '@arrow-journal/ipc';
import { Type } from 'apache-arrow';
import { numbersOf } from './numbers.ts';

/** Compares the values of one tie-breaker column. Nulls sort last, and NaN just before them. */
export interface TieBreaker<Prepared = unknown> {
  prepare(column: Column): Prepared;
  compare(left: Prepared, leftRow: number, right: Prepared, rightRow: number): number;
}

function compareBytes(left: Column, leftRow: number, right: Column, rightRow: number, width: number): number {
  const from = width < 0 ? left.offsets[leftRow]! : leftRow * width;
  const to = width < 0 ? right.offsets[rightRow]! : rightRow * width;
  const leftLength = width < 0 ? left.offsets[leftRow + 1]! - from : width;
  const rightLength = width < 0 ? right.offsets[rightRow + 1]! - to : width;
  for (let at = 0, end = Math.min(leftLength, rightLength); at < end; at++) {
    const difference = left.values[from + at]! - right.values[to + at]!;
    if (difference !== 0) return difference;
  }
  return leftLength - rightLength;
}

function tieBreaker<Prepared>(
  prepare: TieBreaker<Prepared>['prepare'],
  compare: TieBreaker<Prepared>['compare'],
): TieBreaker {
  return { prepare, compare };
}

function decimals(words: number): TieBreaker {
  return tieBreaker(
    (column) => viewAs(Int32Array, column.values),
    (left, leftRow, right, rightRow) => {
      let difference = left[(leftRow + 1) * words - 1]! - right[(rightRow + 1) * words - 1]!;
      for (let word = words - 2; difference === 0 && word >= 0; word--) {
        difference = (left[leftRow * words + word]! >>> 0) - (right[rightRow * words + word]! >>> 0);
      }
      return difference;
    },
  );
}

function forValues(spec: ColumnSpec): TieBreaker {
  const { layout, type, width } = spec;
  const same = (column: Column) => column;
  if (layout === 'bits') return tieBreaker(same, (a, i, b, j) => getBit(a.values, i) - getBit(b.values, j));
  if (layout === 'bytes') return tieBreaker(same, (a, i, b, j) => compareBytes(a, i, b, j, -1));
  if (type.typeId === Type.FixedSizeBinary) return tieBreaker(same, (a, i, b, j) => compareBytes(a, i, b, j, width));
  if (type.typeId === Type.Decimal) return decimals(width / 4);
  if (layout === 'fixed' && type.typeId !== Type.Interval) {
    return tieBreaker(
      (column) => numbersOf(spec, column),
      (a, i, b, j) =>
        a[i]! < b[j]! ? -1 : a[i]! > b[j]! ? 1 : Number(Number.isNaN(a[i])) - Number(Number.isNaN(b[j])),
    );
  }
  const found = `The tie-breaker "${spec.name}" is ${describeType(type)}, which has no order.`;
  throw new JournalError('UNSUPPORTED_TYPE', `${found} Use a column of numbers, times, strings, bytes or booleans.`);
}

/** Dictionary columns are ordered by their values, because the journal may renumber their indices. */
export function tieBreakerFor(spec: ColumnSpec): TieBreaker {
  const inner = forValues(spec.dictionary?.values ?? spec);
  const prepare = (column: Column) => {
    const values = column.dictionary?.values ?? column;
    return { column, values, indices: spec.dictionary && indicesOf(spec, column), prepared: inner.prepare(values) };
  };
  const locate = ({ column, values, indices }: ReturnType<typeof prepare>, row: number) => {
    const columnIndex = indices ? indices[row]! : row;
    return column.isValid(row) && values.isValid(columnIndex) ? columnIndex : -1;
  };
  return tieBreaker(prepare, (left, leftRow, right, rightRow) => {
    const from = locate(left, leftRow);
    const to = locate(right, rightRow);
    return from < 0 || to < 0
      ? Number(from < 0) - Number(to < 0)
      : inner.compare(left.prepared, from, right.prepared, to);
  });
}
