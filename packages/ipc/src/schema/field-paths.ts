import { Type } from 'apache-arrow';
import { fixedBytes } from './growth.ts';
import type { ColumnSpec, TableSpec } from './spec.ts';
import { EXTENSION_NAME } from './types.ts';

/** A column or struct field that `pruneFields` can remove. */
export interface PathField {
  readonly path: readonly string[];
  readonly spec: ColumnSpec;
  /** About what it takes, without its own struct fields, for each row and for each item of a list. Nulls take as much. */
  readonly rowBytes: number;
  readonly itemBytes: number;
}

/** A string that differs for any two paths. */
export function pathKey(path: readonly string[]): string {
  let key = '';
  for (const name of path) key += `${name.length}:${name}`;
  return key;
}

/** The field that holds the values of a list, map or dictionary. Returns undefined for any other type. */
function contentOf(spec: ColumnSpec): ColumnSpec | undefined {
  if (spec.type.typeId === Type.Map) return spec.children[0]!.children[1];
  return spec.layout === 'list' || spec.layout === 'fixedList' ? spec.children[0] : spec.dictionary?.values;
}

const cache = new WeakMap<TableSpec, Map<string, PathField>>();

/** Every column and struct field of a schema, by `pathKey`. Of fields with the same name, it has the first. */
export function fieldsByPath(table: TableSpec): ReadonlyMap<string, PathField> {
  const known = cache.get(table);
  if (known) return known;
  const fields = new Map<string, PathField>();
  function visit(spec: ColumnSpec, parent: readonly string[], outerCount: number, isOuterItem: boolean): void {
    const field = { path: [...parent, spec.name], spec, rowBytes: 0, itemBytes: 0 };
    const key = pathKey(field.path);
    if (!fields.has(key)) fields.set(key, field);
    let count = outerCount;
    let isItem = isOuterItem;
    for (let each: ColumnSpec | undefined = spec; each; ) {
      const isOpaque: boolean = each.metadata.has(EXTENSION_NAME);
      const hasFields = !isOpaque && each.layout === 'struct';
      const isFixedList = !isOpaque && each.layout === 'fixedList';
      field[isItem ? 'itemBytes' : 'rowBytes'] += count * (hasFields || isFixedList ? 1 : fixedBytes(each));
      if (hasFields) for (const child of each.children) visit(child, field.path, count, isItem);
      if (isFixedList) count *= each.width;
      else [count, isItem] = [1, true];
      each = isOpaque ? undefined : contentOf(each);
    }
  }
  for (const column of table.columns) visit(column, [], 1, false);
  cache.set(table, fields);
  return fields;
}
