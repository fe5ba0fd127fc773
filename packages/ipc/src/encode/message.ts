import { setImmediate } from 'node:timers/promises';
import { bytesOf, padded } from '../base/bytes.ts';
import type { Batch, Column } from '../column/column.ts';
import { widen } from '../column/offsets.ts';
import { toViews } from '../column/views.ts';
import { type CodecName, compressBuffer } from '../framing/compression.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import { createTemplate, type Template } from './template.ts';

/** The same memory as bytes and as 32-bit words. */
export interface Memory {
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
}

export type TypedArray = NodeJS.TypedArray;

/** Memory to encode into. */
export class Output implements Memory {
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  readonly #doubles: Float64Array;
  readonly #longs: BigInt64Array;

  /** The memory is not cleared, because encoding writes every byte of a message, including padding. */
  constructor(size: number) {
    const { buffer } = Buffer.allocUnsafeSlow(padded(size));
    this.bytes = new Uint8Array(buffer);
    this.words = new Int32Array(buffer);
    this.#doubles = new Float64Array(buffer);
    this.#longs = new BigInt64Array(buffer);
  }

  /**
   * Copies `source` to `position`, a multiple of 8. Copying through a view of the same kind avoids creating a byte
   * view.
   */
  put(source: TypedArray, position: number): void {
    if (source instanceof Uint8Array) this.bytes.set(source, position);
    else if (source instanceof Int32Array) this.words.set(source, position >> 2);
    else if (source instanceof BigInt64Array) this.#longs.set(source, position >> 3);
    else if (source instanceof Float64Array) this.#doubles.set(source, position >> 3);
    else this.bytes.set(bytesOf(source), position);
  }
}

const PADDING = new Uint8Array(8);

/** An IPC message whose size is known but which is not yet written. It refers to the buffers of its columns. */
export class Message {
  bodyBytes = 0;
  readonly #template: Template;
  #rows = 0;
  /** The length and null count of each field. */
  readonly #nodes: number[] = [];
  readonly #buffers: TypedArray[] = [];
  readonly #sizes: number[] = [];
  #nodeCount = 0;
  #bufferCount = 0;

  constructor(template: Template) {
    this.#template = template;
  }

  get metadataBytes(): number {
    return this.#template.bytes.length;
  }

  get byteLength(): number {
    return this.#template.bytes.length + this.bodyBytes;
  }

  /** Begins a message of `rows` rows. Every field of the template must then be added, in order. */
  restart(rows: number): this {
    this.#rows = rows;
    this.bodyBytes = this.#nodeCount = this.#bufferCount = 0;
    return this;
  }

  addNode(length: number, nullCount: number): void {
    this.#nodes[this.#nodeCount++] = length;
    this.#nodes[this.#nodeCount++] = nullCount;
  }

  addBuffer(buffer: TypedArray, bytes: number): void {
    this.#sizes[this.#bufferCount] = bytes;
    this.#buffers[this.#bufferCount++] = buffer;
    this.bodyBytes += padded(bytes);
  }

  addColumn(spec: ColumnSpec, column: Column): void {
    const { layout, addressing, children } = spec;
    const add = (buffer: Uint8Array | Int32Array) => this.addBuffer(buffer, buffer.byteLength);
    this.addNode(column.length, column.nullCount);
    if (layout === 'null') return;
    add(spec.childOfTypeId ? column.values : column.validity);
    if (layout === 'fixed' || layout === 'dictionary' || layout === 'bits') add(column.values);
    else if (addressing === 'view') {
      const { views, heap } = toViews(column);
      add(views);
      add(heap);
    } else if (layout === 'bytes' || layout === 'list' || layout === 'denseUnion') {
      add(addressing === 'int64' ? widen(column.offsets) : column.offsets);
      if (layout === 'bytes') add(column.values);
    }
    for (let at = 0; at < children.length; at++) this.addColumn(children[at]!, column.children[at]!);
  }

  /**
   * Compresses the buffers. Call it if and only if the template names a codec. It yields to the event loop between
   * buffers.
   */
  async compress(codec: CodecName): Promise<void> {
    this.bodyBytes = this.#bufferCount = 0;
    for (const buffer of this.#buffers) {
      const compressed = await compressBuffer(codec, buffer);
      this.addBuffer(compressed, compressed.length);
      if (buffer.byteLength > 16_384) await setImmediate();
    }
  }

