import { invalidOption, suggest } from '@arrow-journal/ipc';

export { invalidOption, suggest };

/** Refuses anything but an object with only `known` keys. `prefix` names a nested group, as in `checkpoint.`. */
export function checkKeys(options: unknown, known: readonly string[], prefix = ''): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    const what = prefix ? `The option "${prefix.slice(0, -1)}"` : 'The options';
    throw invalidOption(`${what} must be an object with any of: ${known.join(', ')}.`);
  }
  for (const key in options) {
    if (!known.includes(key)) throw invalidOption(`Unknown option "${prefix}${key}". ${suggest(key, known)}`);
  }
}

function refuse(name: string, expected: string, value: unknown): never {
  const shown = typeof value === 'string' ? `"${value}"` : typeof value === 'bigint' ? `${value}n` : String(value);
  throw invalidOption(`The option "${name}" must be ${expected}, not ${shown}.`);
}

export function checkChoice<T extends string>(
  name: string,
  value: T | undefined,
  choices: readonly T[],
): T | undefined {
  if (value === undefined || choices.includes(value)) return value;
  throw invalidOption(`The option "${name}" cannot be "${String(value)}". ${suggest(String(value), choices)}`);
}

export function checkBoolean(name: string, value: boolean | undefined): boolean | undefined {
  return value === undefined || typeof value === 'boolean' ? value : refuse(name, 'true or false', value);
}

export function checkInteger(name: string, value: number | undefined, least = 0): number | undefined {
  if (value === undefined || (Number.isSafeInteger(value) && value >= least)) return value;
  return refuse(name, `a whole number from ${least} up`, value);
}

/** A positive whole number, or `Infinity` for no limit. */
export function checkLimit(name: string, value: number | undefined): number | undefined {
  return value === Number.POSITIVE_INFINITY ? value : checkInteger(name, value, 1);
}

export function checkString(name: string, value: string | undefined): string | undefined {
  return value === undefined || typeof value === 'string' ? value : refuse(name, 'a string', value);
}

export function checkNames(name: string, value: readonly string[] | undefined): readonly string[] | undefined {
  if (value === undefined) return value;
  const isNames = Array.isArray(value) && value.every((each) => typeof each === 'string');
  return isNames ? [...value] : refuse(name, 'an array of column names', value);
}

export function checkSignal(value: AbortSignal | undefined): AbortSignal | undefined {
  const isSignal = value === undefined || typeof value?.addEventListener === 'function';
  return isSignal ? value : refuse('signal', 'an AbortSignal', value);
}

export function checkFunction<T>(name: string, value: T | undefined): T | undefined {
  return value === undefined || typeof value === 'function' ? value : refuse(name, 'a function', value);
}

export function required<T>(name: string, value: T | undefined): T {
  if (value === undefined) throw invalidOption(`The argument "${name}" is missing.`);
  return value;
}
