import { describeType, EXTENSION_NAME, type FieldLike, hasJson, TableSpec } from '@arrow-journal/ipc';

/** A column's type for people to read. An extension is named, since it changes how values are printed and parsed. */
export function typeLabel(field: FieldLike): string {
  const extension = field.metadata?.get(EXTENSION_NAME);
  if (extension === undefined) return describeType(field.type);
  const isDeclared = extension === 'arrow.json' && hasJson(new TableSpec([field]).columns);
  return isDeclared ? 'json' : `${describeType(field.type)} (${extension})`;
}
