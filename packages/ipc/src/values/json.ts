import { randomUUID } from 'node:crypto';
import { Field, Type, Utf8 } from 'apache-arrow';
import type { FieldLike } from '../schema/copy.ts';
import { EXTENSION_METADATA, EXTENSION_NAME } from '../schema/types.ts';

const JSON_EXTENSION = 'arrow.json';
/**
 * Marks a field that was declared with the type name `json`, where a JavaScript string is a JSON string. In any other
 * field with the JSON extension, a string is JSON text, as programs that declare the extension themselves expect.
 */
const STRINGS_KEY = 'arrow-journal:strings';

export function jsonField(name: string): Field {
  const metadata = new Map([
    [EXTENSION_NAME, JSON_EXTENSION],
    [EXTENSION_METADATA, ''],
    [STRINGS_KEY, 'values'],
  ]);
  return new Field(name, new Utf8(), true, metadata);
}

/** Whether the field holds JSON text, with Arrow's canonical extension for it. */
export function isJson({ type: { typeId }, metadata }: FieldLike): boolean {
  const isText = typeId === Type.Utf8 || typeId === Type.LargeUtf8 || typeId === Type.Utf8View;
  return isText && metadata?.get(EXTENSION_NAME) === JSON_EXTENSION;
}

/** Whether the field was declared with the type name `json`. */
export function isDeclaredJson(field: FieldLike): boolean {
  return isJson(field) && field.metadata?.get(STRINGS_KEY) === 'values';
}

const LONG_INTEGER = /(?<![.\d])\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Like `JSON.parse`, but an integer beyond the safe range becomes a bigint. */
export function parseJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!LONG_INTEGER.test(text)) return value;
  // A reviver cannot see the text of a number in Node 20, so each long integer is passed to it as a tagged string.
  const tag = randomUUID();
  const tagged = text.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${tag}${token}"` : token,
  );
  if (tagged.length === text.length) return value;
  return JSON.parse(tagged, (_, each: unknown) =>
    typeof each === 'string' && each.startsWith(tag) ? BigInt(each.slice(tag.length)) : each,
  );
}

/** Formats a finite number so that `parseJson` gives the same number back, and not a bigint. */
export function formatJsonNumber(value: number): string {
  if (Object.is(value, -0)) return '-0';
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}
