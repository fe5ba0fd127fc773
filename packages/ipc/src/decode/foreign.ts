import { MessageHeader } from 'apache-arrow/fb/message-header';
import { MetadataVersion } from 'apache-arrow/fb/metadata-version';
import type { ArrayData } from '../arrow/array-data.ts';
import { Chunks } from '../arrow/chunks.ts';
import { readBatch } from '../arrow/from-arrow.ts';
import { readColumn } from '../arrow/read-column.ts';
import { bitmapBytes, countBits } from '../base/bits.ts';
import { JournalError, malformed } from '../base/error.ts';
import { COLUMN_OVERHEAD_BYTES, checkBytes } from '../base/limits.ts';
import type { Batch } from '../column/column.ts';
import { statedSize } from '../framing/compression.ts';
import type { ColumnSpec, DictionarySpec, TableSpec } from '../schema/spec.ts';
import { swapNumbers, swapValues } from './byte-order.ts';
import { expandListView, expandRuns, readIntegers } from './expand.ts';
import { BodyReader, dictionaryIdOf, type MessageMetadata } from './message.ts';
import type { WireField, WireSchema } from './schema.ts';

type Draft = { -readonly [Key in keyof ArrayData]: ArrayData[Key] };

function noValues({ values }: DictionarySpec): Chunks {
  return new Chunks(values, readColumn, [], true);
}

/** Decodes and fully validates the dictionary and record batch messages of one schema, from any Arrow writer. */
export class ForeignDecoder {
  readonly spec: TableSpec;
  /** The decompressed size of all messages decoded so far. */
  decodedBytes = 0;
  /** The values of each dictionary, by the id that `spec` gives it. */
  readonly #dictionaries: Chunks[];
  /** The dictionaries of `spec`, by the writer's id. Several fields may share an id, and then each gets the values. */
  readonly #users = new Map<number, DictionarySpec[]>();
  readonly #idsSeen = new Set<number>();
  readonly #wire: WireSchema;

  constructor(spec: TableSpec, wire: WireSchema) {
    this.spec = spec;
    this.#wire = wire;
    this.#dictionaries = spec.dictionaries.map(noValues);
    for (const dictionary of spec.dictionaries) {
      const { id } = wire.dictionaries[dictionary.id]!;
      if (!this.#users.has(id)) this.#users.set(id, []);
      this.#users.get(id)!.push(dictionary);
    }
  }

  /**
   * Decodes a message whose body is at `bodyStart` in `bytes`. Returns its batch, or undefined for a dictionary
   * message.
   */
  decode(message: MessageMetadata, bytes: Uint8Array, bodyStart: number): Batch | undefined {
    if (message.version < MetadataVersion.V4 || message.version > MetadataVersion.V5) {
      const cause = `The Arrow data has metadata version ${message.version + 1}; versions 4 and 5 are supported.`;
      throw new JournalError('UNSUPPORTED_TYPE', cause);
    }
    if (message.type === MessageHeader.RecordBatch) {
      return readBatch(this.spec, this.#decodeBody(this.spec.columns, this.#wire.columns, message, bytes, bodyStart));
    }
    if (message.type !== MessageHeader.DictionaryBatch)
      throw malformed('a message is neither a batch nor a dictionary');
    this.#decodeDictionary(message, bytes, bodyStart);
    return undefined;
  }

  #decodeDictionary(message: MessageMetadata, bytes: Uint8Array, bodyStart: number): void {
    const id = dictionaryIdOf(message);
    const users = this.#users.get(id);
    if (!users) throw malformed('a dictionary belongs to no column');
    const { path } = users[0]!.values;
    const isDelta = message.buffer.uint8(message.header, 2) !== 0;
    const isKnown = this.#idsSeen.has(id);
    if (isDelta && !isKnown) throw malformed(`the dictionary of column "${path}" is extended before it is given`);
    if (!isDelta && isKnown && message.isInFile) {
      throw malformed(`the dictionary of column "${path}" is replaced, which only an IPC stream can do`);
    }
    const chunks = users.map((user) => {
      const wire = this.#wire.dictionaries[user.id]!.values;
      return this.#decodeBody([user.values], [wire], message, bytes, bodyStart).children[0]!;
    });
    for (const [at, user] of users.entries()) {
      if (isKnown && !isDelta) this.#dictionaries[user.id] = noValues(user);
      this.#dictionaries[user.id]!.add(chunks[at]!);
    }
    this.#idsSeen.add(id);
  }

  #decodeBody(
    specs: readonly ColumnSpec[],
    wires: readonly WireField[],
    message: MessageMetadata,
    bytes: Uint8Array,
    bodyStart: number,
  ) {
    const bodyReader = new BodyReader(message).setBody(bytes, bodyStart, message.bodyBytes);
    let size = 0;
    while (bodyReader.buffer < bodyReader.bufferCount) {
      const stored = bodyReader.nextStored();
      size += bodyReader.codec ? Math.max(statedSize(stored), stored.length) : stored.length;
    }
    checkBytes(size);
    bodyReader.buffer = 0;
    const children = specs.map((spec, at) => this.#decodeField(spec, wires[at]!, bodyReader, message.version));
    if (bodyReader.node < bodyReader.nodeCount || bodyReader.buffer < bodyReader.bufferCount) {
      throw malformed('a batch has more fields or buffers than its schema');
    }
    const uneven = children.findIndex((child) => child.length !== bodyReader.rows);
    if (uneven >= 0) throw malformed(`column "${specs[uneven]!.path}" is not as long as its batch`);
    this.decodedBytes += size + bodyReader.nodeCount * COLUMN_OVERHEAD_BYTES;
    return { length: bodyReader.rows, children };
  }

  #nextIntegers(bodyReader: BodyReader, width: number): Uint8Array {
    const buffer = bodyReader.nextBuffer();
    return this.#wire.isBigEndian ? swapNumbers(buffer, width) : buffer;
  }

