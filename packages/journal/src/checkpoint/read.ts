import {
  type Batch,
  BodyReader,
  type Column,
  type ColumnSpec,
  type Dictionaries,
  decodeColumn,
  decodeMessages,
  extentOf,
  type MessageLocation,
  readMessage,
} from '@arrow-journal/ipc';
import type { OffsetRange } from '../base/offset-range.ts';
import { offsetsOf } from '../base/offset-range.ts';
import { checksumOf } from '../io/checksum.ts';
import { Damage } from '../io/errors.ts';
import type { ByteRange } from '../io/file-system.ts';
import type { FileRecord, ManifestRoot } from '../stored/manifest.ts';
import type { TimeValue } from '../time/value.ts';
import { loadTime } from '../time/value.ts';
import type { BlockInfo, Checksums, Footer } from './footer.ts';
import type { CheckpointStore } from './store.ts';

export interface BlockRef {
  readonly from: number;
  readonly to: number;
  readonly place: MessageLocation;
  readonly info: BlockInfo;
}

/** Adjacent columns, which one read fetches and one checksum covers. */
interface ColumnRange {
  readonly first: number;
  last: number;
}

function dictionaryIdsOf(spec: ColumnSpec): number[] {
  return spec.dictionary
    ? [...dictionaryIdsOf(spec.dictionary.values), spec.dictionary.id]
    : spec.children.flatMap(dictionaryIdsOf);
}

const bodyBytesOf = (places: readonly MessageLocation[]) => places.reduce((sum, place) => sum + place.bodyBytes, 0);

/** The watermark after a block, unless it has been reset since. */
export function watermarkAfter({ to, info }: BlockRef, { watermarkResetAt = 0 }: ManifestRoot): TimeValue | undefined {
  return to > watermarkResetAt ? loadTime(info.watermark) : undefined;
}

export function blocksOf({ index, batches }: Footer): BlockRef[] {
  let to = index.start;
  return index.blocks.map((info, at) => {
    to += info.rows;
    return { from: to - info.rows, to, place: batches[at]!, info };
  });
}

/** Reads some columns of one checkpoint, and only their bytes. Nothing is decoded before its checksum has matched. */
export class CheckpointReader {
  readonly blocks: readonly BlockRef[];
  readonly #store: CheckpointStore;
  readonly #file: FileRecord;
  readonly #footer: Footer;
  readonly #columnIndices: readonly number[];
  readonly #columnRanges: ColumnRange[] = [];
  readonly #dictionaryIds: readonly number[];
  /** The ratio of the file's uncompressed size to its stored size. */
  readonly #expansion: number;
  #dictionaries: Promise<Dictionaries> | undefined;

  /** `columnIndices` are the columns to read, in the order in which to return them. */
  constructor(
    store: CheckpointStore,
    file: FileRecord,
    footer: Footer,
    columnIndices: readonly number[] = [...footer.spec.columns.keys()],
  ) {
    this.blocks = blocksOf(footer);
    this.#store = store;
    this.#file = file;
    this.#footer = footer;
    this.#columnIndices = columnIndices;
    this.#dictionaryIds = columnIndices
      .flatMap((at) => dictionaryIdsOf(footer.spec.columns[at]!))
      .sort((a, b) => a - b);
    const storedBytes = bodyBytesOf(footer.batches) + bodyBytesOf(footer.dictionaries);
    this.#expansion = Math.max(1, footer.index.dataBytes / (storedBytes + 1));
    for (const column of columnIndices.toSorted((a, b) => a - b)) {
      const last = this.#columnRanges.at(-1);
      if (last?.last === column - 1) last.last = column;
      else this.#columnRanges.push({ first: column, last: column });
    }
  }

