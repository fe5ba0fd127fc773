import type { FieldLike } from './copy.ts';

/**
 * For each of `wanted`, the position in `given` of the field with its name, or -1. Fields that share a name pair up
 * in order.
 */
export function matchByName(wanted: readonly FieldLike[], given: readonly FieldLike[]): number[] {
  const positions = new Map<string, number[]>();
  for (const [position, { name }] of given.entries()) {
    const sameName = positions.get(name);
    if (sameName) sameName.push(position);
    else positions.set(name, [position]);
  }
  return wanted.map(({ name }) => positions.get(name)?.shift() ?? -1);
}

/** The fields of `given` that `matchByName` left over. */
export function unmatched<T>(given: readonly T[], matches: readonly number[]): T[] {
  const taken = new Set(matches);
  return given.filter((_, position) => !taken.has(position));
}
