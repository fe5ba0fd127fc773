/// <reference lib="es2024.string" />
import { types } from 'node:util';

/** The sorts of JavaScript value that a column can hold. */
export type Kind = 'number' | 'bigint' | 'string' | 'boolean' | 'Date' | 'bytes' | 'array' | 'Map' | 'object';

const transparent = new WeakMap<object, boolean>();

/** Whether objects with this prototype inherit no data. Inherited data would be lost, since only own keys are read. */
function isTransparent(prototype: object): boolean {
  const parent: object | null = Object.getPrototypeOf(prototype);
  const inheritsData = Object.entries(Object.getOwnPropertyDescriptors(prototype)).some(
    ([key, { get, enumerable, value }]) => key !== '__proto__' && (get || (enumerable && typeof value !== 'function')),
  );
  return !inheritsData && (parent === null || parent === Object.prototype || isTransparent(parent));
}

/** Whether the value is a plain object, or a class instance that keeps its data in its own keys. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: object | null = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return true;
  let verdict = transparent.get(prototype);
  if (verdict === undefined) {
    verdict = Object.prototype.toString.call(value) === '[object Object]' && isTransparent(prototype);
    transparent.set(prototype, verdict);
  }
  // An instance with no keys keeps its data in private fields, and is refused. `{}` from another realm is accepted.
  return verdict && (Object.keys(value).length > 0 || Object.getPrototypeOf(prototype) === null);
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || types.isTypedArray(value);
}

export function asBytes(value: unknown): Uint8Array | undefined {
  if (types.isUint8Array(value)) return value;
  if (types.isAnyArrayBuffer(value)) return new Uint8Array(value);
  return types.isDataView(value) ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength) : undefined;
}

/** Returns undefined for null, and for a value that no schema could hold. */
export function kindOf(value: unknown): Kind | undefined {
  const type = typeof value;
  if (type === 'number' || type === 'bigint' || type === 'boolean') return type;
  if (typeof value === 'string') return value.isWellFormed() ? 'string' : undefined;
  if (Array.isArray(value)) return 'array';
  if (isRecord(value)) return 'object';
  if (types.isDate(value)) return Number.isNaN(value.getTime()) ? undefined : 'Date';
  if (asBytes(value)) return 'bytes';
  if (isList(value)) return 'array';
  return types.isMap(value) ? 'Map' : undefined;
}

/** Describes a value for an error message, in a bounded number of characters. */
export function describeValue(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value === 'string') {
    const shown = JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
    return `the string ${shown}${value.isWellFormed() ? '' : ' with a lone surrogate'}`;
  }
  if (typeof value === 'bigint') return BigInt.asIntN(256, value) === value ? `the bigint ${value}` : 'a huge bigint';
  if (typeof value === 'number' || typeof value === 'boolean') return `the ${typeof value} ${value}`;
  if (typeof value !== 'object') return `a ${typeof value}`;
  if (types.isDate(value)) return Number.isNaN(value.getTime()) ? 'an Invalid Date' : `the Date ${value.toISOString()}`;
  const bytes = asBytes(value);
  if (bytes) return `${bytes.length} bytes`;
  if (isList(value)) return `an array of length ${value.length}`;
  return isRecord(value) ? 'an object' : `an instance of ${value.constructor?.name || 'a class'}`;
}
