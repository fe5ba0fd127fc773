import {
  type Column,
  type ColumnSpec,
  describeType,
  GrowableBuffer,
  nullColumn,
  OffsetBuffer,
} from '@arrow-journal/ipc';
import { isUuid, parseUuid } from '../base/uuid.ts';
import { type JsonTokens, Token } from '../values/json-tokens.ts';
import { BadRow, badValue, type Problem, quoted } from '../values/problem.ts';
import { booleanOfWord, isNullWord, scanBoolean, trimEnd, trimStart } from '../values/words.ts';
import { Builder } from './builder.ts';
import type { ColumnRules, Encoder } from './encoder.ts';
import { typeMismatch } from './number-encoders.ts';

/** Builds fixed-width columns. Spaces around a value are ignored. */
export class FixedBuilder extends Builder {
  readonly #encode: Encoder;
  readonly #width: number;
  protected readonly values = new GrowableBuffer();

  constructor(spec: ColumnSpec, encode: Encoder, width = spec.width) {
    super(spec);
    this.#encode = encode;
    this.#width = width;
  }

  appendText(bytes: Buffer, from: number, to: number): void {
    const start = trimStart(bytes, from, to);
    const end = trimEnd(bytes, start, to);
    const at = this.length * this.#width;
    this.values.reserve(at + this.#width);
    const problem = this.#encode(bytes, start, end, this.values.view, at);
    if (!problem) {
      this.length++;
      return;
    }
    const text = bytes.toString('utf8', start, end);
    const bare = text.trim();
    if (isNullWord(bare)) this.appendNull();
    else if (bare === text) throw badValue(this.spec.path, text, problem);
    else this.appendText(Buffer.from(bare), 0, Buffer.byteLength(bare));
  }

  protected writeBlank(): void {
    this.values.setZeros(this.length * this.#width, this.#width);
  }

  protected fill(column: Column): void {
    column.values = this.values.copyBytes(column.length * this.#width);
  }
}

const encodeBoolean: Encoder = (bytes, start, end, view, at) => {
  const value = scanBoolean(bytes, start, end) ?? booleanOfWord(bytes.toString('latin1', start, end));
  view.setUint8(at, value ? 1 : 0);
  return value === undefined ? { reason: 'is neither true nor false.' } : undefined;
};

export class BooleanBuilder extends FixedBuilder {
  constructor(spec: ColumnSpec) {
    super(spec, encodeBoolean, 1);
  }

  protected override fill(column: Column): void {
    column.values = this.values.copyAsBits(column.length);
  }
}

export class TextBuilder extends Builder {
  readonly #offsets = new OffsetBuffer();
  readonly #values = new GrowableBuffer();
  readonly #onText: ColumnRules['onText'];

  constructor(spec: ColumnSpec, onText?: ColumnRules['onText']) {
    super(spec);
    this.#onText = onText;
  }

  override appendJson(tokens: JsonTokens, token: number): void {
    const kind = tokens.kind(token);
    if (kind !== Token.String && kind !== Token.EscapedString && kind !== Token.Null) this.#reportText(tokens, token);
    super.appendJson(tokens, token);
  }

  #reportText(tokens: JsonTokens, token: number): void {
    this.#onText?.(this.spec.path, () => tokens.text(token));
  }

  appendText(bytes: Buffer, start: number, end: number): void {
    let at = this.#offsets.startOf(this.length);
    this.#values.reserve(at + end - start);
    const values = this.#values.bytes;
    this.#offsets.setEnd(this.length++, at + end - start);
    // For short text, a loop is faster than a call into Node.
    if (end - start > 64) bytes.copy(values, at, start, end);
    else for (let from = start; from < end; from++) values[at++] = bytes[from]!;
  }

  protected writeBlank(): void {
    this.#offsets.setEmpty(this.length);
  }

  protected fill(column: Column): void {
    column.offsets = this.#offsets.copy(column.length);
    column.values = this.#values.copyBytes(this.#offsets.startOf(column.length));
  }
}

const NOT_BASE64: Problem = { reason: 'is not Base64, which a binary column needs.' };

/**
 * Returns undefined for invalid Base64. Node's decoder skips invalid characters, so the result is encoded again to
 * check it.
 */
function decodeBase64(text: string): Buffer | undefined {
  const decoded = Buffer.from(text, 'base64');
  return decoded.toString('base64') === text ? decoded : undefined;
}

export class BinaryBuilder extends TextBuilder {
  override appendText(bytes: Buffer, start: number, end: number): void {
    const text = bytes.toString('utf8', start, end);
    const decoded = decodeBase64(text);
    if (!decoded) throw badValue(this.spec.path, text, NOT_BASE64);
    super.appendText(decoded, 0, decoded.length);
  }
}

/** Takes Base64 too, in which release 1 wrote UUIDs. Its 24 characters cannot be mistaken for UUID text. */
const encodeUuid: Encoder = (bytes, start, end, view, at) => {
  const text = bytes.toString('latin1', start, end);
  const decoded = parseUuid(text) ?? decodeBase64(text);
  if (decoded?.length !== 16) return { reason: 'is not a UUID.' };
  new Uint8Array(view.buffer).set(decoded, at);
  return undefined;
};

export function fixedBinaryEncoder(spec: ColumnSpec): Encoder {
  if (isUuid(spec)) return encodeUuid;
  return (bytes, start, end, view, at) => {
    const decoded = decodeBase64(bytes.toString('latin1', start, end));
    if (decoded?.length !== spec.width) return decoded ? typeMismatch(spec) : NOT_BASE64;
    new Uint8Array(view.buffer).set(decoded, at);
    return undefined;
  };
}

/**
 * Accepts only nulls. It serves `Null` columns, and unions, because text does not say which member a value belongs to.
 */
export class OnlyNullsBuilder extends Builder {
  appendText(bytes: Buffer, start: number, end: number): void {
    const text = bytes.toString('utf8', start, end);
    const reason = `cannot be read from text into a column of type ${describeType(this.spec.type)}.`;
    if (this.spec.layout === 'null') throw new BadRow('untyped', `${quoted(text)} ${reason}`, this.spec.path);
    if (!isNullWord(text)) throw badValue(this.spec.path, text, { reason });
    this.pad();
  }

  override appendNull(): void {
    if (this.isTimeColumn) super.appendNull();
    else this.pad();
  }

  protected writeBlank(): void {}

  protected fill(column: Column): void {
    Object.assign(column, nullColumn(this.spec, column.length));
  }
}
