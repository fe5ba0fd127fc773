// parquet-wasm never sees the user's file. It is given small files that we assemble in memory, each with one row group
// and a footer that holds only what decoding needs. So it meets no offset beyond 4 GiB, and none of the mistakes in
// footers that other readers tolerate.
import {
  CHUNK,
  CHUNK_METADATA,
  DATA_PAGE,
  ELEMENT,
  ENCODING,
  FILE,
  KEY_VALUE,
  PAGE,
  PHYSICAL_TYPE,
  ROW_GROUP,
} from './fields.ts';
import { type ColumnChunk, encodeFooter, MAGIC, type SchemaNode } from './footer.ts';
import type { Page } from './pages.ts';
import { BINARY, encodeThrift, INT32, INT64, LIST, STRUCT, Struct } from './thrift.ts';

export const ARROW_SCHEMA_KEY = 'ARROW:schema';

/** The parts of a Parquet file. No two share an `ArrayBuffer`. */
export type Piece = readonly Uint8Array[];

export interface PieceSchema {
  readonly elements: readonly Struct[];
  /** The Arrow types to decode into, as an IPC message in Base64. */
  readonly arrowSchema?: string | undefined;
}

interface PieceChunk {
  readonly leaf: Pick<SchemaNode, 'element'>;
  readonly chunk: Pick<ColumnChunk, 'codec' | 'values'>;
  readonly bytes: Uint8Array;
}

function describeChunk({ leaf, chunk, bytes }: PieceChunk, position: number): Struct {
  const metadata = new Struct()
    .set(CHUNK_METADATA.type, INT32, leaf.element.integer(ELEMENT.type) ?? 0)
    .set(CHUNK_METADATA.encodings, LIST, { type: INT32, items: [] })
    .set(CHUNK_METADATA.path, LIST, { type: BINARY, items: [] })
    .set(CHUNK_METADATA.codec, INT32, chunk.codec)
    .set(CHUNK_METADATA.values, INT64, chunk.values)
    .set(CHUNK_METADATA.uncompressedBytes, INT64, bytes.length)
    .set(CHUNK_METADATA.compressedBytes, INT64, bytes.length)
    .set(CHUNK_METADATA.dataPageOffset, INT64, position);
  return new Struct().set(CHUNK.offset, INT64, 0).set(CHUNK.metadata, STRUCT, metadata);
}

/** A file of one row group, or of none if there are no rows. */
export function pieceOf({ elements, arrowSchema }: PieceSchema, rows = 0, chunks: readonly PieceChunk[] = []): Piece {
  let end = MAGIC.length;
  const described = chunks.map((chunk) => {
    end += chunk.bytes.length;
    return describeChunk(chunk, end - chunk.bytes.length);
  });
  const group = new Struct()
    .setStructs(ROW_GROUP.chunks, described)
    .set(ROW_GROUP.bytes, INT64, end)
    .set(ROW_GROUP.rows, INT64, rows);
  const file = new Struct()
    .set(FILE.version, INT32, 1)
    .setStructs(FILE.schema, elements)
    .set(FILE.rows, INT64, rows)
    .setStructs(FILE.rowGroups, rows > 0 ? [group] : []);
  if (arrowSchema)
    file.setStructs(FILE.metadata, [
      new Struct().setText(KEY_VALUE.key, ARROW_SCHEMA_KEY).setText(KEY_VALUE.value, arrowSchema),
    ]);
  return [new TextEncoder().encode(MAGIC), ...chunks.map(({ bytes }) => bytes), encodeFooter(file)];
}

/** A file whose rows are the entries of a dictionary of strings. Such a page has the form of a plain data page. */
export function pieceOfDictionary({ values, uncompressedBytes, body }: Page, codec: number): Piece {
  const details = new Struct()
    .set(DATA_PAGE.values, INT32, values)
    .set(DATA_PAGE.encoding, INT32, ENCODING.plain)
    .set(DATA_PAGE.definitionEncoding, INT32, ENCODING.rle)
    .set(DATA_PAGE.repetitionEncoding, INT32, ENCODING.rle);
  const header = encodeThrift(
    new Struct()
      .set(PAGE.type, INT32, 0)
      .set(PAGE.uncompressedBytes, INT32, uncompressedBytes)
      .set(PAGE.compressedBytes, INT32, body.length)
      .set(PAGE.data, STRUCT, details),
  );
  const bytes = new Uint8Array(header.length + body.length);
  bytes.set(header);
  bytes.set(body, header.length);
  const root = new Struct().setText(ELEMENT.name, 'dictionary').set(ELEMENT.children, INT32, 1);
  const element = new Struct()
    .set(ELEMENT.type, INT32, PHYSICAL_TYPE.bytes)
    .set(ELEMENT.repetition, INT32, 0)
    .setText(ELEMENT.name, 'entry');
  return pieceOf({ elements: [root, element] }, values, [{ leaf: { element }, chunk: { codec, values }, bytes }]);
}
