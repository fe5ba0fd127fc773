import { bytesOf } from '../base/bytes.ts';
import type { Column } from '../column/column.ts';
import { GrowableBuffer } from '../column/growable-buffer.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { describeType } from '../schema/types.ts';
import { BadValue, typeMismatch, unstorable, withAdvice } from './bad-value.ts';
import type { BuildContext } from './build-context.ts';
import { Builder, OffsetBuilder } from './builder.ts';
import { asBytes } from './kind.ts';
import { typedArrayOf } from './typed-arrays.ts';
import { respell, widenFor } from './widen.ts';
import { type Writer, writerFor } from './writers.ts';

/** Up to this length, a loop copies ASCII faster than a call into Node. */
const SHORT_TEXT = 32;

export class NullBuilder extends Builder {
  appendValue(value: unknown): void {
    throw typeMismatch(this.spec, value, 'Give the column a type with the evolveSchema option.');
  }

  override pad(): void {
    this.length++;
  }

  protected writeBlank(): void {}

  protected fill(column: Column): void {
    column.nullCount = this.length;
  }
}

export class BoolBuilder extends Builder {
  /** A byte for each row. */
  readonly #flags = new GrowableBuffer(this.context);

  appendValue(value: unknown): void {
    if (typeof value !== 'boolean') throw typeMismatch(this.spec, value, 'Give true or false.');
    this.#flags.setByte(this.length++, value ? 1 : 0);
  }

  protected writeBlank(): void {
    this.#flags.setByte(this.length, 0);
  }

  protected fill(column: Column): void {
    column.values = this.#flags.copyAsBits(column.length);
  }
}

/** Whether a column's type may grow: with the option `widenTypes` on or off, or never, whatever the option. */
export type Widening = 'on' | 'off' | 'never';

export class FixedBuilder extends Builder {
  readonly #values = new GrowableBuffer(this.context);
  readonly #width: number;
  readonly #write: Writer;
  /** The name of the typed array class that has this column's byte layout, if there is one. */
  readonly #arrayName: string | undefined;
  readonly #widening: Widening;

  constructor(spec: ColumnSpec, context: BuildContext, widening: Widening) {
    super(spec, context);
    const write = writerFor(spec);
    this.#width = spec.width;
    this.#write = widening === 'on' ? (target, start, value) => write(target, start, respell(spec.type, value)) : write;
    this.#widening = widening;
    this.#arrayName = typedArrayOf(spec.type);
  }

  appendValue(value: unknown): void {
    const start = this.length * this.#width;
    this.#values.reserve(start + this.#width);
    try {
      this.#write(this.#values, start, value);
    } catch (thrown) {
      if (this.#widening !== 'off' || !(thrown instanceof BadValue)) throw thrown;
      throw withAdvice(thrown, () => {
        const wider = widenFor(this.spec.type, value);
        return wider && `Or let the column grow to ${describeType(wider)} with the widenTypes option.`;
      });
    }
    this.length++;
  }

  override appendAll(items: ArrayLike<unknown>, length: number): void {
    if (ArrayBuffer.isView(items) && Reflect.get(items, Symbol.toStringTag) === this.#arrayName) {
      this.#values.reserve((this.length + length) * this.#width);
      this.#values.bytes.set(bytesOf(items), this.length * this.#width);
      this.length += length;
    } else super.appendAll(items, length);
  }

  protected writeBlank(): void {
    this.#values.setZeros(this.length * this.#width, this.#width);
  }

  protected fill(column: Column): void {
    column.values = this.#values.copyBytes(this.length * this.#width);
  }
}

/** Text or binary. */
export class BytesBuilder extends OffsetBuilder {
  readonly #values = new GrowableBuffer(this.context);

  appendValue(value: unknown): void {
    const start = this.offsets.startOf(this.length);
    const size = this.spec.isText ? this.#writeText(value, start) : this.#writeBytes(value, start);
    this.offsets.setEnd(this.length++, start + size);
  }

  protected fill(column: Column): void {
    column.offsets = this.offsets.copy(this.length);
    column.values = this.#values.copyBytes(column.offsets[this.length]!);
  }

  #writeBytes(value: unknown, start: number): number {
    const bytes = asBytes(value);
    if (!bytes) throw typeMismatch(this.spec, value, 'Give a Uint8Array, a Buffer or an ArrayBuffer.');
    this.#values.reserve(start + bytes.length);
    this.#values.bytes.set(bytes, start);
    return bytes.length;
  }

  #writeText(text: unknown, start: number): number {
    if (typeof text !== 'string') throw typeMismatch(this.spec, text, 'Give a string.');
    const { length } = text;
    if (length <= SHORT_TEXT) {
      this.#values.reserve(start + length);
      const { bytes } = this.#values;
      let seen = 0;
      for (let at = 0; at < length; at++) {
        const code = text.charCodeAt(at);
        bytes[start + at] = code;
        seen |= code;
      }
      if (seen < 0x80) return length;
    }
    if (!text.isWellFormed()) throw unstorable(this.spec.path, text);
    const room = length < 4096 ? length * 3 : Buffer.byteLength(text);
    this.#values.reserve(start + room);
    return this.#values.bytes.write(text, start, room);
  }
}