  /** Writes the part before the body at `position`, a multiple of 8. */
  writeMetadata({ bytes, words }: Memory, position: number): void {
    const template = this.#template;
    const nodes = this.#nodes;
    const sizes = this.#sizes;
    const base = position >> 2;
    bytes.set(template.bytes, position);
    words[base + template.bodyLengthWord] = this.bodyBytes;
    words[base + template.rowsWord] = this.#rows;
    for (let at = 0, word = base + template.nodesWord; at < nodes.length; at++, word += 2) words[word] = nodes[at]!;
    for (let at = 0, word = base + template.buffersWord, start = 0; at < sizes.length; at++, word += 4) {
      words[word] = start;
      words[word + 2] = sizes[at]!;
      start += padded(sizes[at]!);
    }
  }

  /** Writes the message at `position`, a multiple of 8, and returns where it ends. */
  writeTo(output: Output, position: number): number {
    const { words } = output;
    const sizes = this.#sizes;
    this.writeMetadata(output, position);
    let end = position + this.metadataBytes;
    for (let at = 0; at < sizes.length; at++) {
      if (sizes[at] === 0) continue;
      const start = end;
      end += padded(sizes[at]!);
      words[(end >> 2) - 2] = 0;
      words[(end >> 2) - 1] = 0;
      output.put(this.#buffers[at]!, start);
    }
    return end;
  }

  /** Returns the body without copying it: for each column, its buffers and their padding. */
  bodyByColumn(): Uint8Array[][] {
    let next = 0;
    return this.#template.bufferCounts.map((count) => {
      next += count;
      const buffers = this.#buffers.slice(next - count, next).map(bytesOf);
      return buffers
        .flatMap((bytes) => [bytes, PADDING.subarray(0, -bytes.length & 7)])
        .filter(({ length }) => length > 0);
    });
  }

  toBytes(): Uint8Array {
    const output = new Output(this.byteLength);
    this.writeTo(output, 0);
    return output.bytes;
  }
}

function messageOfColumns(
  template: Template,
  specs: readonly ColumnSpec[],
  columns: readonly Column[],
  rows: number,
): Message {
  const message = new Message(template).restart(rows);
  for (let at = 0; at < specs.length; at++) message.addColumn(specs[at]!, columns[at]!);
  return message;
}

function collectDictionaries(specs: readonly ColumnSpec[], columns: readonly Column[], found: Column[]): void {
  for (let at = 0; at < specs.length; at++) {
    const { dictionary, children } = specs[at]!;
    const column = columns[at]!;
    if (dictionary) {
      const { values } = column.dictionary!;
      collectDictionaries(dictionary.values.children, values.children, found);
      found.push(values);
    } else if (children.length > 0) collectDictionaries(children, column.children, found);
  }
}

/** Makes the IPC messages for batches of one spec. */
export class MessageEncoder {
  readonly spec: TableSpec;
  readonly #batch: Template;
  readonly #dictionaries: readonly Template[];

  constructor(spec: TableSpec, codec?: CodecName) {
    this.spec = spec;
    this.#batch = createTemplate(spec.columns, codec);
    this.#dictionaries = spec.dictionaries.map(({ id, values }) => createTemplate([values], codec, id));
  }

  /** The values of each dictionary of `batch`, by id. */
  dictionariesOf(batch: Batch): Column[] {
    const found: Column[] = [];
    if (this.#dictionaries.length > 0) collectDictionaries(this.spec.columns, batch.columns, found);
    return found;
  }

  dictionary(id: number, values: Column): Message {
    return messageOfColumns(this.#dictionaries[id]!, [this.spec.dictionaries[id]!.values], [values], values.length);
  }

  recordBatch(batch: Batch): Message {
    return messageOfColumns(this.#batch, this.spec.columns, batch.columns, batch.rows);
  }

  /** Appends to `messages` every dictionary and then the batch, so that they can be decoded with only the schema. */
  selfContained(batch: Batch, messages: Message[]): void {
    const dictionaries = this.dictionariesOf(batch);
    for (let id = 0; id < dictionaries.length; id++) messages.push(this.dictionary(id, dictionaries[id]!));
    messages.push(this.recordBatch(batch));
  }
}
