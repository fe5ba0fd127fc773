import { readFile } from 'node:fs/promises';
import { hasCode, messageOf, parseField } from '@arrow-journal/ipc';
import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkLimit,
  checkNames,
  checkString,
  invalidOption,
  type JournalOptions,
  suggest,
} from '@arrow-journal/journal';
import { Schema } from 'apache-arrow';
import { parse, TomlError } from 'smol-toml';
import { DURATION_FORM, parseDuration, parseSize, SIZE_FORM } from '../text/quantities.ts';

/** The options of `openJournal`, with the archive as plain data. */
export interface Config extends Omit<JournalOptions, 'archive'> {
  archive?: { url?: string; keepLocalBytes?: number };
}

export interface ConfigFlags
  extends Pick<JournalOptions, 'timeColumn' | 'tieBreakers' | 'evolveSchema' | 'widenTypes' | 'compression'> {
  readonly config?: string;
}

/** Validates the value of one TOML key, which may be of any type, and returns the option's value. */
type Rule = (key: string, value: never) => unknown;

function entriesOf(key: string, value: unknown): [string, never][] {
  const isTable = typeof value === 'object' && !Array.isArray(value) && !(value instanceof Date);
  if (isTable) return Object.entries(value as Record<string, never>);
  throw invalidOption(`The key "${key}" must be a table: a line [${key}] with its keys below it.`);
}

function unknownKey(key: string, name: string, known: readonly string[]): Error {
  // In TOML, a key belongs to the last heading above it.
  const isMisplaced = key !== name && Object.hasOwn(RULES, name);
  const advice = isMisplaced ? `Move "${name}" above the first [heading].` : suggest(name, known);
  return invalidOption(`Unknown key "${key}". ${advice}`);
}

function table(rules: Record<string, Rule>): (key: string, value: unknown) => object {
  const nested = Object.entries(rules).flatMap(([name]) => (NESTED[name] ?? []).map((each) => `${name}.${each}`));
  return (prefix, value) =>
    Object.fromEntries(
      entriesOf(prefix, value).map(([name, given]) => {
        const key = prefix ? `${prefix}.${name}` : name;
        if (!Object.hasOwn(rules, name)) throw unknownKey(key, name, [...Object.keys(rules), ...nested]);
        return [name, rules[name]!(key, given)];
      }),
    );
}

function quantity(parseText: (text: string) => number | undefined, form: string, check = checkLimit): Rule {
  return (key, value: unknown) => {
    const amount = typeof value === 'string' ? parseText(value) : value;
    if (typeof amount === 'number') return check(key, amount);
    throw invalidOption(`The key "${key}" must be ${form}, not "${value}".`);
  };
}

const count = quantity((text) => (/^\d+$/.test(text) ? Number(text) : undefined), 'a whole number');
const size = quantity(parseSize, SIZE_FORM);
const duration = quantity(parseDuration, DURATION_FORM);
const sizeFromZero = quantity(parseSize, SIZE_FORM, (key, bytes) => (bytes === 0 ? 0 : checkLimit(key, bytes)));
const oneOf =
  (...choices: string[]): Rule =>
  (key, value) =>
    checkChoice(key, value, choices);

function schema(key: string, value: unknown): Schema {
  const fields = entriesOf(key, value).map(([name, type]) => {
    const text = checkString(`${key}.${name}`, type)!;
    try {
      return parseField(name, text);
    } catch (error) {
      throw invalidOption(`In "${key}.${name}": ${messageOf(error)}`);
    }
  });
  return new Schema(fields);
}

function readOnly(key: string, value: boolean): false {
  if (checkBoolean(key, value)) throw invalidOption(`This command writes to the journal. Leave out "${key}".`);
  return false;
}

const CHECKPOINT = { rows: count, bytes: size, intervalMs: duration };
const RETENTION = { maxBytes: size, maxAgeMs: duration, waitForCursors: checkBoolean };
const ARCHIVE = { url: checkString, keepLocalBytes: sizeFromZero };
const NESTED: Record<string, string[] | undefined> = {
  checkpoint: Object.keys(CHECKPOINT),
  retention: Object.keys(RETENTION),
  archive: Object.keys(ARCHIVE),
};

const RULES: Record<keyof JournalOptions, Rule> = {
  schema,
  timeColumn: checkString,
  tieBreakers: checkNames,
  readOnly,
  durability: oneOf('sync', 'blocking', 'relaxed'),
  checkpoint: table(CHECKPOINT),
  compression: oneOf('none', 'lz4', 'zstd'),
  maxBufferedBytes: quantity(parseSize, SIZE_FORM, (key, bytes) => checkInteger(key, bytes, 1)),
  evolveSchema: checkBoolean,
  widenTypes: checkBoolean,
  maxFields: count,
  late: oneOf('accept', 'reject'),
  retention: table(RETENTION),
  archive: (key, value) => (typeof value === 'string' ? { url: value } : table(ARCHIVE)(key, value)),
};

/**
 * Decodes the file and drops any byte-order mark. TOML is UTF-8, but Windows editors and PowerShell also save UTF-16.
 */
function decode(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 2);
  const encoding = /^(fffe|..00)/.test(start) ? 'utf-16le' : /^(feff|00)/.test(start) ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r+\n|\r/g, '\n');
  // Bytes of another code page do no harm in a comment.
  const line = text.split('\n').findIndex((each) => !/^\s*#/.test(each) && /[\0\ufffd]/.test(each));
  if (line >= 0) throw invalidOption(`Line ${line + 1} is not UTF-8. Save the file as UTF-8.`);
  return text;
}

/** Frequent mistakes in typed or pasted TOML, each with the advice to give. */
const COMMON_MISTAKES: [RegExp, string][] = [
  [/[“”‘’]/, 'Use straight quotes.'],
  [/[^\S \t]|\p{Cf}/u, 'It has a no-break space or an invisible character. Type the line again.'],
  [/^\s*```/, 'Remove the Markdown fence.'],
  [/=\s*[^\s"'[{]/, 'Text, sizes and durations go in quotes, as in "64MB".'],
];

function parseToml(text: string): unknown {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const cause = error.message.split('\n')[0]!.replace('Invalid TOML document: ', '');
    const line = text.split('\n')[error.line - 1] ?? '';
    const advice = COMMON_MISTAKES.find(([pattern]) => pattern.test(line))?.[1] ?? '';
    throw invalidOption(`Line ${error.line}, column ${error.column} is not TOML: ${cause}. ${advice}`.trim());
  }
}

async function readConfig(path: string): Promise<Config> {
  const bytes = await readFile(path).catch((error) => {
    throw invalidOption(`Cannot read the configuration ${path}: ${messageOf(error)}`);
  });
  try {
    return table(RULES)('', parseToml(decode(bytes)));
  } catch (error) {
    throw hasCode(error, 'INVALID_OPTION') ? invalidOption(`${path}: ${error.message}`) : error;
  }
}

/** Loads the file that `--config` names, if any. Flags override its values. */
export async function loadConfig(flags: ConfigFlags): Promise<Config> {
  const config = flags.config === undefined ? {} : await readConfig(flags.config);
  return {
    ...config,
    timeColumn: flags.timeColumn ?? config.timeColumn,
    tieBreakers: flags.tieBreakers ?? config.tieBreakers,
    evolveSchema: flags.evolveSchema ?? config.evolveSchema,
    widenTypes: flags.widenTypes ?? config.widenTypes,
    compression: flags.compression ?? config.compression,
  };
}
