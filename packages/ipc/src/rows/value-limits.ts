import { types } from 'node:util';
import { JournalError } from '../base/error.ts';
import { MAX_DEPTH, tooLarge } from '../base/limits.ts';
import { pathOf } from '../schema/copy.ts';
import { errorAt } from './bad-value.ts';
import { isRecord } from './kind.ts';

/** The most values in the rows of one call, nested ones included. */
const MAX_VALUES = 2 ** 28;
/**
 * The count of an object with at least this many values is cached. Recounting a smaller one is faster than a lookup.
 */
const REMEMBERED_FROM = 256;

export function checkValueCount(values: number): number {
  if (values <= MAX_VALUES) return values;
  throw tooLarge(`The rows hold ${values} values or more`, MAX_VALUES, 'Append them in smaller parts.');
}

function membersOf(value: object): readonly unknown[] {
  if (Array.isArray(value)) return value;
  if (isRecord(value)) return Object.values(value);
  return types.isMap(value) ? [...value.keys(), ...value.values()] : [];
}

/** The error for a value past the depth limit. `trail` is the chain of objects from the row down to that value. */
function tooDeep(row: number, trail: readonly object[]): JournalError {
  const repeat = trail.findIndex((value, at) => trail.indexOf(value) < at);
  let path = '';
  for (let at = 0; at < Math.max(1, repeat); at++) {
    const parent = trail[at];
    const key = isRecord(parent) ? Object.keys(parent).find((name) => parent[name] === trail[at + 1]) : undefined;
    path = pathOf(path, key ?? 'item');
  }
  const location = `Row ${row}, column "${path}"`;
  const place = { row, column: path };
  if (repeat < 0) return tooLarge(`${location} nests too deeply`, MAX_DEPTH, 'Flatten it.', place);
  return new JournalError('INVALID_INPUT', `${location}: the value contains itself. Break the cycle.`, place);
}

/**
 * Refuses rows that are cyclic, nest too deeply or hold too many values. A few arrays that share their items can expand
 * to billions of values, so a large object is walked only once and its count is reused. Returns the number of values.
 */
export function checkValueLimits(rows: readonly unknown[], start = 0, end = rows.length): number {
  const counted = new WeakMap<object, number>();
  const trail: object[] = [];
  let row = start;

  function count(value: unknown): number {
    if (typeof value !== 'object' || value === null) return 0;
    const known = counted.get(value);
    if (known !== undefined) return known;
    if (trail.push(value) > MAX_DEPTH + 1) throw tooDeep(row, trail);
    const members = membersOf(value);
    let values = checkValueCount(members.length);
    for (let at = 0; at < members.length; at++) values = checkValueCount(values + count(members[at]));
    trail.pop();
    if (values >= REMEMBERED_FROM) counted.set(value, values);
    return values;
  }

  try {
    let total = checkValueCount(end - start);
    for (; row < end; row++) total = checkValueCount(total + count(rows[row]));
    return total;
  } catch (thrown) {
    throw errorAt(row, thrown);
  }
}
