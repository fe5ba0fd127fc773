import { JournalError } from '@arrow-journal/ipc';
import type { DeltaField, DeltaStruct, DeltaType } from './actions.ts';

function mismatch(path: string, reason: string): JournalError {
  return new JournalError('SCHEMA_MISMATCH', `Column "${path}" ${reason} Change the table, or publish to another.`);
}

const nameOf = (type: DeltaType) => (typeof type === 'string' ? type : type.type);

function checkNulls(path: string, tableAllows: boolean, journalAllows: boolean): void {
  if (journalAllows && !tableAllows)
    throw mismatch(path, 'is NOT NULL in the table, but the journal can leave it null.');
}

/**
 * Makes a new type nullable at every depth. The journal may allow nulls later, and other journals that publish to the
 * table may lack the column.
 */
function allowingNulls(type: DeltaType): DeltaType {
  if (typeof type === 'string') return type;
  if (type.type === 'struct') return { ...type, fields: type.fields.map(newField) };
  if (type.type === 'array') return { ...type, elementType: allowingNulls(type.elementType), containsNull: true };
  const { keyType, valueType } = type;
  return { ...type, keyType: allowingNulls(keyType), valueType: allowingNulls(valueType), valueContainsNull: true };
}

function newField({ name, type }: DeltaField): DeltaField {
  return { name, type: allowingNulls(type), nullable: true, metadata: {} };
}

function extendType(table: DeltaType, journal: DeltaType, path: string): DeltaType {
  if (table === journal) return table;
  if (typeof table !== 'string' && typeof journal !== 'string') {
    if (table.type === 'struct' && journal.type === 'struct') return extendSchema(table, journal, `${path}.`);
    if (table.type === 'array' && journal.type === 'array') {
      checkNulls(`${path}.element`, table.containsNull, journal.containsNull);
      return { ...table, elementType: extendType(table.elementType, journal.elementType, `${path}.element`) };
    }
    if (table.type === 'map' && journal.type === 'map') {
      checkNulls(`${path}.value`, table.valueContainsNull, journal.valueContainsNull);
      const keyType = extendType(table.keyType, journal.keyType, `${path}.key`);
      return { ...table, keyType, valueType: extendType(table.valueType, journal.valueType, `${path}.value`) };
    }
  }
  if (nameOf(table).replaceAll(' ', '') === journal) return table;
  throw new JournalError(
    'SCHEMA_MISMATCH',
    `Column "${path}" is ${nameOf(table)} in the table, but the journal's is ${nameOf(journal)}. Publishing never ` +
      `changes a column's type, not even to a wider one. Publish to a new table, rewrite this one with the column as ` +
      `${nameOf(journal)}, or leave the column out with the option columns.`,
  );
}

/**
 * Returns the table's schema with the journal's new fields appended, at any depth. Throws `SCHEMA_MISMATCH` if the two
 * conflict.
 */
export function extendSchema(table: DeltaStruct, journal: DeltaStruct, parent = ''): DeltaStruct {
  const unmatched = new Map(journal.fields.map((field) => [field.name.toLowerCase(), field]));
  const fields = table.fields.map((field) => {
    const path = parent + field.name;
    const given = unmatched.get(field.name.toLowerCase());
    unmatched.delete(field.name.toLowerCase());
    checkNulls(path, field.nullable, given?.nullable ?? true);
    if (!given) return field;
    // Some engines match a file's columns by exact name, and would read this one as nulls.
    if (given.name !== field.name) throw mismatch(path, `of the table is spelled "${given.name}" in the journal.`);
    return { ...field, type: extendType(field.type, given.type, path) };
  });
  return { ...table, fields: [...fields, ...Array.from(unmatched.values(), newField)] };
}
