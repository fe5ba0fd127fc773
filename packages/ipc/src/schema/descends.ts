import { matchByName } from './match.ts';
import type { ColumnSpec } from './spec.ts';
import { sameOuterType } from './types.ts';

/** Whether `later` equals `earlier`, or could result from it by schema evolution. Nullability is ignored. */
export function descendsFrom(later: ColumnSpec, earlier: ColumnSpec): boolean {
  if (earlier.layout === 'null') return true;
  if (!sameOuterType(later.type, earlier.type)) return false;
  if (earlier.dictionary) return descendsFrom(later.dictionary!.values, earlier.dictionary.values);
  const matches = earlier.layout === 'struct' ? matchByName(earlier.children, later.children) : undefined;
  return earlier.children.every((child, at) => {
    const successor = later.children[matches?.[at] ?? at];
    return successor !== undefined && descendsFrom(successor, child);
  });
}
