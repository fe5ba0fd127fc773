import { crc32 } from 'node:zlib';
import { damaged, explainThrift, lacksMemory, unsupported } from './errors.ts';
import { DATA_PAGE, ENCODING, PAGE } from './fields.ts';
import type { ColumnChunk, ParquetSource, SchemaNode } from './footer.ts';
import { type Struct, ThriftReader } from './thrift.ts';

/** Read beyond a chunk's stated end, so that at least the header of its first page is there. */
const SLACK_BYTES = 128;
const MAX_PAGE_BYTES = 2 ** 30;

export interface Page {
  /** The number of values, including nulls, or of a dictionary's entries. */
  readonly values: number;
  readonly encoding: number;
  readonly uncompressedBytes: number;
  readonly body: Uint8Array;
}

/** A column chunk in memory, whose pages have been checked. */
export interface LoadedChunk {
  readonly leaf: SchemaNode;
  readonly chunk: ColumnChunk;
  /** Its pages with their headers, and nothing else. */
  readonly bytes: Uint8Array;
  readonly dictionary: Page | undefined;
  readonly pages: readonly Page[];
}

function readHeader(bytes: Uint8Array, position: number): { header: Struct; bodyStart: number; end: number } {
  const reader = new ThriftReader(bytes, position);
  const header = reader.struct();
  return { header, bodyStart: reader.position, end: reader.position + header.count(PAGE.compressedBytes) };
}

function checkPages(leaf: SchemaNode, chunk: ColumnChunk, bytes: Uint8Array, statedBytes: number): LoadedChunk {
  const pages: Page[] = [];
  let dictionary: Page | undefined;
  let position = 0;
  for (let values = 0; values !== chunk.values && position < statedBytes; ) {
    const { header, bodyStart, end } = readHeader(bytes, position);
    const where = () => `the page of column "${leaf.path}" at byte ${chunk.start + position}`;
    if (end > bytes.length) throw damaged(`${where()} runs past the end of its column`);
    const body = bytes.subarray(bodyStart, end);
    const checksum = header.integer(PAGE.checksum);
    if (checksum !== undefined && checksum >>> 0 !== crc32(body)) throw damaged(`${where()} fails its checksum`);
    position = end;
    const details = header.struct(PAGE.data) ?? header.struct(PAGE.dataV2) ?? header.struct(PAGE.dictionary);
    if (!details) continue;
    const encoding = details.count(header.has(PAGE.dataV2) ? DATA_PAGE.encodingV2 : DATA_PAGE.encoding);
    if (encoding > ENCODING.lastKnown)
      throw unsupported(
        `Column "${leaf.path}" has the encoding number ${encoding}`,
        'Write it with the default encodings.',
      );
    const uncompressedBytes = header.count(PAGE.uncompressedBytes);
    if (uncompressedBytes > MAX_PAGE_BYTES) throw lacksMemory();
    const page = { values: details.count(DATA_PAGE.values), encoding, uncompressedBytes, body };
    if (header.has(PAGE.dictionary)) dictionary = page;
    else {
      pages.push(page);
      values += page.values;
    }
  }
  return { leaf, chunk, bytes: bytes.subarray(0, position), dictionary, pages };
}

/** Returns undefined unless all the chunk's values lie within its stated size. */
function asStated(leaf: SchemaNode, chunk: ColumnChunk, bytes: Uint8Array): LoadedChunk | undefined {
  try {
    const loaded = checkPages(leaf, chunk, bytes, chunk.bytes);
    return loaded.pages.reduce((sum, page) => sum + page.values, 0) === chunk.values ? loaded : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Reads a chunk, and verifies the checksums that its pages have. Old versions of parquet-mr and fastparquet left the
 * dictionary page, or its header, out of a chunk's size, so the pages may reach that much further.
 */
export async function loadChunk(source: ParquetSource, leaf: SchemaNode, chunk: ColumnChunk): Promise<LoadedChunk> {
  const explain = <T>(decode: () => T) => explainThrift(`a page header of column "${leaf.path}"`, decode);
  const room = chunk.limit - chunk.start;
  let bytes = await source.read(chunk.start, Math.min(room, chunk.bytes + SLACK_BYTES));
  const first = explain(() => readHeader(bytes, 0));
  const length = Math.min(room, chunk.bytes + (first.header.has(PAGE.dictionary) ? first.end : 0));
  if (length > bytes.length) {
    const whole = asStated(leaf, chunk, bytes);
    if (whole) return whole;
    bytes = await source.read(chunk.start, length);
  }
  return explain(() => checkPages(leaf, chunk, bytes, length));
}