  #nextValues(bodyReader: BodyReader, spec: ColumnSpec): Uint8Array {
    const buffer = bodyReader.nextBuffer();
    return this.#wire.isBigEndian ? swapValues(spec, buffer) : buffer;
  }

  #decodeRuns(
    spec: ColumnSpec,
    runs: NonNullable<WireField['runs']>,
    bodyReader: BodyReader,
    version: number,
  ): ArrayData {
    const length = bodyReader.nextNode();
    const count = bodyReader.nextNode();
    if (bodyReader.nullCount > 0) throw malformed(`a run of column "${spec.path}" has no end`);
    bodyReader.nextStored();
    const ends = readIntegers(spec, this.#nextIntegers(bodyReader, runs.endBytes), runs.endBytes, count);
    return expandRuns(spec, length, ends, this.#decodeField(spec, runs.values, bodyReader, version));
  }

  #decodeField(spec: ColumnSpec, wire: WireField, bodyReader: BodyReader, version: number): ArrayData {
    if (wire.runs) return this.#decodeRuns(spec, wire.runs, bodyReader, version);
    const { layout, type } = spec;
    const length = bodyReader.nextNode();
    const data: Draft = { type, length, offset: 0, nullCount: bodyReader.nullCount, children: [] };
    if (layout === 'null') return data;
    if (spec.childOfTypeId) {
      // Before version 5 a union had a validity buffer.
      if (version < MetadataVersion.V5 && bodyReader.nextBuffer().length > 0 && data.nullCount > 0) {
        throw new JournalError(
          'UNSUPPORTED_TYPE',
          `Column "${spec.path}" is a union with nulls of its own, from before Arrow 1.0.`,
        );
      }
      data.typeIds = bodyReader.nextBuffer();
    } else {
      const bitmap = bodyReader.nextBuffer();
      const nulls = bitmap.length >= bitmapBytes(length) ? length - countBits(bitmap, length) : 0;
      // A null count of -1 means that the writer did not compute it. If it is 0, the bitmap is ignored.
      if (data.nullCount !== 0 && data.nullCount !== -1 && data.nullCount !== nulls) {
        throw malformed(`the null count of column "${spec.path}" disagrees with its bitmap`);
      }
      data.nullBitmap = bitmap;
    }
    if (spec.addressing === 'view') {
      data.values = this.#nextValues(bodyReader, spec);
      data.variadicBuffers = Array.from({ length: bodyReader.nextHeapCount() }, () => bodyReader.nextBuffer());
      return data;
    }
    const { listViewBytes: width } = wire;
    if (width) {
      const starts = readIntegers(spec, this.#nextIntegers(bodyReader, width), width, length);
      const sizes = readIntegers(spec, this.#nextIntegers(bodyReader, width), width, length);
      data.children = [this.#decodeField(spec.children[0]!, wire.children[0]!, bodyReader, version)];
      return expandListView(spec, data, starts, sizes);
    }
    if (layout === 'bytes' || layout === 'list' || layout === 'denseUnion')
      data.valueOffsets = this.#nextIntegers(bodyReader, spec.addressing === 'int64' ? 8 : 4);
    if (layout === 'bytes' || layout === 'bits' || layout === 'fixed' || spec.dictionary)
      data.values = this.#nextValues(bodyReader, spec);
    if (spec.dictionary) data.dictionary = this.#dictionaries[spec.dictionary.id];
    data.children = spec.children.map((child, at) => this.#decodeField(child, wire.children[at]!, bodyReader, version));
    return data;
  }
}
