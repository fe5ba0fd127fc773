import type { Dictionary } from 'apache-arrow';
import { matchByName } from './match.ts';
import type { ColumnSpec } from './spec.ts';
import { sameOuterType } from './types.ts';
import { widensTo } from './widening.ts';

/** Field metadata with this prefix is part of the type, as the mark of the type `json` is. */
const OWN_PREFIX = 'arrow-journal:';

const keepsOwnMetadata = (later: ColumnSpec, earlier: ColumnSpec) =>
  [...earlier.metadata].every(([key, value]) => !key.startsWith(OWN_PREFIX) || later.metadata.get(key) === value);

/** Whether `later` equals `earlier`, or could result from it by evolution and widening. Nullability is ignored. */
export function descendsFrom(later: ColumnSpec, earlier: ColumnSpec): boolean {
  if (!keepsOwnMetadata(later, earlier)) return false;
  if (earlier.layout === 'null' || widensTo(earlier.type, later.type)) return true;
  if (earlier.dictionary && later.dictionary) {
    return (
      earlier.dictionary.isOrdered === later.dictionary.isOrdered &&
      widensTo((earlier.type as Dictionary).indices, (later.type as Dictionary).indices) &&
      descendsFrom(later.dictionary.values, earlier.dictionary.values)
    );
  }
  if (!sameOuterType(later.type, earlier.type)) return false;
  const matches = earlier.layout === 'struct' ? matchByName(earlier.children, later.children) : undefined;
  return earlier.children.every((child, at) => {
    const successor = later.children[matches?.[at] ?? at];
    return successor !== undefined && descendsFrom(successor, child);
  });
}
