import { Block } from 'apache-arrow/fb/block';
import { Footer } from 'apache-arrow/fb/footer';
import { MetadataVersion } from 'apache-arrow/fb/metadata-version';
import { Builder } from 'flatbuffers';
import { END_OF_STREAM, FILE_MAGIC } from '../framing/frame.ts';
import type { Metadata } from '../schema/copy.ts';
import { buildMetadata, buildSchema } from '../schema/encode.ts';
import type { TableSpec } from '../schema/spec.ts';

/** Where a message lies in an IPC file. */
export interface MessageLocation {
  readonly position: number;
  readonly metadataBytes: number;
  readonly bodyBytes: number;
}

export interface FileFooter {
  readonly spec: TableSpec;
  readonly dictionaries: readonly MessageLocation[];
  readonly batches: readonly MessageLocation[];
  readonly metadata: Metadata;
}

/**
 * Encodes the start of a file: the magic bytes and the schema message. The format requires that message, though
 * apache-arrow omits it.
 */
export function encodeFilePreamble(spec: TableSpec): Uint8Array {
  return Buffer.concat([FILE_MAGIC, spec.message]);
}

function buildLocations(builder: Builder, locations: readonly MessageLocation[]): number {
  Footer.startRecordBatchesVector(builder, locations.length);
  for (const { position, metadataBytes, bodyBytes } of locations.toReversed()) {
    Block.createBlock(builder, BigInt(position), metadataBytes, BigInt(bodyBytes));
  }
  return builder.endVector();
}

/** Encodes the end of a file: the end-of-stream mark, the footer, its length and the magic bytes. */
export function encodeFileTrailer(footer: FileFooter): Buffer {
  const builder = new Builder();
  const schema = buildSchema(builder, footer.spec);
  const dictionaries = buildLocations(builder, footer.dictionaries);
  const batches = buildLocations(builder, footer.batches);
  const metadata = buildMetadata(builder, footer.metadata);
  Footer.startFooter(builder);
  Footer.addSchema(builder, schema);
  Footer.addDictionaries(builder, dictionaries);
  Footer.addRecordBatches(builder, batches);
  Footer.addCustomMetadata(builder, metadata);
  Footer.addVersion(builder, MetadataVersion.V5);
  builder.finish(Footer.endFooter(builder));
  const flatbuffer = builder.asUint8Array();
  const length = Buffer.alloc(4);
  length.writeInt32LE(flatbuffer.length);
  return Buffer.concat([END_OF_STREAM, flatbuffer, length, FILE_MAGIC.subarray(0, 6)]);
}
