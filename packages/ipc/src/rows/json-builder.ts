import { MAX_DEPTH, tooLarge } from '../base/limits.ts';
import { formatJsonNumber, isDeclaredJson } from '../values/json.ts';
import { BadValue } from './bad-value.ts';
import { BytesBuilder } from './flat-builders.ts';
import { describeValue, isRecord } from './kind.ts';

/** Well below the longest string that V8 can make. */
const MAX_JSON_CHARACTERS = 2 ** 27;

/** Stores any JSON value as text. It refuses what `JSON.stringify` would change or drop, such as NaN or a Date. */
export class JsonBuilder extends BytesBuilder {
  readonly #isDeclared = isDeclaredJson(this.spec);

  override appendValue(value: unknown): void {
    super.appendValue(typeof value === 'string' && !this.#isDeclared ? value : this.#format(value, 0));
  }

  #format(value: unknown, depth: number): string {
    if (value === null || value === undefined) return 'null';
    if (typeof value === 'string') return JSON.stringify(this.#withinLimit(value));
    if (typeof value === 'boolean' || typeof value === 'bigint') return String(value);
    if (typeof value === 'number' && Number.isFinite(value)) return formatJsonNumber(value);
    if (depth >= MAX_DEPTH) throw new BadValue('TOO_LARGE', this.spec.path, () => 'it nests too deeply. Flatten it.');
    if (Array.isArray(value)) return this.#formatArray(value, depth + 1);
    if (isRecord(value)) return this.#formatObject(value, depth + 1);
    const advice = 'Give a finite number, bigint, string, boolean, array, plain object or null.';
    throw new BadValue('SCHEMA_MISMATCH', this.spec.path, () => `${describeValue(value)} is not JSON. ${advice}`);
  }

  #formatArray(items: readonly unknown[], depth: number): string {
    this.context.addItems(items.length);
    let text = '';
    for (const item of items) text = this.#withinLimit(`${text}${text && ','}${this.#format(item, depth)}`);
    return `[${text}]`;
  }

  #formatObject(record: Record<string, unknown>, depth: number): string {
    const keys = Object.keys(record);
    this.context.addItems(keys.length);
    let text = '';
    for (const key of keys) {
      const value = record[key];
      if (value === undefined) continue;
      text = this.#withinLimit(`${text}${text && ','}${JSON.stringify(key)}:${this.#format(value, depth)}`);
    }
    return `{${text}}`;
  }

  #withinLimit(text: string): string {
    if (text.length <= MAX_JSON_CHARACTERS) return text;
    const { message } = tooLarge('its JSON text has too many characters', MAX_JSON_CHARACTERS, 'Split the value.');
    throw new BadValue('TOO_LARGE', this.spec.path, () => message);
  }
}
