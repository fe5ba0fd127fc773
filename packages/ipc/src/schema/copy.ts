import { type DataType, Dictionary, Field, type Int32, Schema, Type } from 'apache-arrow';
import { JournalError } from '../base/error.ts';
import { checkSchemaBytes, fieldCounter } from '../base/limits.ts';
import { createType, parametersOf } from './types.ts';

/** The shape of an apache-arrow `Field`, from any copy of the library. */
export interface FieldLike {
  readonly name: string;
  readonly type: DataType;
  readonly nullable: boolean;
  readonly metadata?: ReadonlyMap<string, string> | null;
}

export type Metadata = ReadonlyMap<string, string>;

export function pathOf(parent: string, name: string): string {
  return parent === '' ? name : `${parent}.${name}`;
}

const LONE_SURROGATE = /\p{Surrogate}/u;

/** Validates a schema and returns a deep copy. Dictionaries are renumbered from 0, inner ones first. */
export function copySchema(fields: readonly FieldLike[], metadata?: Metadata | null): Schema {
  const count = fieldCounter();
  let dictionaries = 0;
  let characters = 0;

  /** Refuses a lone surrogate. UTF-8 cannot encode one, so the text would read back changed. */
  function copyText(value: unknown): string {
    const text = String(value);
    characters += text.length;
    checkSchemaBytes(characters);
    if (!LONE_SURROGATE.test(text)) return text;
    const cause = `The name or metadata ${JSON.stringify(text.slice(0, 100))} is not valid Unicode`;
    throw new JournalError('INVALID_INPUT', `${cause}. Call toWellFormed() on it first.`);
  }

  function copyMetadata(pairs: FieldLike['metadata']): Map<string, string> {
    if (pairs && typeof pairs.get !== 'function') {
      throw new JournalError('INVALID_INPUT', 'The metadata of a schema or field must be a Map of strings.');
    }
    return new Map(Array.from(pairs ?? [], ([key, value]) => [copyText(key), copyText(value)]));
  }

  function copyType(type: DataType, path: string, depth: number): DataType {
    if (type?.typeId !== Type.Dictionary) {
      if (type?.typeId === Type.Timestamp) copyText(parametersOf(type).timezone ?? '');
      const children = (type?.children ?? []).map((child) => copyField(child, path, depth + 1));
      return createType(type?.typeId, parametersOf(type), children, path);
    }
    const { dictionary, indices, isOrdered } = type as Dictionary;
    if (dictionary.typeId === Type.Dictionary || (indices as DataType).typeId !== Type.Int) {
      const rule = 'A dictionary needs integer indices, and values that are not themselves a dictionary.';
      throw new JournalError('UNSUPPORTED_TYPE', `Column "${path}" has the type ${type}. ${rule}`);
    }
    const values = copyType(dictionary, path, depth);
    return new Dictionary(values, copyType(indices, path, depth) as Int32, dictionaries++, Boolean(isOrdered));
  }

  function copyField(field: FieldLike, parent: string, depth: number): Field {
    count(depth);
    const name = copyText(field.name ?? '');
    const type = copyType(field.type, pathOf(parent, name), depth);
    return new Field(name, type, Boolean(field.nullable), copyMetadata(field.metadata));
  }

  return new Schema(
    fields.map((field) => copyField(field, '', 1)),
    copyMetadata(metadata),
  );
}

/** Returns `type` with its children replaced. For a dictionary, it replaces the children of the value type. */
export function withChildren(type: DataType, children: readonly FieldLike[]): DataType {
  if (type.typeId === Type.Dictionary) {
    const { dictionary, indices, isOrdered } = type as Dictionary;
    return new Dictionary(withChildren(dictionary, children), indices, 0, isOrdered);
  }
  return type.children?.length || children.length ? Object.create(type, { children: { value: children } }) : type;
}
