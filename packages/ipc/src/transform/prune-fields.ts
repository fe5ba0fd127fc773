import { Type } from 'apache-arrow';
import type { Batch, Column, DictionaryValues } from '../column/column.ts';
import { type FieldLike, withChildren } from '../schema/copy.ts';
import { type ColumnSpec, TableSpec } from '../schema/spec.ts';
import { EXTENSION_NAME } from '../schema/types.ts';

type Path = readonly string[];
type Keep = (path: Path) => boolean;

/** What remains of a field, and how to get that from its values. */
interface Pruned {
  readonly field: FieldLike;
  prune(column: Column): Column;
}

/** What remains of a list of fields. */
interface PrunedFields {
  readonly fields: readonly FieldLike[];
  prune(columns: readonly Column[]): Column[];
}

/** Keeps the fields at `indices`, each pruned by `pruneAt`. Returns undefined if that changes nothing. */
function select(
  specs: readonly ColumnSpec[],
  indices: readonly number[],
  pruneAt: (index: number) => Pruned | undefined,
): PrunedFields | undefined {
  const kept = indices.map(pruneAt);
  if (indices.length === specs.length && !kept.some(Boolean)) return undefined;
  return {
    fields: indices.map((index, at) => kept[at]?.field ?? specs[index]!),
    prune: (columns) => indices.map((index, at) => kept[at]?.prune(columns[index]!) ?? columns[index]!),
  };
}

function pruneByName(specs: readonly ColumnSpec[], parent: Path, keep: Keep): PrunedFields | undefined {
  const paths = specs.map(({ name }) => [...parent, name]);
  const indices = [...specs.keys()].filter((index) => keep(paths[index]!));
  return select(specs, indices, (index) => pruneField(specs[index]!, paths[index]!, keep));
}

function withFields(spec: ColumnSpec, children: PrunedFields | undefined): Pruned | undefined {
  return (
    children && {
      field: { ...spec, type: withChildren(spec.type, children.fields) },
      prune: (column) => Object.assign(column.derive(), { children: children.prune(column.children) }),
    }
  );
}

/** Prunes only the last child: the items of a list, the entries of a map, or the value of an entry. */
function pruneLast(spec: ColumnSpec, pruneChild: (child: ColumnSpec) => Pruned | undefined): Pruned | undefined {
  const { children } = spec;
  const pruneAt = (index: number) => (index === children.length - 1 ? pruneChild(children[index]!) : undefined);
  return withFields(spec, select(children, [...children.keys()], pruneAt));
}

function pruneDictionary(spec: ColumnSpec, values: Pruned): Pruned {
  // Columns that share a dictionary still do so afterwards, which lets them be joined without renumbering.
  const known = new WeakMap<Column, DictionaryValues>();
  return {
    field: { ...spec, type: withChildren(spec.type, values.field.type.children) },
    prune(column) {
      const all = column.dictionary!.values;
      if (!known.has(all)) known.set(all, { values: values.prune(all) });
      return Object.assign(column.derive(), { dictionary: known.get(all) });
    },
  };
}

function pruneField(spec: ColumnSpec, path: Path, keep: Keep): Pruned | undefined {
  // An extension type defines its own storage.
  if (spec.metadata.has(EXTENSION_NAME)) return undefined;
  const pruneChild = (child: ColumnSpec) => pruneField(child, path, keep);
  if (spec.dictionary) {
    const values = pruneChild(spec.dictionary.values);
    return values && pruneDictionary(spec, values);
  }
  if (spec.layout === 'struct') return withFields(spec, pruneByName(spec.children, path, keep));
  if (spec.type.typeId === Type.Map) return pruneLast(spec, (entries) => pruneLast(entries, pruneChild));
  return spec.layout === 'list' || spec.layout === 'fixedList' ? pruneLast(spec, pruneChild) : undefined;
}

/**
 * Removes the columns and struct fields that `keep` refuses, without copying data. A path is the name of a column,
 * followed by the names of struct fields. Lists, the values of maps, and dictionaries add no step to it. `keep` is not
 * asked about what lies inside a removed field, a union, a map's key or an extension type. The result has `spec` itself
 * if nothing is removed.
 */
export function pruneFields(spec: TableSpec, keep: Keep): { spec: TableSpec; prune(batch: Batch): Batch } {
  const kept = pruneByName(spec.columns, [], keep);
  if (!kept) return { spec, prune: (batch) => batch };
  return {
    spec: new TableSpec(kept.fields, spec.metadata),
    prune: ({ rows, columns }) => ({ rows, columns: kept.prune(columns) }),
  };
}
