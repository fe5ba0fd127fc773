import {
  type Batch,
  type ColumnSpec,
  conformer,
  decodeSchemaMessage,
  EXTENSION_NAME,
  type FieldLike,
  JournalError,
  TableSpec,
} from '@arrow-journal/ipc';
import { Binary, Dictionary, Int32, Type, Utf8 } from 'apache-arrow';
import type { Warn } from '../base/warnings.ts';
import type { ParquetDecoder } from './decoder.ts';
import type { Footer } from './footer.ts';
import { decodeInt96, relabelInt96 } from './int96.ts';
import { extensionMetadata, extensionOf, warnOfLostTypes } from './logical-types.ts';
import { ARROW_SCHEMA_KEY, type PieceSchema, pieceOf } from './piece.ts';
import { withFields } from './retype.ts';
import { GIVEN_SCHEMA_KEY, givenTypes, type Restorer } from './stored-types.ts';
import { LibraryFailure } from './thread.ts';

/** The Arrow schema of a file, and how to get from the batches of parquet-wasm to it. */
export interface FileSchema extends Restorer {
  readonly forPieces: PieceSchema;
}

/** What parquet-wasm makes of a file's schema. */
interface Decoded {
  readonly forPieces: PieceSchema;
  readonly spec: TableSpec;
  /** The schema that an Arrow library recorded in the file. */
  readonly recorded?: TableSpec;
  convert?(batch: Batch): Batch;
}

/**
 * parquet-wasm fails on a dictionary of views or of some other types, and on one that has outgrown its index type. It is
 * asked for types that it can decode, and the dictionaries are restored afterwards.
 */
function decodable(spec: ColumnSpec): FieldLike {
  if (!spec.dictionary) return { ...spec, type: withFields(spec.type, spec.children.map(decodable)) };
  const { values, isOrdered } = spec.dictionary;
  if (values.layout !== 'bytes' && !isOrdered) return { ...spec, type: decodable(values).type };
  const type = values.addressing === 'view' ? (values.isText ? new Utf8() : new Binary()) : values.type;
  const indices = spec.width < 4 ? new Int32() : (spec.type as Dictionary).indices;
  return { ...spec, type: new Dictionary(type, indices, 0, isOrdered) };
}

/** Some writers leave out the mark and the length that start an IPC message. */
function withPrefix(message: Buffer): Buffer {
  const prefix = Buffer.alloc(8, 0xff);
  const flatbuffer = message.subarray(0, 4).equals(prefix.subarray(4)) ? message.subarray(8) : message;
  prefix.writeUInt32LE(flatbuffer.length, 4);
  return Buffer.concat([prefix, flatbuffer]);
}

/** Returns undefined if the recorded schema cannot be read, or does not fit the file's columns. */
async function decodeAsRecorded(
  footer: Footer,
  encoded: string,
  decoder: ParquetDecoder,
): Promise<Decoded | undefined> {
  let recorded: TableSpec;
  try {
    recorded = decodeSchemaMessage(withPrefix(Buffer.from(encoded, 'base64')));
  } catch (error) {
    if (error instanceof JournalError) return undefined;
    throw error;
  }
  const arrowSchema = Buffer.from(new TableSpec(recorded.columns.map(decodable)).message).toString('base64');
  const forPieces = { elements: footer.nodes.map(({ element }) => element), arrowSchema };
  try {
    return { forPieces, spec: await decoder.schemaOf(pieceOf(forPieces)), recorded };
  } catch (error) {
    if (error instanceof LibraryFailure) return undefined;
    throw error;
  }
}

/** parquet-wasm silently drops the months of an interval, unless an Arrow writer made the file. */
function refuseIntervals(columns: readonly ColumnSpec[]): void {
  for (const { type, path, children } of columns) {
    if (type.typeId === Type.Interval) {
      const cause = `Column "${path}" is a Parquet INTERVAL, which cannot be read without loss.`;
      throw new JournalError('UNSUPPORTED_TYPE', `${cause} Export it as a number or as text.`);
    }
    refuseIntervals(children);
  }
}

async function decodePlainly(footer: Footer, decoder: ParquetDecoder): Promise<Decoded> {
  const int96 = relabelInt96(footer);
  const forPieces = { elements: footer.nodes.map(({ element }) => element) };
  const spec = await decoder.schemaOf(pieceOf(forPieces)).catch((cause: unknown) => {
    if (!(cause instanceof LibraryFailure)) throw cause;
    throw new JournalError('UNSUPPORTED_TYPE', `Its schema is not supported: ${cause.message}.`, { cause });
  });
  refuseIntervals(spec.columns);
  return { forPieces, ...(int96 ? decodeInt96(spec, int96) : { spec }) };
}

/** The decoded columns, with the dictionaries of the recorded schema and the extensions for logical types. */
function restoredFields({ leaves }: Footer, { spec, recorded }: Decoded): FieldLike[] {
  let leaf = 0;
  function restore(field: ColumnSpec, original: ColumnSpec | undefined): FieldLike {
    const values = field.dictionary?.values ?? field;
    const originals = (original?.dictionary?.values ?? original)?.children;
    const type = withFields(
      values.type,
      values.children.map((child, at) => restore(child, originals?.[at])),
    );
    const node = values.children.length === 0 ? leaves[leaf++] : undefined;
    const extension = node && !field.metadata.has(EXTENSION_NAME) ? extensionOf(node, values) : undefined;
    const metadata = extension ? new Map([...field.metadata, ...extensionMetadata(extension)]) : field.metadata;
    if (!original?.dictionary) return { ...field, metadata, type };
    const isOrdered = original.dictionary.isOrdered && field.dictionary?.isOrdered;
    return { ...field, metadata, type: new Dictionary(type, (original.type as Dictionary).indices, 0, isOrdered) };
  }
  return spec.columns.map((column, at) => restore(column, recorded?.columns[at]));
}

export async function fileSchemaOf(footer: Footer, decoder: ParquetDecoder, warn: Warn): Promise<FileSchema> {
  const encoded = footer.metadata.get(ARROW_SCHEMA_KEY);
  const asRecorded = encoded === undefined ? undefined : await decodeAsRecorded(footer, encoded, decoder);
  const decoded = asRecorded ?? (await decodePlainly(footer, decoder));
  if (encoded !== undefined && !asRecorded)
    warn({
      message: `The Arrow types that the file records under ${ARROW_SCHEMA_KEY} cannot be used. Its Parquet types are taken instead.`,
    });
  if (!asRecorded) warnOfLostTypes(footer.nodes, warn);
  const metadata = new Map([...(decoded.recorded?.metadata ?? []), ...footer.metadata]);
  const given = metadata.get(GIVEN_SCHEMA_KEY);
  metadata.delete(GIVEN_SCHEMA_KEY);
  metadata.delete(ARROW_SCHEMA_KEY);
  const spec = new TableSpec(restoredFields(footer, decoded), metadata);
  const conform = conformer(decoded.spec, spec);
  const original = given ? givenTypes(spec, given) : undefined;
  return {
    forPieces: decoded.forPieces,
    spec: original?.spec ?? spec,
    restore(batch) {
      const batches = conform(decoded.convert?.(batch) ?? batch);
      return original ? batches.flatMap(original.restore) : batches;
    },
  };
}
