import { JournalError, tooLarge } from '@arrow-journal/ipc';
import { damaged, explainThrift, unsupported } from './errors.ts';
import { CHUNK, CHUNK_METADATA, ELEMENT, FILE, KEY_VALUE, ROW_GROUP, SIZE_STATISTICS } from './fields.ts';
import { encodeThrift, type Struct, ThriftError, ThriftReader } from './thrift.ts';

export const MAGIC = 'PAR1';
const ENCRYPTED_MAGIC = 'PARE';
/** A file ends with the length of its footer, and the magic bytes. */
export const END_BYTES = 8;
const MAX_FOOTER_BYTES = 2 ** 30;
const LZO = 3;
const LAST_KNOWN_CODEC = 7;

export interface ParquetSource {
  readonly size: number;
  /** Returns exactly `length` bytes, in an `ArrayBuffer` of their own. */
  read(position: number, length: number): Promise<Uint8Array>;
}

/** A group or a leaf of a file's schema. */
export interface SchemaNode {
  readonly element: Struct;
  readonly path: string;
}

/** The pages of one leaf in one row group, as the footer describes them. */
export interface ColumnChunk {
  readonly start: number;
  readonly bytes: number;
  /** Where the next chunk or the footer starts. */
  limit: number;
  readonly codec: number;
  /** The number of values, including nulls. */
  readonly values: number;
  /** The total length of its strings, if the writer recorded that. */
  readonly stringBytes: number | undefined;
}

export interface RowGroup {
  readonly rows: number;
  readonly chunks: readonly ColumnChunk[];
}

export interface Footer {
  /** The schema, depth first. The first node is the root. */
  readonly nodes: readonly SchemaNode[];
  readonly leaves: readonly SchemaNode[];
  /** Only those that have rows. */
  readonly rowGroups: readonly RowGroup[];
  /** The footer's own count. Some writers leave it 0, so the row groups count, as they do for other readers. */
  readonly statedRows: number;
  readonly metadata: ReadonlyMap<string, string>;
}

export function schemaOf(file: Struct): Pick<Footer, 'nodes' | 'leaves'> {
  const parents: { prefix: string; left: number }[] = [];
  const nodes = file.structs(FILE.schema).map((element, at) => {
    while (parents.at(-1)?.left === 0) parents.pop();
    const parent = parents.at(-1);
    if (parent) parent.left--;
    const path = parent ? parent.prefix + element.text(ELEMENT.name) : '';
    parents.push({ prefix: at === 0 ? '' : `${path}.`, left: element.integer(ELEMENT.children) ?? 0 });
    return { element, path };
  });
  if (nodes.length === 0 || parents.some(({ left }) => left !== 0)) throw new ThriftError('its schema is incomplete');
  const isLeaf = ({ element }: SchemaNode) => element.has(ELEMENT.type) && !element.integer(ELEMENT.children);
  return { nodes, leaves: nodes.slice(1).filter(isLeaf) };
}

function encrypted(): JournalError {
  return unsupported('It is encrypted', 'Decrypt it with the tool that wrote it.');
}

function toChunk(chunk: Struct): ColumnChunk {
  if (chunk.has(CHUNK.encryption)) throw encrypted();
  if (chunk.text(CHUNK.otherFile)) throw unsupported('Its rows lie in other files', 'Read those files instead.');
  const metadata = chunk.struct(CHUNK.metadata);
  if (!metadata) throw new ThriftError('a column lacks its description');
  const codec = metadata.count(CHUNK_METADATA.codec);
  if (codec === LZO || codec > LAST_KNOWN_CODEC)
    throw unsupported(
      `It is compressed with ${codec === LZO ? 'LZO' : `codec number ${codec}`}`,
      'Write it with zstd.',
    );
  const data = metadata.count(CHUNK_METADATA.dataPageOffset);
  // Some writers give a dictionary offset of 0 to say that they have none, or that it is at the data's offset.
  const dictionary = metadata.integer(CHUNK_METADATA.dictionaryPageOffset) || data;
  return {
    start: Math.min(data, dictionary),
    bytes: metadata.count(CHUNK_METADATA.compressedBytes),
    limit: 0,
    codec,
    values: metadata.count(CHUNK_METADATA.values),
    stringBytes: metadata.struct(CHUNK_METADATA.sizeStatistics)?.integer(SIZE_STATISTICS.stringBytes),
  };
}

function decodeFooter(bytes: Uint8Array, footerStart: number): Footer {
  const rowGroups: RowGroup[] = [];
  const take = (group: Struct) => {
    const rows = group.count(ROW_GROUP.rows);
    if (rows > 0) rowGroups.push({ rows, chunks: group.structs(ROW_GROUP.chunks).map(toChunk) });
  };
  const file = new ThriftReader(bytes).struct({ id: FILE.rowGroups, take });
  const { nodes, leaves } = schemaOf(file);
  const statedRows = file.integer(FILE.rows) ?? 0;
  if (!file.has(FILE.rowGroups) || (statedRows > 0 && rowGroups.length === 0))
    throw new ThriftError('it lacks its row groups');
  if (rowGroups.some(({ chunks }) => chunks.length !== leaves.length))
    throw new ThriftError('a row group does not have the columns of the schema');
  const chunks = rowGroups.flatMap((group) => group.chunks).sort((a, b) => a.start - b.start);
  for (const [at, chunk] of chunks.entries()) {
    if (chunk.start < MAGIC.length || chunk.start + chunk.bytes > footerStart)
      throw new ThriftError('a column lies outside the file');
    chunk.limit = Math.max(chunk.start + chunk.bytes, chunks[at + 1]?.start ?? footerStart);
  }
  const metadata = new Map<string, string>();
  for (const pair of file.structs(FILE.metadata)) {
    const value = pair.text(KEY_VALUE.value);
    if (value !== undefined) metadata.set(pair.text(KEY_VALUE.key) ?? '', value);
  }
  return { nodes, leaves, rowGroups, statedRows, metadata };
}

export async function readFooter({ size, read }: ParquetSource): Promise<Footer> {
  const end = Buffer.from(await read(Math.max(0, size - END_BYTES), Math.min(size, END_BYTES)));
  const magic = end.toString('latin1', 4);
  if (magic === ENCRYPTED_MAGIC) throw encrypted();
  if (magic !== MAGIC) {
    const isParquet = Buffer.from(await read(0, Math.min(size, MAGIC.length))).toString('latin1') === MAGIC;
    if (isParquet) throw damaged('it has no footer, so it may have been cut short');
    throw new JournalError('INVALID_INPUT', 'It is not a Parquet file.');
  }
  const length = end.readUInt32LE(0);
  const start = size - END_BYTES - length;
  if (start < 0) throw damaged('its footer is longer than the file');
  if (length > MAX_FOOTER_BYTES) throw tooLarge(`Its footer has ${length} bytes`, MAX_FOOTER_BYTES, 'Split the file.');
  const bytes = await read(start, length);
  return explainThrift('its footer', () => decodeFooter(bytes, start));
}

/** The last bytes of a file: its footer, the footer's length and the magic bytes. */
export function encodeFooter(file: Struct): Uint8Array {
  const footer = encodeThrift(file);
  const bytes = Buffer.allocUnsafeSlow(footer.length + END_BYTES);
  bytes.set(footer);
  bytes.write(MAGIC, bytes.writeUInt32LE(footer.length, footer.length));
  return new Uint8Array(bytes.buffer);
}
