import { inspect } from 'node:util';
import { JournalError, messageOf, tooLarge } from '@arrow-journal/ipc';
import { checkBoolean, checkInteger, checkKeys, checkString, invalidOption } from '../base/check-options.ts';
import { anyArray, count, flag, optional, type Parser, text } from '../base/parsers.ts';

/** The producer of an append, and its progress. */
export interface Source {
  /** Any string. */
  id: string;
  /** Counts this source's appends: 0, 1, 2, … */
  sequence: number;
  /** Any JSON value, up to 64 KiB. Each append replaces it. */
  state?: unknown;
  /** Marks the source as finished. */
  done?: boolean | undefined;
}

/** The last stored append of a source. */
export interface SourceProgress {
  readonly id: string;
  readonly sequence: number;
  readonly state: unknown;
  readonly done: boolean;
}

/** A source's progress as it is kept in memory and on disk. `state` is JSON text. */
export type SourceRecord = readonly [id: string, sequence: number, done: boolean, state?: string];

const MAX_STATE_BYTES = 2 ** 16;
const optionalText = optional(text);

export const sourceRecord: Parser<SourceRecord> = (value) => {
  const [id, sequence, done, state] = anyArray(value);
  text(id);
  count(sequence);
  flag(done);
  optionalText(state);
  return value as SourceRecord;
};

function isJson(value: unknown): boolean {
  if (typeof value !== 'object')
    return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
  return value === null || Array.isArray(value) || Object.prototype.toString.call(value) === '[object Object]';
}

/**
 * A replacer that throws on anything that `JSON.stringify` would silently change or drop, except undefined properties.
 */
function exactly(this: unknown, key: string, value: unknown): unknown {
  const given = (this as Record<string, unknown>)[key];
  if (Object.is(given, value) && (isJson(given) || (given === undefined && !Array.isArray(this)))) return value;
  throw new TypeError(`${key === '' ? 'it' : `"${key}"`} is ${inspect(given, { depth: 0, maxArrayLength: 3 })}`);
}

function encodeState(state: unknown): string {
  let json: string;
  try {
    json = JSON.stringify(state, exactly);
  } catch (cause) {
    throw invalidOption(`The option "source.state" must be plain JSON, but ${messageOf(cause)}.`);
  }
  const bytes = Buffer.byteLength(json);
  if (bytes > MAX_STATE_BYTES)
    throw tooLarge(`The source state is ${bytes} bytes`, MAX_STATE_BYTES, 'Store less in it.');
  return json;
}

const SOURCE_KEYS = ['id', 'sequence', 'state', 'done'];

export function toRecord(source: Source): SourceRecord {
  checkKeys(source, SOURCE_KEYS, 'source.');
  const id = checkString('source.id', source.id);
  const sequence = checkInteger('source.sequence', source.sequence);
  if (id === undefined || sequence === undefined)
    throw invalidOption('The option "source" needs an id and a sequence.');
  const done = checkBoolean('source.done', source.done) ?? false;
  return source.state === undefined ? [id, sequence, done] : [id, sequence, done, encodeState(source.state)];
}

export function toProgress([id, sequence, done, state]: SourceRecord): SourceProgress {
  return { id, sequence, state: state === undefined ? undefined : JSON.parse(state), done };
}

/** Whether this sequence is already stored, given the `last` record of its source. Throws if it skips a sequence. */
export function isDuplicate([id, sequence]: SourceRecord, last: SourceRecord | undefined): boolean {
  const expected = last ? last[1] + 1 : 0;
  if (sequence <= expected) return sequence < expected;
  throw new JournalError(
    'SEQUENCE_GAP',
    `Source "${id}" sent sequence ${sequence}, but the next one is ${expected}. Send that one first.`,
  );
}
