import { MessageHeader } from 'apache-arrow/fb/message-header';
import { NO_BYTES } from '../base/bytes.ts';
import { JournalError, malformed } from '../base/error.ts';
import { checkRows } from '../base/limits.ts';
import { CODEC_NAMES, type CodecName, decompressBuffer } from '../framing/compression.ts';
import { Flatbuffer, readInt32 } from '../framing/flatbuffer.ts';
import { CONTINUATION } from '../framing/frame.ts';

/** The metadata of an IPC message. It can be read without the body. */
export interface MessageMetadata {
  readonly buffer: Flatbuffer;
  readonly type: MessageHeader;
  readonly version: number;
  /** The position of the flatbuffer table of the schema, record batch or dictionary batch. */
  readonly header: number;
  readonly bodyStart: number;
  readonly bodyBytes: number;
  /** True for a message of an IPC file, where every dictionary applies to every batch. */
  readonly isInFile?: boolean;
}

export function truncated(where: string): JournalError {
  return new JournalError('INVALID_INPUT', `The Arrow data is truncated: it ends ${where}.`);
}

/** Arrow lets a writer omit the end-of-stream mark, but such a stream looks the same as one cut between two messages. */
export function unterminated(): JournalError {
  const advice = 'If it is complete, read it as a file with the allowUnterminated option (--allow-unterminated)';
  return truncated(`without an end-of-stream mark. ${advice}`);
}

/** The number of bytes before a message's flatbuffer. Streams older than Arrow 0.15 have no continuation mark. */
export function prefixBytes(bytes: Uint8Array, position: number): number {
  return readInt32(bytes, position) === CONTINUATION ? 8 : 4;
}

/** Reads the metadata of the message at `position`. Returns undefined at an end-of-stream mark. */
export function readMessage(bytes: Uint8Array, position: number): MessageMetadata | undefined {
  const start = position + prefixBytes(bytes, position);
  if (start > bytes.length) throw truncated('inside the length of a message');
  const length = readInt32(bytes, start - 4);
  if (length === 0) return undefined;
  if (length < 0) throw malformed('a message has a negative length');
  if (start + length > bytes.length) throw truncated('inside the metadata of a message');
  const buffer = new Flatbuffer(bytes, start, start + length);
  const { root } = buffer;
  const bodyBytes = buffer.int64(root, 3);
  if (bodyBytes < 0) throw malformed('a message body has a negative length');
  const type = buffer.uint8(root, 1);
  return {
    buffer,
    type,
    version: buffer.uint16(root, 0),
    header: buffer.follow(root, 2),
    bodyStart: start + length,
    bodyBytes,
  };
}

export function dictionaryIdOf({ buffer, header }: MessageMetadata): number {
  return buffer.int64(header, 0);
}

/** Steps through the field nodes and buffers of a record batch or dictionary message. */
export class BodyReader {
  readonly rows: number;
  readonly codec: CodecName | undefined;
  /** The null count of the field that `nextNode` last read. */
  nullCount = 0;
  node = 0;
  buffer = 0;
  readonly nodeCount: number;
  readonly bufferCount: number;
  readonly #metadata: Flatbuffer;
  readonly #table: number;
  readonly #nodes: number;
  readonly #buffers: number;
  #heapCounts: number[] | undefined;
  #memory: ArrayBufferLike = NO_BYTES.buffer;
  #origin = 0;
  #from = 0;
  #to = 0;

  constructor({ buffer: metadata, type, header }: MessageMetadata) {
    const table = type === MessageHeader.DictionaryBatch ? metadata.follow(header, 1) : header;
    if (table === 0) throw malformed('a message lacks its batch');
    this.#metadata = metadata;
    this.#table = table;
    this.rows = checkRows(metadata.int64(table, 0));
    if (this.rows < 0) throw malformed('a batch has a negative length');
    this.#nodes = metadata.follow(table, 1);
    this.#buffers = metadata.follow(table, 2);
    this.nodeCount = metadata.count(this.#nodes, 16);
    this.bufferCount = metadata.count(this.#buffers, 16);
    const compression = metadata.follow(table, 3);
    this.codec = compression === 0 ? undefined : CODEC_NAMES[metadata.uint8(compression, 0)];
    if (compression !== 0 && (!this.codec || metadata.uint8(compression, 1) !== 0)) {
      throw new JournalError('UNSUPPORTED_TYPE', 'The Arrow data uses a compression other than LZ4 frames or zstd.');
    }
  }

  /**
   * Supplies the body, or part of it. The `length` bytes at `start` in `bytes` are the body from position `from` on.
   */
  setBody(bytes: Uint8Array, start: number, length: number, from = 0): this {
    if (start + length > bytes.length) throw truncated('inside the body of a message');
    this.#memory = bytes.buffer;
    this.#origin = bytes.byteOffset + start - from;
    this.#from = from;
    this.#to = from + length;
    return this;
  }

  nextNode(): number {
    if (this.node >= this.nodeCount) throw malformed('a batch has fewer fields than its schema');
    const position = this.#nodes + 4 + this.node++ * 16;
    const length = this.#metadata.int64At(position);
    this.nullCount = this.#metadata.int64At(position + 8);
    if (length < 0) throw malformed('a field has a negative length');
    return checkRows(length);
  }

  /** Returns the next buffer without decompressing it. */
  nextStored(): Uint8Array {
    if (this.buffer >= this.bufferCount) throw malformed('a batch has fewer buffers than its schema needs');
    const position = this.#buffers + 4 + this.buffer++ * 16;
    const length = this.#metadata.int64At(position + 8);
    if (length === 0) return NO_BYTES;
    const start = this.#metadata.int64At(position);
    if (length < 0 || start < this.#from || start + length > this.#to)
      throw malformed('a buffer lies outside its body');
    return new Uint8Array(this.#memory, this.#origin + start, length);
  }

  nextBuffer(): Uint8Array {
    const stored = this.nextStored();
    return this.codec ? decompressBuffer(this.codec, stored) : stored;
  }

  /** The number of heaps (variadic data buffers) of the next view column. */
  nextHeapCount(): number {
    this.#heapCounts ??= this.#metadata
      .map(this.#table, 4, 8, (position) => this.#metadata.int64At(position))
      .reverse();
    const count = this.#heapCounts.pop() ?? -1;
    if (count < 0 || count > this.bufferCount) throw malformed('a view column lacks its number of buffers');
    return count;
  }
}
