import { pathKey, pruneFields, type TableSpec } from '@arrow-journal/ipc';
import { arrayOf, count, objectOf, text } from '../base/parsers.ts';

/**
 * One call of `dropColumns`. The rows before `offset` have no values at `paths`, whatever their files hold, so a later
 * field with the same path starts empty. A file that has rows on both sides of `offset` was written without those
 * values.
 */
export interface Drop {
  /** Counts a journal's drops, from 1. */
  readonly number: number;
  readonly offset: number;
  /** Each is the name of a column, followed by the names of struct fields. */
  readonly paths: readonly (readonly string[])[];
}

export const dropList = arrayOf(objectOf<Drop>({ number: count, offset: count, paths: arrayOf(arrayOf(text)) }));

/** The keys of the paths that are dropped from the rows that end at `endOffset`. */
export function droppedFrom(drops: readonly Drop[] | undefined, endOffset: number): Set<string> {
  return new Set(drops?.flatMap(({ offset, paths }) => (endOffset <= offset ? paths.map(pathKey) : [])));
}

export function withoutPaths(spec: TableSpec, keys: ReadonlySet<string>): ReturnType<typeof pruneFields> {
  return keys.size === 0 ? { spec, prune: (batch) => batch } : pruneFields(spec, (path) => !keys.has(pathKey(path)));
}
