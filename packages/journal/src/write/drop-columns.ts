import { fieldsByPath, pathKey, type TableSpec } from '@arrow-journal/ipc';
import { invalidOption, suggest } from '../base/check-options.ts';
import type { Manifest } from '../manifest/manifest.ts';
import { storeSpec } from '../manifest/manifest.ts';
import type { RootChanges } from '../manifest/writer.ts';
import { withoutPaths } from '../stored/drops.ts';

/** A name is that of a column, or else the dotted path of a struct field. */
function pathOf(spec: TableSpec, name: string, byName: ReadonlyMap<string, (readonly string[])[]>): readonly string[] {
  if (fieldsByPath(spec).has(pathKey([name]))) return [name];
  const [path, ...others] = byName.get(name) ?? [];
  if (!path)
    throw invalidOption(
      `Cannot drop "${name}": the journal has no such column or field. ${suggest(name, [...byName.keys()])}`,
    );
  if (others.length > 0)
    throw invalidOption(`Cannot drop "${name}": several fields have that path. Drop the column that holds one.`);
  return path;
}

/** Returns the change to the manifest that drops the named fields. Every row must be in a checkpoint. */
export function planDrop({ root, spec }: Manifest, names: readonly string[]): RootChanges {
  if (!spec) throw invalidOption(`Cannot drop "${names[0]}": the journal has no columns yet.`);
  const byName = new Map<string, (readonly string[])[]>();
  for (const { path } of fieldsByPath(spec).values())
    byName.set(path.join('.'), [...(byName.get(path.join('.')) ?? []), path]);
  const paths = [...new Set(names)].map((name) => pathOf(spec, name, byName));
  const ordering = paths.find(([column]) => column === root.timeColumn || root.tieBreakers.includes(column!));
  if (ordering) throw invalidOption(`Cannot drop "${ordering.join('.')}": the journal's rows are ordered by it.`);
  const rest = withoutPaths(spec, new Set(paths.map(pathKey))).spec;
  if (rest.columns.length === 0)
    throw invalidOption('Cannot drop every column. Keep at least one, or start a new journal.');
  const lastDrop = (root.lastDrop ?? 0) + 1;
  const drops = [...(root.drops ?? []), { number: lastDrop, offset: root.endOffset, paths }];
  return { schema: storeSpec(rest), lastDrop, drops };
}
