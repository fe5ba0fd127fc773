import { type ColumnSpec, type FieldLike, JournalError, TableSpec } from '@arrow-journal/ipc';
import { invalidOption, suggest } from '@arrow-journal/journal';
import { type Dictionary, Type } from 'apache-arrow';
import { flag } from '../base/options.ts';
import { chooseField, type TypeRules } from '../infer/choose-type.ts';
import { type Extension, extendField, withChildren } from '../infer/extend.ts';
import { Profile } from '../infer/profile.ts';
import { ambiguityOf, resolvedProfile } from '../infer/resolve.ts';
import { matchNames } from '../scan/names.ts';
import type { Conventions } from '../values/conventions.ts';
import { quoted } from '../values/problem.ts';

/** A column of an input. `key` is its name in the input, and `field` is undefined until its type is decided. */
export interface InputColumn {
  readonly key: string;
  readonly field: FieldLike | undefined;
  /** The name of the matching column in the journal, or the key if there is none. */
  readonly name: string;
  /** True if its type comes from the `types` option. */
  readonly isGiven?: boolean;
}

/**
 * Converts a field to one that text can be parsed into. A dictionary becomes its value type; the journal encodes it
 * again.
 */
function plainField(field: FieldLike, allowsNulls: boolean, keepsNonNull = 0): FieldLike {
  let { type } = field;
  if (type.typeId === Type.Dictionary) type = (type as Dictionary).dictionary;
  // Neither the entries of a map nor their keys can ever be null.
  const depthOf = (at: number) => (type.typeId === Type.Map ? 2 : at === 0 ? Math.max(0, keepsNonNull - 1) : 0);
  const children = type.children?.map((child, at) => plainField(child, allowsNulls, depthOf(at)));
  return {
    name: field.name,
    metadata: field.metadata ?? null,
    nullable: field.nullable || (allowsNulls && keepsNonNull === 0),
    type: children ? withChildren(type, children) : type,
  };
}

/** Pairs the keys of an input with the `known` fields and the given `types`. */
export function inputColumnsFor(
  keys: readonly string[],
  known: readonly FieldLike[],
  types: ReadonlyMap<string, FieldLike>,
): InputColumn[] {
  const matches = matchNames(
    keys,
    known.map((field) => field.name),
  );
  const typeMatches = matchNames(keys, [...types.keys()]);
  const givenTypes = [...types.values()];
  return keys.map((key, at) => {
    const field = known[matches[at]!];
    const given = givenTypes[typeMatches[at]!];
    const name = field?.name ?? key;
    if (!given) return { key, name, field };
    const { type, metadata = null } = given;
    return { key, name, isGiven: true, field: { name, type, metadata, nullable: field?.nullable ?? true } };
  });
}

/**
 * Throws if `types` names an unknown column. A misspelt name would otherwise silently leave its column to inference.
 */
export function checkTypeNames(types: ReadonlyMap<string, FieldLike>, columns: readonly string[]): void {
  const names = [...types.keys()];
  const stray = names[matchNames(names, columns).indexOf(-1)];
  if (stray === undefined || columns.length === 0) return;
  throw invalidOption(`${flag('types')} names ${quoted(stray)}, which is not a column. ${suggest(stray, columns)}`);
}

export interface Evidence {
  /** The profile of this input. `later` is that of the inputs after it. */
  readonly own: Profile;
  readonly later: Profile;
  readonly conventions: Conventions;
}

/** Returns the field for each column, inferring those that are undecided and extending the others. Throws if a new column's values are ambiguous. */
export function decideFields(
  inputColumns: readonly InputColumn[],
  evidence: Evidence,
  rules: TypeRules & Extension,
): FieldLike[] {
  const { own, later, conventions } = evidence;
  const laterMatches = matchNames(
    inputColumns.map((inputColumn) => inputColumn.name),
    later.keys.names,
  );
  return inputColumns.map(({ key, name, field, isGiven }, at) => {
    if (field && isGiven) return field;
    const column = own.members[own.keys.indexOf(key)] ?? new Profile();
    const ambiguity = !field && ambiguityOf(column, conventions);
    if (ambiguity) {
      const { text, line } = column.example!;
      const asText = `Or keep the column as text with ${flag('types', `${name}=string`)}.`;
      const message = `Line ${line}, column ${quoted(name)}: ${quoted(text)} ${ambiguity.reason} ${asText}`;
      throw new JournalError('INVALID_INPUT', message);
    }
    const profile = resolvedProfile(column, conventions).include(later.members[laterMatches[at]!] ?? new Profile());
    return field ? extendField(field, name, profile, rules) : chooseField(name, name, profile, rules);
  });
}

export function parsingSpec(fields: readonly FieldLike[], allowsNulls: boolean): TableSpec {
  return new TableSpec(fields.map((field) => plainField(field, allowsNulls)));
}

/** The least number of values in one row, nested ones included. Even a row of nulls has this many. */
export function cellsOf(columns: readonly ColumnSpec[]): number {
  const cells = ({ layout, width, children }: ColumnSpec) =>
    1 + cellsOf(children) * (layout === 'fixedList' ? width : 1);
  return columns.reduce((sum, column) => sum + cells(column), 0);
}
