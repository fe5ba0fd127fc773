// Thrift's compact encoding, in which Parquet stores its footer and its page headers. A struct keeps the fields that we
// do not know, so it can be changed and written back.

const [TRUE, FALSE, BYTE, INT16, DOUBLE] = [1, 2, 3, 4, 7];
export const [INT32, INT64, BINARY, LIST, STRUCT] = [5, 6, 8, 9, 12];
const MAX_DEPTH = 32;
const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** The bytes are not the Thrift that was expected. */
export class ThriftError extends Error {}

export interface List {
  readonly type: number;
  readonly items: readonly Value[];
}

/** A boolean field has its value in its type. A byte and a double are kept as their bytes. */
type Value = number | Uint8Array | List | Struct | undefined;

export class Struct {
  readonly fields = new Map<number, { readonly type: number; readonly value: Value }>();

  has(id: number): boolean {
    return this.fields.has(id);
  }

  set(id: number, type: number, value: Value): this {
    this.fields.set(id, { type, value });
    return this;
  }

  setText(id: number, text: string): this {
    return this.set(id, BINARY, Buffer.from(text));
  }

  setStructs(id: number, items: readonly Struct[]): this {
    return this.set(id, LIST, { type: STRUCT, items });
  }

  isTrue(id: number): boolean {
    return this.fields.get(id)?.type === TRUE;
  }

  integer(id: number): number | undefined {
    const value = this.fields.get(id)?.value;
    return typeof value === 'number' ? value : undefined;
  }

  /** An integer that must be present, and not negative. */
  count(id: number): number {
    const value = this.integer(id) ?? -1;
    if (value < 0) throw new ThriftError('a size or a count is missing or negative');
    return value;
  }

  text(id: number): string | undefined {
    const value = this.fields.get(id)?.value;
    return value instanceof Uint8Array ? utf8.decode(value) : undefined;
  }

  struct(id: number): Struct | undefined {
    const value = this.fields.get(id)?.value;
    return value instanceof Struct ? value : undefined;
  }

  structs(id: number): readonly Struct[] {
    const field = this.fields.get(id);
    const list = field?.type === LIST ? (field.value as List) : undefined;
    return list?.type === STRUCT ? (list.items as Struct[]) : [];
  }
}

/** An integer beyond 2^53 is rounded. No offset, size or count is that large. */
export class ThriftReader {
  position: number;
  readonly #bytes: Uint8Array;

  constructor(bytes: Uint8Array, position = 0) {
    this.#bytes = bytes;
    this.position = position;
  }

  /** Reads a struct. The structs of the list in field `streamed.id` are passed to `streamed.take`, and are not kept. */
  struct(streamed?: { id: number; take(item: Struct): void }, depth = 0): Struct {
    const struct = new Struct();
    for (let id = 0, header = this.#byte(); header !== 0; header = this.#byte()) {
      id = header >> 4 === 0 ? this.#integer() : id + (header >> 4);
      const type = header & 15;
      if (type === LIST && id === streamed?.id) {
        for (let left = this.#listHeader().length; left > 0; left--) streamed.take(this.struct());
        struct.setStructs(id, []);
      } else struct.set(id, type, type === TRUE || type === FALSE ? undefined : this.#value(type, depth + 1));
    }
    return struct;
  }

  #value(type: number, depth: number): Value {
    if (depth > MAX_DEPTH) throw new ThriftError('it nests too deeply');
    if (type === INT16 || type === INT32 || type === INT64) return this.#integer();
    if (type === STRUCT) return this.struct(undefined, depth);
    if (type === BINARY) return this.#take(this.#unsigned());
    if (type === DOUBLE) return this.#take(8);
    if (type === BYTE || type === TRUE || type === FALSE) return this.#take(1);
    if (type !== LIST) throw new ThriftError(`it has a field of the unknown kind ${type}`);
    const header = this.#listHeader();
    const items: Value[] = [];
    while (items.length < header.length) items.push(this.#value(header.type, depth + 1));
    return { type: header.type, items };
  }

  #listHeader(): { type: number; length: number } {
    const header = this.#byte();
    return { type: header & 15, length: header >> 4 === 15 ? this.#unsigned() : header >> 4 };
  }

  #take(length: number): Uint8Array {
    this.position += length;
    if (this.position > this.#bytes.length) throw new ThriftError('it ends too early');
    return this.#bytes.subarray(this.position - length, this.position);
  }

  #byte(): number {
    const byte = this.#bytes[this.position++];
    if (byte === undefined) throw new ThriftError('it ends too early');
    return byte;
  }

  #unsigned(): number {
    for (let value = 0, scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.#byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new ThriftError('a number is too long');
  }

  #integer(): number {
    const zigzag = this.#unsigned();
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }
}

/** The result has an `ArrayBuffer` of its own. */
export function encodeThrift(root: Struct): Uint8Array {
  const output: number[] = [];
  const unsigned = (value: number) => {
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) output.push((rest % 128) + 128);
    output.push(rest);
  };
  const integer = (value: number) => unsigned(value < 0 ? -2 * value - 1 : 2 * value);

  function write(type: number, value: Value): void {
    if (typeof value === 'number') integer(value);
    else if (value instanceof Struct) writeStruct(value);
    else if (value instanceof Uint8Array) {
      if (type === BINARY) unsigned(value.length);
      for (const byte of value) output.push(byte);
    } else if (value) {
      output.push((Math.min(15, value.items.length) << 4) | value.type);
      if (value.items.length >= 15) unsigned(value.items.length);
      for (const item of value.items) write(value.type, item);
    }
  }

  function writeStruct({ fields }: Struct): void {
    let last = 0;
    for (const [id, { type, value }] of [...fields].sort(([a], [b]) => a - b)) {
      const isNear = id > last && id - last <= 15;
      output.push(isNear ? ((id - last) << 4) | type : type);
      if (!isNear) integer(id);
      write(type, value);
      last = id;
    }
    output.push(0);
  }

  writeStruct(root);
  return Uint8Array.from(output);
}
