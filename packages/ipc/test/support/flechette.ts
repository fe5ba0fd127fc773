import { Column, CompressionType, setCompressionCodec, tableFromIPC } from '@uwdata/flechette';
import { Type } from 'apache-arrow';
import { plainRows, plainSchema } from './plain.ts';

let zstdStarted: Promise<void> | undefined;

/** Lets flechette read compressed data. It has no codecs of its own. */
export async function giveFlechetteCodecs(): Promise<void> {
  const { decompressFrameSync } = await import('lz4-napi');
  const { init, decompress } = await import('@bokuweb/zstd-wasm');
  // The library does not survive a second start.
  zstdStarted ??= init();
  await zstdStarted;
  const codec = (decode) => ({ decode: (bytes) => new Uint8Array(decode(Buffer.from(bytes))) }) as never;
  setCompressionCodec(CompressionType.LZ4_FRAME, codec(decompressFrameSync));
  setCompressionCodec(CompressionType.ZSTD, codec(decompress));
}

/** flechette turns dictionary values into numbers as it parses, and throws on those past 2^53. */
function parse(bytes: Uint8Array) {
  const { cache } = Column.prototype;
  Column.prototype.cache = () => [];
  try {
    return tableFromIPC(new Uint8Array(bytes), { useBigIntTimestamp: true });
  } finally {
    Column.prototype.cache = cache;
  }
}

/** A flechette type with the property names of apache-arrow's. */
function adaptType(type) {
  if (type.typeId === Type.Dictionary) {
    return {
      ...type,
      indices: adaptType(type.indices),
      dictionary: adaptType(type.dictionary),
      isOrdered: type.ordered,
    };
  }
  const children = type.children?.map(adaptField);
  return { ...type, isSigned: type.signed, byteWidth: type.stride, listSize: type.stride, children };
}

function adaptField(field) {
  return { ...field, type: adaptType(field.type) };
}

function adaptData(batch) {
  return {
    ...batch,
    type: adaptType(batch.type),
    offset: 0,
    nullBitmap: batch.validity,
    valueOffsets: batch.offsets,
    variadicBuffers: batch.data,
    children: batch.children?.map(adaptData) ?? [],
    dictionary: batch.dictionary && { data: batch.dictionary.data.map(adaptData) },
  };
}

/** The plain schema and rows of IPC bytes as flechette parses them, from its buffers rather than its rounded values. */
export function readWithFlechette(bytes: Uint8Array) {
  const { schema, children } = parse(bytes);
  const batches = (children[0]?.data ?? []).map(({ length }, at) => ({
    data: { length, children: children.map((column) => adaptData(column.data[at])) },
  }));
  return { schema: plainSchema({ ...schema, fields: schema.fields.map(adaptField) }), rows: plainRows(batches) };
}
