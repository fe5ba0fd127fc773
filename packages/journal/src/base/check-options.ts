import { JournalError } from '@arrow-journal/ipc';

export function invalidOption(message: string): JournalError {
  return new JournalError('INVALID_OPTION', message);
}

function editDistance(left: string, right: string): number {
  let previous = Array.from({ length: right.length + 1 }, (_, at) => at);
  for (let row = 1; row <= left.length; row++) {
    const current = [row];
    for (let at = 1; at <= right.length; at++) {
      const replaced = previous[at - 1]! + Number(left[row - 1] !== right[at - 1]);
      current[at] = Math.min(replaced, previous[at]! + 1, current[at - 1]! + 1);
    }
    previous = current;
  }
  return previous[right.length]!;
}

/**
 * Returns a sentence that suggests the name in `known` that is closest to `given`, or lists them all if none is close.
 */
export function suggest(given: string, known: readonly string[]): string {
  const plain = (name: string) => name.slice(0, 200).toLowerCase().replace(/[-_ ]/g, '');
  const wanted = plain(given);
  const scored = known.map((name) => {
    const isPart = wanted.length > 2 && (plain(name).includes(wanted) || wanted.includes(plain(name)));
    return { name, distance: Math.min(editDistance(wanted, plain(name)), isPart ? 2 : Number.POSITIVE_INFINITY) };
  });
  const [best] = scored.sort((a, b) => a.distance - b.distance);
  if (best && best.distance <= Math.max(2, wanted.length / 3)) return `Did you mean "${best.name}"?`;
  return `Choose from: ${known.slice(0, 40).join(', ')}${known.length > 40 ? ', …' : ''}.`;
}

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
