import { BodyCompression } from 'apache-arrow/fb/body-compression';
import { Buffer as BufferRegion } from 'apache-arrow/fb/buffer';
import { DictionaryBatch } from 'apache-arrow/fb/dictionary-batch';
import { FieldNode } from 'apache-arrow/fb/field-node';
import { MessageHeader } from 'apache-arrow/fb/message-header';
import { RecordBatch } from 'apache-arrow/fb/record-batch';
import { Builder } from 'flatbuffers';
import { CODEC_NAMES, type CodecName } from '../framing/compression.ts';
import { Flatbuffer } from '../framing/flatbuffer.ts';
import { frameMessage } from '../framing/frame.ts';
import { extentOf } from '../schema/extent.ts';
import type { ColumnSpec } from '../schema/spec.ts';

/**
 * The metadata of a batch message with every count set to zero, and the indices of the 32-bit words that hold the
 * counts. Batches of one schema differ only in those counts, so encoding a batch needs no flatbuffer builder.
 */
export interface Template {
  readonly bytes: Uint8Array;
  readonly bodyLengthWord: number;
  readonly rowsWord: number;
  readonly nodesWord: number;
  readonly buffersWord: number;
  /** How many buffers each column has. */
  readonly bufferCounts: readonly number[];
}

function buildRecordBatch(builder: Builder, columns: readonly ColumnSpec[], codec: CodecName | undefined): number {
  const extent = extentOf(columns);
  RecordBatch.startNodesVector(builder, extent.nodes);
  for (let node = 0; node < extent.nodes; node++) FieldNode.createFieldNode(builder, 0n, 0n);
  const nodes = builder.endVector();
  RecordBatch.startBuffersVector(builder, extent.buffers);
  for (let buffer = 0; buffer < extent.buffers; buffer++) BufferRegion.createBuffer(builder, 0n, 0n);
  const buffers = builder.endVector();
  const heaps = extent.views && RecordBatch.createVariadicBufferCountsVector(builder, Array(extent.views).fill(1n));
  const compression = codec && BodyCompression.createBodyCompression(builder, CODEC_NAMES.indexOf(codec), 0);
  RecordBatch.startRecordBatch(builder);
  RecordBatch.addLength(builder, 0n);
  RecordBatch.addNodes(builder, nodes);
  RecordBatch.addBuffers(builder, buffers);
  if (compression) RecordBatch.addCompression(builder, compression);
  if (heaps) RecordBatch.addVariadicBufferCounts(builder, heaps);
  return RecordBatch.endRecordBatch(builder);
}

/** Creates the template of a record batch message, or of a dictionary message if `dictionaryId` is given. */
export function createTemplate(columns: readonly ColumnSpec[], codec?: CodecName, dictionaryId?: number): Template {
  const builder = new Builder();
  builder.forceDefaults(true);
  const isDictionary = dictionaryId !== undefined;
  let header = buildRecordBatch(builder, columns, codec);
  if (isDictionary) {
    DictionaryBatch.startDictionaryBatch(builder);
    DictionaryBatch.addId(builder, BigInt(dictionaryId));
    DictionaryBatch.addData(builder, header);
    header = DictionaryBatch.endDictionaryBatch(builder);
  }
  const bytes = frameMessage(builder, isDictionary ? MessageHeader.DictionaryBatch : MessageHeader.RecordBatch, header);
  const built = new Flatbuffer(bytes, 8, bytes.length);
  const batch = isDictionary ? built.follow(built.follow(built.root, 2), 1) : built.follow(built.root, 2);
  return {
    bytes,
    bodyLengthWord: built.locate(built.root, 3) / 4,
    rowsWord: built.locate(batch, 0) / 4,
    nodesWord: built.follow(batch, 1) / 4 + 1,
    buffersWord: built.follow(batch, 2) / 4 + 1,
    bufferCounts: columns.map((column) => extentOf([column]).buffers),
  };
}
