import { cellFormatters } from '@arrow-journal/formats';
import { describeType, parseIsoTime } from '@arrow-journal/ipc';
import { invalidOption, type Journal, type Time } from '@arrow-journal/journal';
import { DataType, DateUnit, type Field, makeData, RecordBatch, type Timestamp } from 'apache-arrow';

export function timeFieldOf(journal: Journal): Field | undefined {
  const { timeColumn } = journal.stats();
  return journal.schema?.fields.find(({ name }) => name === timeColumn);
}

const isNumeric = (type: DataType): boolean => DataType.isInt(type) || DataType.isFloat(type);

/** Parses a time flag. A number is refused for a timestamp column, where "2026" would mean two seconds into 1970. */
export function parseTime(flag: string, text: string | undefined, field: Field | undefined): Time | undefined {
  if (text === undefined) return undefined;
  const integer = /^[+-]?\d+$/.test(text) ? BigInt(text) : undefined;
  const number = integer ?? (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : undefined);
  const instant = parseIsoTime(text) && text;
  const time = field ? (isNumeric(field.type) ? number : instant) : (number ?? instant);
  if (time !== undefined) return time;
  const form = field && isNumeric(field.type) ? 'a number' : 'a time such as 2026-03-04 or 2026-03-04T10:15:00+01:00';
  const column = field ? ` The time column "${field.name}" is ${describeType(field.type)}.` : '';
  throw invalidOption(`${flag} must be ${form}, not "${text}".${column}`);
}

/** Formats a value of the time column as `read` would print it. */
export function formatTime(value: bigint | number, { type }: Field): string {
  if (isNumeric(type)) return String(value);
  const isDays = DataType.isDate(type) && type.unit === DateUnit.DAY;
  const data = isDays ? Int32Array.of(Number(value)) : BigInt64Array.of(BigInt(value));
  // A watermark can be outside the range of the column's type.
  if (BigInt(data[0]!) !== BigInt(value)) return String(value);
  return cellFormatters(new RecordBatch({ time: makeData({ type: type as Timestamp, data }) }))[0]!(0)!;
}
