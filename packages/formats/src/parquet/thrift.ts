const [TRUE, FALSE, BYTE, INT16, INT32, INT64, BINARY, STRUCT] = [1, 2, 3, 4, 5, 6, 8, 12];

/** Reads as much of Thrift's compact encoding as a Parquet schema needs. It throws a plain `Error` on anything else. */
export class ThriftReader {
  position = 0;
  readonly #bytes: Buffer;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  /** Yields the fields of a struct. The caller must read or skip the value of each. */
  *fields(): Generator<{ id: number; type: number }> {
    let id = 0;
    for (let header = this.#byte(); header !== 0; header = this.#byte()) {
      id = header >> 4 === 0 ? this.integer() : id + (header >> 4);
      yield { id, type: header & 15 };
    }
  }

  integer(): number {
    const zigzag = this.#unsigned();
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  listLength(): number {
    const length = this.#byte() >> 4;
    return length === 15 ? this.#unsigned() : length;
  }

  skip(type: number): void {
    if (type === STRUCT) for (const field of this.fields()) this.skip(field.type);
    else if (type === INT16 || type === INT32 || type === INT64) this.#unsigned();
    else if (type === BINARY) this.position = this.#unsigned() + this.position;
    else if (type === BYTE) this.position++;
    else if (type !== TRUE && type !== FALSE) throw new Error(`Thrift type ${type} has no place in a schema.`);
  }

  #byte(): number {
    return this.#bytes.readUInt8(this.position++);
  }

  #unsigned(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.#byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }
}

/**
 * Encodes an integer field. At the end of a struct, it overrides an earlier field with that id. `id` and `value` must
 * be from 0 to 63.
 */
export function smallIntegerField(id: number, value: number): number[] {
  return [INT32, id * 2, value * 2];
}
