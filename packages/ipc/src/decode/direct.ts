import { bitmapBytes, copyBits, fillBits } from '../base/bits.ts';
import { NO_OFFSETS, viewAs } from '../base/bytes.ts';
import { type Batch, Column } from '../column/column.ts';
import { copyBytes } from '../column/views.ts';
import type { Memory } from '../encode/message.ts';
import { createTemplate, type Template } from '../encode/template.ts';
import { extentOf } from '../schema/extent.ts';
import { isFlat } from '../schema/flat.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import { type Dictionaries, decodeMessages } from './stored.ts';

/** Returns memory that is aligned to 8 bytes and not cleared. */
export type Allocate = (bytes: number) => Uint8Array;

/** One column of the batch that is being joined. */
class JoinedColumn {
  nullCount = 0;
  valueBytes = 0;
  column = new Column(0);
  readonly spec: ColumnSpec;
  /** Where a message's metadata has this column's null count and buffer locations, in 32-bit words from its start. */
  readonly nullsWord: number;
  readonly validityWord: number;
  readonly valuesWord: number;
  #words = NO_OFFSETS;
  #filledBytes = 0;

  constructor(spec: ColumnSpec, template: Template, node: number, buffer: number) {
    this.spec = spec;
    this.nullsWord = template.nodesWord + node * 4 + 2;
    this.validityWord = template.buffersWord + buffer * 4;
    this.valuesWord = this.validityWord + (spec.layout === 'bytes' ? 8 : 4);
  }

  /** Whether this column's buffers, in the message that starts at word `base`, have the right sizes for `rows` rows. */
  fits(words: Int32Array, base: number, body: number, bodyBytes: number, rows: number): boolean {
    const { layout, width } = this.spec;
    const holds = (word: number, bytes: number) => {
      const start = words[base + word]!;
      return (
        words[base + word + 2] === bytes && bytes >= 0 && start >= 0 && start % 8 === 0 && start + bytes <= bodyBytes
      );
    };
    if (!holds(this.validityWord, words[base + this.nullsWord] === 0 ? 0 : bitmapBytes(rows))) return false;
    if (layout !== 'bytes') return holds(this.valuesWord, layout === 'bits' ? bitmapBytes(rows) : rows * width);
    const lastOffset = (body + words[base + this.validityWord + 4]!) / 4 + rows;
    return holds(this.validityWord + 4, rows * 4 + 4) && holds(this.valuesWord, words[lastOffset]!);
  }

  start(rows: number, allocate: Allocate, dictionaries: Dictionaries): void {
    const { layout, dictionary } = this.spec;
    const column = new Column(rows);
    column.nullCount = this.nullCount;
    if (this.nullCount > 0) column.validity = allocate(bitmapBytes(rows)).fill(0);
    column.values = layout === 'bits' ? allocate(bitmapBytes(rows)).fill(0) : allocate(this.valueBytes);
    if (layout === 'bytes') column.offsets = viewAs(Int32Array, allocate(rows * 4 + 4)).fill(0, 0, 1);
    column.dictionary = dictionary && dictionaries[dictionary.id];
    this.column = column;
    this.#words = viewAs(Int32Array, column.values);
    this.#filledBytes = 0;
  }

  copy({ bytes, words }: Memory, base: number, body: number, row: number, rows: number): void {
    const { column } = this;
    if (words[base + this.nullsWord] !== 0) {
      copyBits(bytes.subarray(body + words[base + this.validityWord]!), 0, column.validity, row, rows);
    } else if (column.nullCount > 0) fillBits(column.validity, row, rows);
    const from = body + words[base + this.valuesWord]!;
    const size = words[base + this.valuesWord + 2]!;
    const to = this.#filledBytes;
    this.#filledBytes += size;
    if (this.spec.layout === 'bits') copyBits(bytes.subarray(from), 0, column.values, row, rows);
    else if (size > 256 || ((size | to) & 3) !== 0) copyBytes(bytes, from, column.values, to, size);
    else for (let word = 0; word < size >> 2; word++) this.#words[(to >> 2) + word] = words[(from >> 2) + word]!;
    if (this.spec.layout !== 'bytes') return;
    const { offsets } = column;
    const first = (body + words[base + this.validityWord + 4]!) >> 2;
    for (let at = 1; at <= rows; at++) offsets[row + at] = to + words[first + at]!;
  }
}

/** The indices of the template's 32-bit words that are the same in every message. */
function fixedWordsOf(template: Template, columns: readonly ColumnSpec[]): number[] {
  const { bytes, bodyLengthWord, rowsWord, nodesWord, buffersWord } = template;
  const { nodes, buffers } = extentOf(columns);
  const isCount = (word: number) =>
    word === bodyLengthWord ||
    word === rowsWord ||
    (word >= nodesWord && word < nodesWord + nodes * 4) ||
    (word >= buffersWord && word < buffersWord + buffers * 4);
  return Array.from({ length: bytes.length / 4 }, (_, word) => word).filter((word) => !isCount(word));
}

/** How many batches `take` copies before it yields. */
const BATCHES_PER_STEP = 128;

