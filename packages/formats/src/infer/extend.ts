import type { FieldLike } from '@arrow-journal/ipc';
import { type DataType, type Dictionary, Type } from 'apache-arrow';
import { chooseField, kindOf, type TypeRules, widenedType } from './choose-type.ts';
import type { Profile } from './profile.ts';

/** How a field that has a type may change. A `Null` field or an empty struct can always take its first values. */
export interface Extension {
  readonly addsFields: boolean;
  /** The paths of the fields to widen, each with the profile of the value that did not fit. */
  readonly widenings: ReadonlyMap<string, Profile>;
}

export function withChildren(type: DataType, children: readonly FieldLike[]): DataType {
  return Object.create(type, { children: { value: children } });
}

function extendType(type: DataType, path: string, profile: Profile, rules: TypeRules & Extension): DataType {
  const extend = (child: FieldLike, values: Profile | undefined) =>
    values ? extendField(child, `${path}.${child.name}`, values, rules) : child;
  if (type.typeId === Type.Struct) {
    const { keys, members } = profile;
    const fields = type.children.map((child) => extend(child, members[keys.indexOf(child.name)]));
    if (profile.isKeyedByData || !(rules.addsFields || fields.length === 0)) return withChildren(type, fields);
    const known = new Set(fields.map(({ name }) => name));
    const added = keys.names.flatMap((key, at) =>
      known.has(key) ? [] : chooseField(key, `${path}.${key}`, members[at]!, rules),
    );
    return withChildren(type, [...fields, ...added]);
  }
  if (type.children?.length === 1 && type.typeId !== Type.Map && type.typeId !== Type.Union) {
    return withChildren(type, [extend(type.children[0]!, profile.item)]);
  }
  const value = rules.widenings.get(path);
  if (!value) return type;
  const plain = type.typeId === Type.Dictionary ? (type as Dictionary).dictionary : type;
  // A type for all of the values saves widening again, which is not always possible.
  return (kindOf(profile) === kindOf(value) && widenedType(plain, profile)) || widenedType(plain, value) || type;
}

/** Extends a known field, as far as the rules allow, so that it holds the values of `profile`. */
export function extendField(field: FieldLike, path: string, profile: Profile, rules: TypeRules & Extension): FieldLike {
  const { name, type, nullable, metadata = null } = field;
  if (type.typeId === Type.Null) return profile.seen === 0 ? field : chooseField(name, path, profile, rules);
  return { name, nullable, metadata, type: extendType(type, path, profile, rules) };
}
