import type { FieldLike } from './copy.ts';

/**
 * For each of `wanted`, the index in `given` of the field with the same name, or -1. Fields that share a name are
 * paired in order.
 */
export function matchByName(wanted: readonly FieldLike[], given: readonly FieldLike[]): number[] {
  const indices = new Map<string, number[]>();
  for (const [index, { name }] of given.entries()) {
    const sameName = indices.get(name);
    if (sameName) sameName.push(index);
    else indices.set(name, [index]);
  }
  return wanted.map(({ name }) => indices.get(name)?.shift() ?? -1);
}

/** The fields of `given` that `matchByName` did not match. */
export function unmatched<T>(given: readonly T[], matches: readonly number[]): T[] {
  const taken = new Set(matches);
  return given.filter((_, index) => !taken.has(index));
}