/**
 * Joins stored batches directly from their bytes, if the schema is flat and they have the same dictionaries. The result
 * equals that of `decodeMessages` and `concatBatches`, which create objects for every buffer of every batch.
 */
export class DirectJoiner {
  rows = 0;
  /** The total size of the message bodies added so far. */
  bytes = 0;
  readonly #spec: TableSpec;
  readonly #template: Template;
  readonly #templateWords: Int32Array;
  readonly #fixedWords: readonly number[];
  readonly #dictionaryTemplates: readonly Template[];
  readonly #columns: readonly JoinedColumn[];
  /** The memory and start of each record batch message. Its dictionary messages are directly before it. */
  readonly #memories: Memory[] = [];
  readonly #starts: number[] = [];
  #dictionaryBytes = 0;

  static for(spec: TableSpec): DirectJoiner | undefined {
    return isFlat(spec) ? new DirectJoiner(spec) : undefined;
  }

  private constructor(spec: TableSpec) {
    const template = createTemplate(spec.columns);
    this.#spec = spec;
    this.#template = template;
    this.#templateWords = viewAs(Int32Array, template.bytes);
    this.#fixedWords = fixedWordsOf(template, spec.columns);
    this.#dictionaryTemplates = spec.dictionaries.map(({ id, values }) => createTemplate([values], undefined, id));
    const before = extentOf([]);
    this.#columns = spec.columns.map((column) => {
      const joined = new JoinedColumn(column, template, before.nodes, before.buffers);
      extentOf([column], before);
      return joined;
    });
  }

  /** Adds the messages of one self-contained batch of `rows` rows. Returns false, and changes nothing, if it cannot. */
  add(memory: Memory, from: number, end: number, rows: number): boolean {
    const { words } = memory;
    const template = this.#template;
    if (this.rows === 0) this.#dictionaryBytes = this.#measureDictionaries(words, from);
    else if (!this.#hasSameDictionaries(words, from)) return false;
    const start = from + this.#dictionaryBytes;
    const base = start / 4;
    const body = start + template.bytes.length;
    if (
      start < from ||
      words[base + template.bodyLengthWord] !== end - body ||
      words[base + template.rowsWord] !== rows
    )
      return false;
    for (const word of this.#fixedWords) if (words[base + word] !== this.#templateWords[word]) return false;
    for (const column of this.#columns) if (!column.fits(words, base, body, end - body, rows)) return false;
    for (const column of this.#columns) {
      column.nullCount += words[base + column.nullsWord]!;
      column.valueBytes += words[base + column.valuesWord + 2]!;
    }
    this.#memories.push(memory);
    this.#starts.push(start);
    this.rows += rows;
    this.bytes += end - body;
    return true;
  }

  /**
   * Copies the added batches into one, and empties the joiner. It yields at intervals so that the caller can do other
   * work. The dictionaries of the result share the memory of the input.
   */
  *take(allocate: Allocate): Generator<void, Batch> {
    const memories = this.#memories.splice(0);
    const starts = this.#starts.splice(0);
    const { rows } = this;
    const dictionaries: Dictionaries = [];
    decodeMessages(this.#spec, memories[0]!.bytes, starts[0]! - this.#dictionaryBytes, starts[0]!, dictionaries);
    for (const column of this.#columns) column.start(rows, allocate, dictionaries);
    for (let at = 0, row = 0; at < starts.length; at += BATCHES_PER_STEP) {
      row = this.#copy(memories.slice(at, at + BATCHES_PER_STEP), starts.slice(at, at + BATCHES_PER_STEP), row);
      yield;
    }
    this.clear();
    return { rows, columns: this.#columns.map(({ column }) => column) };
  }

  clear(): void {
    this.rows = this.bytes = this.#memories.length = this.#starts.length = 0;
    for (const column of this.#columns) column.nullCount = column.valueBytes = 0;
  }

  #copy(memories: readonly Memory[], starts: readonly number[], firstRow: number): number {
    const { bytes: metadata, rowsWord } = this.#template;
    let row = firstRow;
    for (let at = 0; at < starts.length; at++) {
      const memory = memories[at]!;
      const start = starts[at]!;
      const rows = memory.words[(start >> 2) + rowsWord]!;
      for (const column of this.#columns) column.copy(memory, start >> 2, start + metadata.length, row, rows);
      row += rows;
    }
    return row;
  }

  #measureDictionaries(words: Int32Array, from: number): number {
    let bytes = 0;
    for (const template of this.#dictionaryTemplates) {
      bytes += template.bytes.length + words[(from + bytes) / 4 + template.bodyLengthWord]!;
    }
    return bytes;
  }

  #hasSameDictionaries(words: Int32Array, from: number): boolean {
    const known = this.#memories[0]!.words;
    const shift = (this.#starts[0]! - this.#dictionaryBytes - from) >> 2;
    for (let word = from >> 2, end = (from + this.#dictionaryBytes) >> 2; word < end; word++) {
      if (words[word] !== known[word + shift]) return false;
    }
    return true;
  }
}
