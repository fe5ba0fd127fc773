// parquet-wasm counts the bytes that it has written in 32 bits, so past 4 GiB every offset that it records has wrapped
// around. Sizes are still right. It writes the column chunks in a row, then the column indexes, the offset indexes and
// the footer, so the sizes give the true offsets.
import { type ColumnSpec, JournalError, type TableSpec } from '@arrow-journal/ipc';
import { CHUNK, CHUNK_METADATA, FILE, OFFSET_INDEX, PAGE_LOCATION, ROW_GROUP } from './fields.ts';
import { END_BYTES, encodeFooter, MAGIC, schemaOf } from './footer.ts';
import { annotate } from './logical-types.ts';
import { encodeThrift, INT32, INT64, type Struct, ThriftReader } from './thrift.ts';

const leavesOf = (spec: ColumnSpec): ColumnSpec[] =>
  spec.children.length > 0 ? spec.children.flatMap(leavesOf) : [spec];

function move(struct: Struct, id: number, shift: number): void {
  const offset = struct.integer(id);
  if (offset !== undefined) struct.set(id, INT64, offset + shift);
}

/** Corrects the offsets of the chunks. Returns where they end, and by how much each has moved. */
function placeChunks(file: Struct): { end: number; shifts: Map<Struct, number> } {
  const shifts = new Map<Struct, number>();
  let end = MAGIC.length;
  for (const group of file.structs(FILE.rowGroups)) {
    group.set(ROW_GROUP.offset, INT64, end);
    for (const chunk of group.structs(ROW_GROUP.chunks)) {
      const metadata = chunk.struct(CHUNK.metadata)!;
      const { dictionaryPageOffset, dataPageOffset, compressedBytes } = CHUNK_METADATA;
      const shift = end - (metadata.integer(dictionaryPageOffset) ?? metadata.count(dataPageOffset));
      move(metadata, dictionaryPageOffset, shift);
      move(metadata, dataPageOffset, shift);
      shifts.set(chunk, shift);
      end += metadata.count(compressedBytes);
    }
  }
  return { end, shifts };
}

/**
 * Rewrites the last bytes of a file from parquet-wasm, with true offsets and with the logical types of `spec`. `tail`
 * starts at `tailStart` in the file, which is at or before the end of the last chunk.
 */
export function finishFile(tail: Buffer, tailStart: number, spec: TableSpec): Uint8Array[] {
  const footerStart = tail.length - END_BYTES - tail.readUInt32LE(tail.length - END_BYTES);
  const file = new ThriftReader(tail, footerStart).struct();
  const fields = spec.columns.flatMap(leavesOf);
  for (const [at, leaf] of schemaOf(file).leaves.entries()) annotate(leaf, fields[at]!);

  const placed = placeChunks(file);
  let { end } = placed;
  const indexed = (id: number) => [...placed.shifts.keys()].filter((chunk) => chunk.has(id));
  for (const chunk of indexed(CHUNK.columnIndexOffset)) {
    chunk.set(CHUNK.columnIndexOffset, INT64, end);
    end += chunk.count(CHUNK.columnIndexBytes);
  }
  const withOffsets = indexed(CHUNK.offsetIndexOffset);
  const offsetIndexBytes = withOffsets.reduce((sum, chunk) => sum + chunk.count(CHUNK.offsetIndexBytes), 0);
  if (end < tailStart || end + offsetIndexBytes !== tailStart + footerStart)
    throw new JournalError('IO_FAILED', 'The Parquet library wrote a file whose parts do not add up to its size.');

  const parts: Uint8Array[] = [tail.subarray(0, end - tailStart)];
  const reader = new ThriftReader(tail, end - tailStart);
  for (const chunk of withOffsets) {
    const index = reader.struct();
    for (const page of index.structs(OFFSET_INDEX.pages)) move(page, PAGE_LOCATION.offset, placed.shifts.get(chunk)!);
    const bytes = encodeThrift(index);
    chunk.set(CHUNK.offsetIndexOffset, INT64, end).set(CHUNK.offsetIndexBytes, INT32, bytes.length);
    parts.push(bytes);
    end += bytes.length;
  }
  return [...parts, encodeFooter(file)];
}
