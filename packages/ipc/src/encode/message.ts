import { setImmediate } from 'node:timers/promises';
import type { Batch, Column } from '../column/column.ts';
import { widen } from '../column/offsets.ts';
import { toViews } from '../column/views.ts';
import { type CodecName, compressBuffer } from '../compression.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import { padded } from './frame.ts';
import { createTemplate, type Template } from './template.ts';

/** Memory to encode into, as bytes and as 32-bit words. */
export class Output {
  readonly bytes: Uint8Array;
  readonly words: Int32Array;

  /** The memory is not cleared: encoding writes every byte that it counts, padding too. */
  constructor(size: number) {
    const { buffer } = Buffer.allocUnsafeSlow(padded(size));
    this.bytes = new Uint8Array(buffer);
    this.words = new Int32Array(buffer);
  }
}

/** An IPC message that is measured but not yet written. It refers to the buffers of its columns. */
export class Message {
  bodyBytes = 0;
  readonly #template: Template;
  readonly #rows: number;
  /** The length and null count of each field. */
  readonly #nodes: number[] = [];
  readonly #buffers: (Uint8Array | Int32Array)[] = [];
  /** For each column, how many buffers it and those before it have. */
  readonly #bufferCounts: number[] = [];

  constructor(template: Template, specs: readonly ColumnSpec[], columns: readonly Column[], rows: number) {
    this.#template = template;
    this.#rows = rows;
    for (let at = 0; at < specs.length; at++) {
      this.#addColumn(specs[at]!, columns[at]!);
      this.#bufferCounts.push(this.#buffers.length);
    }
  }

  get metadataBytes(): number {
    return this.#template.bytes.length;
  }

  get byteLength(): number {
    return this.#template.bytes.length + this.bodyBytes;
  }

  /** The bytes of the body that each column takes, padding included. */
  columnBytes(): number[] {
    return this.#bufferCounts.map((end, at, counts) =>
      this.#buffers.slice(counts[at - 1] ?? 0, end).reduce((sum, buffer) => sum + padded(buffer.byteLength), 0),
    );
  }

  /** Needed if, and only if, the template names a codec. It lets the event loop run between buffers. */
  async compress(codec: CodecName): Promise<void> {
    this.bodyBytes = 0;
    for (const [at, buffer] of this.#buffers.entries()) {
      this.#buffers[at] = await compressBuffer(codec, buffer);
      this.bodyBytes += padded(this.#buffers[at].length);
      if (buffer.byteLength > 16_384) await setImmediate();
    }
  }

  /** Writes the message at `position`, a multiple of 8, and returns where it ends. */
  writeTo({ bytes, words }: Output, position: number): number {
    const template = this.#template;
    const nodes = this.#nodes;
    const buffers = this.#buffers;
    const base = position / 4;
    bytes.set(template.bytes, position);
    words[base + template.bodyLengthWord] = this.bodyBytes;
    words[base + template.rowsWord] = this.#rows;
    for (let at = 0; at < nodes.length; at++) words[base + template.nodesWord + at * 2] = nodes[at]!;
    const body = position + template.bytes.length;
    let end = body;
    for (let at = 0; at < buffers.length; at++) {
      const buffer = buffers[at]!;
      const isWords = buffer instanceof Int32Array;
      const size = isWords ? buffer.length * 4 : buffer.length;
      words[base + template.buffersWord + at * 4] = end - body;
      if (size === 0) continue;
      words[base + template.buffersWord + at * 4 + 2] = size;
      const start = end;
      end += padded(size);
      words[(end >> 2) - 2] = 0;
      words[(end >> 2) - 1] = 0;
      if (isWords) words.set(buffer, start >> 2);
      else bytes.set(buffer, start);
    }
    return end;
  }

  toBytes(): Uint8Array {
    const output = new Output(this.byteLength);
    this.writeTo(output, 0);
    return output.bytes;
  }

  #add(buffer: Uint8Array | Int32Array): void {
    this.#buffers.push(buffer);
    this.bodyBytes += padded(buffer instanceof Int32Array ? buffer.length * 4 : buffer.length);
  }

  #addColumn(spec: ColumnSpec, column: Column): void {
    const { layout, addressing, children } = spec;
    this.#nodes.push(column.length, column.nullCount);
    if (layout === 'null') return;
    this.#add(spec.childOfTypeId ? column.values : column.validity);
    if (layout === 'fixed' || layout === 'dictionary' || layout === 'bits') this.#add(column.values);
    else if (addressing === 'view') {
      const { views, heap } = toViews(column);
      this.#add(views);
      this.#add(heap);
    } else if (layout === 'bytes' || layout === 'list' || layout === 'denseUnion') {
      this.#add(addressing === 'int64' ? widen(column.offsets) : column.offsets);
      if (layout === 'bytes') this.#add(column.values);
    }
    for (let at = 0; at < children.length; at++) this.#addColumn(children[at]!, column.children[at]!);
  }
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
    return new Message(this.#dictionaries[id]!, [this.spec.dictionaries[id]!.values], [values], values.length);
  }

  recordBatch(batch: Batch): Message {
    return new Message(this.#batch, this.spec.columns, batch.columns, batch.rows);
  }

  /** Adds the messages that need nothing but the schema to decode: every dictionary, then the batch. */
  selfContained(batch: Batch, messages: Message[]): void {
    const dictionaries = this.dictionariesOf(batch);
    for (let id = 0; id < dictionaries.length; id++) messages.push(this.dictionary(id, dictionaries[id]!));
    messages.push(this.recordBatch(batch));
  }
}
