import { InvalidArgumentError } from 'commander';
import { DURATION_FORM, parseDuration, parseSize, SIZE_FORM } from '../text/quantities.ts';

function refuse(form: string): never {
  throw new InvalidArgumentError(`It must be ${form}.`);
}

export function wholeNumber(text: string): number {
  return /^\d+$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : refuse('a whole number from 0 up');
}

export function offsetOrEnd(text: string): number | 'end' {
  return text === 'end' ? text : wholeNumber(text);
}

export function size(text: string): number {
  return parseSize(text) ?? refuse(SIZE_FORM);
}

export function duration(text: string): number {
  return parseDuration(text) ?? refuse(DURATION_FORM);
}

/**
 * Parses a comma-separated list of names. A name needs double quotes if it contains a comma, or starts or ends with a
 * space. Repeating the flag adds to the list.
 */
export function names(text: string, earlier: readonly string[] = []): string[] {
  const items = [...`${text},`.matchAll(/\s*(?:"((?:[^"]|"")*)"\s*|([^,]*)),/g)];
  const given = items.map(
    ([, quoted, plain]) => quoted?.replaceAll('""', '"') ?? (plain!.trim() || refuse('names with commas between')),
  );
  return [...earlier, ...given];
}

export function commaList(text: string, earlier: string | undefined): string {
  return earlier === undefined ? text : `${earlier},${text}`;
}

/** Refuses a URL, so that one given in the wrong position does not create a folder named "s3:". */
export function directory(text: string): string {
  return text === '' || text === '-' || /^\w\w+:\/\//.test(text) ? refuse('the path of a local directory') : text;
}

export function directories(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, directory(text)];
}
