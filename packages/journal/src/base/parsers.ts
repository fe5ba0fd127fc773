/** Checks the shape of a stored JSON value, and returns it with its type. Throws if the shape is wrong. */
export type Parser<T> = (value: unknown) => T;

function accept<T>(expected: string, test: (value: unknown) => boolean): Parser<T> {
  return (value) => {
    if (test(value)) return value as T;
    throw new TypeError(`Expected ${expected}.`);
  };
}

export const count = accept<number>('a count', (value) => Number.isSafeInteger(value) && (value as number) >= 0);
export const text = accept<string>('a string', (value) => typeof value === 'string');
export const flag = accept<boolean>('a boolean', (value) => typeof value === 'boolean');
export const anyArray = accept<unknown[]>('an array', Array.isArray);
const anyObject = accept<Record<string, unknown>>('an object', (value) => typeof value === 'object' && value !== null);

export function matching(pattern: RegExp): Parser<string> {
  return accept(String(pattern), (value) => typeof value === 'string' && pattern.test(value));
}

export function oneOf<const T>(...choices: T[]): Parser<T> {
  return accept(choices.join(' or '), (value) => choices.includes(value as T));
}

export function optional<T>(parse: Parser<T>): Parser<T | undefined> {
  return (value) => (value === undefined || value === null ? undefined : parse(value));
}

export function arrayOf<T>(parse: Parser<T>): Parser<T[]> {
  return (value) => anyArray(value).map(parse);
}

export function objectOf<T>(parsers: { [Key in keyof T]-?: Parser<T[Key]> }): Parser<T> {
  const entries = Object.entries(parsers) as [string, Parser<unknown>][];
  return (value) => {
    const given = anyObject(value);
    const parsed: Record<string, unknown> = {};
    for (const [key, parse] of entries) parsed[key] = parse(given[key]);
    return parsed as T;
  };
}
