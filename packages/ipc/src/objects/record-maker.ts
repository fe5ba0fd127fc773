import type { Reader } from './flat-readers.ts';

export type PlainRow = Record<string, unknown>;

/** Takes a reader for each key, and returns the reader of the objects. */
type RecordMaker = (readers: readonly Reader[]) => Reader<PlainRow>;

/** Only such names are ever put in source code. In an object literal, `__proto__` would set the prototype. */
const PLAIN_NAME = /^(?!__proto__$)[A-Za-z_]\w{0,63}$/;
const MAX_LITERAL_KEYS = 100;
const MAX_CACHED = 256;

/** By their keys, so that V8's optimised code is kept from one batch to the next. */
const literalMakers = new Map<string, RecordMaker>();

/**
 * Compiles an object literal. It takes about a quarter less time than filling in a copy of a template.
 * Returns undefined if the process forbids compiling code.
 */
function literalMaker(names: readonly string[]): RecordMaker | undefined {
  const key = names.join();
  if (!literalMakers.has(key)) {
    const readers = names.map((_, at) => `read${at}`).join();
    const members = names.map((name, at) => `${name}: read${at}(row)`).join();
    if (literalMakers.size === MAX_CACHED) literalMakers.clear();
    try {
      literalMakers.set(key, new Function(`[${readers}]`, `return (row) => ({ ${members} });`) as RecordMaker);
    } catch (error) {
      if (!(error instanceof EvalError)) throw error;
    }
  }
  return literalMakers.get(key);
}

/** Returns the reader of objects that have these distinct keys, each as a property of their own. */
export function recordsOf(names: readonly string[], readers: readonly Reader[]): Reader<PlainRow> {
  const isPlain = names.length <= MAX_LITERAL_KEYS && names.every((name) => PLAIN_NAME.test(name));
  const maker = isPlain && literalMaker(names);
  if (maker) return maker(readers);
  // A copy of the template has every key as its own, so that assigning to `__proto__` sets a value like any other.
  const template: PlainRow = Object.fromEntries(names.map((name) => [name, null]));
  return (row) => {
    const record = { ...template };
    for (let at = 0; at < names.length; at++) record[names[at]!] = readers[at]!(row);
    return record;
  };
}