  /** The batch owns its memory, except that the blocks of one reader share their dictionaries. */
  async read({ from, to, place, info }: BlockRef): Promise<Batch> {
    this.#dictionaries ??= this.#readDictionaries();
    const offsets = { from, to };
    const [{ metadata, bodies }, dictionaries] = await Promise.all([
      this.#fetch(place, info, this.#columnRanges, offsets),
      this.#dictionaries,
    ]);
    const { columns: specs } = this.#footer.spec;
    return this.#decode(offsets, () => {
      const bodyReader = new BodyReader(readMessage(metadata, 0)!);
      const decoded: Column[] = [];
      let skipFrom = 0;
      for (const [at, { first, last }] of this.#columnRanges.entries()) {
        const skipped = extentOf(specs.slice(skipFrom, first));
        bodyReader.node += skipped.nodes;
        bodyReader.buffer += skipped.buffers;
        bodyReader.setBody(bodies[at]!, 0, bodies[at]!.length, bytesBefore(info, first));
        for (let column = first; column <= last; column++)
          decoded[column] = decodeColumn(specs[column]!, bodyReader, dictionaries, info.rows);
        skipFrom = last + 1;
      }
      return { rows: info.rows, columns: this.#columnIndices.map((column) => decoded[column]!) };
    });
  }

  /** Estimates the memory of a block that has its own dictionaries. At worst, those are as large as the file's. */
  bytesOf({ info }: BlockRef): number {
    const columnBytes = this.#columnIndices.reduce((sum, column) => sum + info.columnBytes[column]!, 0);
    const dictionaries = this.#dictionaryIds.map((id) => this.#footer.dictionaries[id]!);
    return (columnBytes + bodyBytesOf(dictionaries)) * this.#expansion;
  }

  async #readDictionaries(): Promise<Dictionaries> {
    const { spec, index, dictionaries: places } = this.#footer;
    const offsets = offsetsOf(index);
    const ids = this.#dictionaryIds;
    const ranges = ids.map((id) => ({
      position: places[id]!.position,
      length: places[id]!.metadataBytes + places[id]!.bodyBytes,
    }));
    const messages = ids.length > 0 ? await this.#store.read(this.#file, ranges) : [];
    const dictionaries: Dictionaries = [];
    for (const [at, id] of ids.entries()) {
      const message = messages[at]!;
      const { metadataBytes } = places[id]!;
      const parts = { metadata: message.subarray(0, metadataBytes), bodies: [message.subarray(metadataBytes)] };
      this.#check(parts, index.dictionaries[id]!, [{ first: 0, last: 0 }], places[id]!, offsets);
      this.#decode(offsets, () => decodeMessages(spec, message, 0, message.length, dictionaries));
    }
    return dictionaries;
  }

  async #fetch(
    place: MessageLocation,
    checksums: Checksums,
    columnRanges: readonly ColumnRange[],
    offsets: OffsetRange,
  ) {
    const { position, metadataBytes } = place;
    const ranges = columnRanges.map(({ first, last }): ByteRange => {
      const start = bytesBefore(checksums, first);
      return { position: position + metadataBytes + start, length: bytesBefore(checksums, last + 1) - start };
    });
    // The metadata comes directly before the first column, so one read can fetch both.
    const joinedBytes = columnRanges[0]?.first === 0 ? ranges.shift()!.length : undefined;
    const [front, ...bodies] = await this.#store.read(this.#file, [
      { position, length: metadataBytes + (joinedBytes ?? 0) },
      ...ranges,
    ]);
    if (joinedBytes !== undefined) bodies.unshift(front!.subarray(metadataBytes));
    const parts = { metadata: front!.subarray(0, metadataBytes), bodies };
    this.#check(parts, checksums, columnRanges, place, offsets);
    return parts;
  }

  #check(
    parts: { metadata: Uint8Array; bodies: Uint8Array[] },
    { metadata, columns }: Checksums,
    columnRanges: readonly ColumnRange[],
    place: MessageLocation,
    offsets: OffsetRange,
  ): void {
    const matches = ({ first, last }: ColumnRange, at: number) =>
      checksumOf(parts.bodies[at]!, columns[first - 1] ?? 0) === columns[last];
    if (checksumOf(parts.metadata) === metadata && columnRanges.every(matches)) return;
    throw new Damage(
      this.#store.pathOf(this.#file),
      `the checksum of the message at byte ${place.position} does not match`,
      offsets,
    );
  }

  #decode<T>(offsets: OffsetRange, decode: () => T): T {
    try {
      return decode();
    } catch (cause) {
      throw new Damage(this.#store.pathOf(this.#file), 'a message is not what the format allows', offsets, cause);
    }
  }
}

function bytesBefore({ columnBytes }: Checksums, column: number): number {
  let bytes = 0;
  for (let at = 0; at < column; at++) bytes += columnBytes[at]!;
  return bytes;
}
