/** The words that mean null in a column that is not text. */
const NULL_WORDS = new Set(['', 'na', 'n/a', '#n/a', 'null', 'none', '\\n']);

const FLOAT_WORDS = new Map([
  ['nan', Number.NaN],
  ['-nan', Number.NaN],
  ...['inf', '+inf', 'infinity', '+infinity'].map((word) => [word, Number.POSITIVE_INFINITY] as const),
  ...['-inf', '-infinity'].map((word) => [word, Number.NEGATIVE_INFINITY] as const),
]);

const BOOLEAN_WORDS = new Map([
  ...['true', 't', 'yes', 'y', '1'].map((word) => [word, true] as const),
  ...['false', 'f', 'no', 'n', '0'].map((word) => [word, false] as const),
]);

export const isNullWord = (text: string): boolean => NULL_WORDS.has(text.toLowerCase());
export const floatOfWord = (text: string): number | undefined => FLOAT_WORDS.get(text.toLowerCase());
export const booleanOfWord = (text: string): boolean | undefined => BOOLEAN_WORDS.get(text.toLowerCase());

/** Parses `true` or `false` in any letter case, without creating a string. Returns undefined for other text. */
export function scanBoolean(bytes: Buffer, start: number, end: number): boolean | undefined {
  const word = end - start === 4 ? 'true' : 'false';
  if (end - start !== word.length) return undefined;
  for (let at = 0; at < word.length; at++) if ((bytes[start + at]! | 0x20) !== word.charCodeAt(at)) return undefined;
  return word === 'true';
}

/** The index of the first byte that is not a space or a tab. */
export function trimStart(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && (bytes[at] === 0x20 || bytes[at] === 0x09)) at++;
  return at;
}

export function trimEnd(bytes: Buffer, start: number, end: number): number {
  let at = end;
  while (at > start && (bytes[at - 1] === 0x20 || bytes[at - 1] === 0x09)) at--;
  return at;
}
