import * as arrow from 'apache-arrow';
import { type DataType, Field, TimeUnit } from 'apache-arrow';
import { invalidOption } from '../base/error.ts';
import { suggest } from '../base/suggest.ts';
import { jsonField } from './json.ts';
import { TIME_UNITS } from './time-units.ts';

/** Splits at commas that are outside parentheses and double quotes. */
function splitList(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/"[^"]*"|./gs)) {
    if (token === '(') depth++;
    if (token === ')') depth--;
    if (token === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += token;
  }
  return parts.map((part) => part.trim());
}

function unitOf(name = 'us'): TimeUnit {
  const symbols: string[] = TIME_UNITS.map((unit) => unit.symbol);
  const unit = symbols.indexOf(name.toLowerCase());
  if (unit < 0) throw invalidOption(`"${name}" is not a time unit. Choose from: ${symbols.join(', ')}.`);
  return unit;
}

function decimalOf(precisionText = '', scaleText = '0'): DataType {
  const [precision, scale] = [precisionText, scaleText].map((text) => (/^\d+$/.test(text) ? Number(text) : -1));
  if (precision! >= 1 && precision! <= 76 && scale! >= 0 && scale! <= precision!) {
    return new arrow.Decimal(scale!, precision!, precision! > 38 ? 256 : 128);
  }
  throw invalidOption('A decimal takes its digits (1 to 76) and how many follow the point, as in decimal(10,2).');
}

function timestampOf(unit?: string, zone?: string): DataType {
  try {
    if (zone && !/^[+-]\d\d:\d\d$/.test(zone)) new Intl.DateTimeFormat('en', { timeZone: zone });
  } catch {
    throw invalidOption(`"${zone}" is not a time zone. Use a name such as UTC or Europe/Paris.`);
  }
  return new arrow.Timestamp(unitOf(unit), zone?.toUpperCase() === 'UTC' ? 'UTC' : zone);
}

function structOf(...members: string[]): DataType {
  return new arrow.Struct(members.map((member) => parseField(...splitMember(member))));
}

/** For each type name, its maximum number of parameters and a function that creates the type from them. */
const TYPES = new Map<string, [number, (...parameters: string[]) => DataType]>([
  ['string', [0, () => new arrow.Utf8()]],
  ['binary', [0, () => new arrow.Binary()]],
  ['bool', [0, () => new arrow.Bool()]],
  ['int8', [0, () => new arrow.Int8()]],
  ['int16', [0, () => new arrow.Int16()]],
  ['int32', [0, () => new arrow.Int32()]],
  ['int64', [0, () => new arrow.Int64()]],
  ['uint8', [0, () => new arrow.Uint8()]],
  ['uint16', [0, () => new arrow.Uint16()]],
  ['uint32', [0, () => new arrow.Uint32()]],
  ['uint64', [0, () => new arrow.Uint64()]],
  ['float16', [0, () => new arrow.Float16()]],
  ['float32', [0, () => new arrow.Float32()]],
  ['float64', [0, () => new arrow.Float64()]],
  ['decimal', [2, decimalOf]],
  ['date', [0, () => new arrow.DateDay()]],
  ['time', [1, (unit) => new arrow.Time(unitOf(unit), unitOf(unit) < TimeUnit.MICROSECOND ? 32 : 64)]],
  ['timestamp', [2, timestampOf]],
  ['duration', [1, (unit) => new arrow.Duration(unitOf(unit))]],
  ['list', [1, (item = '') => new arrow.List(parseField('item', item))]],
  ['struct', [Number.POSITIVE_INFINITY, structOf]],
]);

const ALIASES = new Map([
  ['utf8', 'string'],
  ['text', 'string'],
  ['boolean', 'bool'],
  ['int', 'int64'],
  ['float', 'float64'],
  ['double', 'float64'],
  ['date32', 'date'],
]);

/** Parses a type name such as `int64`, `decimal(10,2)` or `timestamp(ns,UTC)`. */
export function parseType(text: string): DataType {
  const [, word = text, list] = /^\s*(\w+)\s*(?:\((.+)\))?\s*$/s.exec(text) ?? [];
  const name = word.toLowerCase();
  const definition = TYPES.get(ALIASES.get(name) ?? name);
  if (name === 'json') throw invalidOption('The type json takes no parameters, and only a schema can declare it.');
  if (!definition) throw invalidOption(`"${text}" is not a type. ${suggest(word, [...TYPES.keys(), 'json'])}`);
  const [most, create] = definition;
  const parameters = list === undefined ? [] : splitList(list);
  if (parameters.length > most) throw invalidOption(`The type "${text}" has more parameters than ${name} takes.`);
  return create(...parameters);
}

/** Makes a nullable field from a type name. Unlike `parseType` it takes `json`, which Arrow records on the field. */
export function parseField(name: string, type: string): Field {
  return type.trim().toLowerCase() === 'json' ? jsonField(name) : new Field(name, parseType(type), true);
}

function splitMember(text: string): [name: string, type: string] {
  const [, quoted, plain, type] = /^(?:"([^"]*)"\s*|([^=]+))=(.*)$/s.exec(text) ?? [];
  if (type === undefined) throw invalidOption(`"${text}" must be a column and its type, as in zip=string.`);
  return [quoted ?? plain!.trim(), type];
}

/** Parses a list such as `a=int64,"b, net"=decimal(10,2)` into the `types` option. */
export function parseTypes(text: string): Record<string, DataType | 'json'> {
  return Object.fromEntries(
    splitList(text)
      .map(splitMember)
      .map(([name, type]) => [name, type.trim().toLowerCase() === 'json' ? 'json' : parseType(type)]),
  );
}
