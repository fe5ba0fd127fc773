// The numbers that the Parquet format gives to the fields of its Thrift structs, and to the members of its enums.

export const FILE = { version: 1, schema: 2, rows: 3, rowGroups: 4, metadata: 5 };
export const KEY_VALUE = { key: 1, value: 2 };
export const ELEMENT = { type: 1, length: 2, repetition: 3, name: 4, children: 5, convertedType: 6, logicalType: 10 };
export const ROW_GROUP = { chunks: 1, bytes: 2, rows: 3, offset: 5 };
export const CHUNK = {
  otherFile: 1,
  offset: 2,
  metadata: 3,
  offsetIndexOffset: 4,
  offsetIndexBytes: 5,
  columnIndexOffset: 6,
  columnIndexBytes: 7,
  encryption: 8,
};
export const CHUNK_METADATA = {
  type: 1,
  encodings: 2,
  path: 3,
  codec: 4,
  values: 5,
  uncompressedBytes: 6,
  compressedBytes: 7,
  dataPageOffset: 9,
  dictionaryPageOffset: 11,
  sizeStatistics: 16,
};
export const SIZE_STATISTICS = { stringBytes: 1 };
export const OFFSET_INDEX = { pages: 1 };
export const PAGE_LOCATION = { offset: 1 };
export const PAGE = {
  type: 1,
  uncompressedBytes: 2,
  compressedBytes: 3,
  checksum: 4,
  data: 5,
  dictionary: 7,
  dataV2: 8,
};
/** `values` has the same number in the headers of all three kinds of page. */
export const DATA_PAGE = { values: 1, encoding: 2, definitionEncoding: 3, repetitionEncoding: 4, encodingV2: 4 };

export const PHYSICAL_TYPE = { int96: 3, bytes: 6, fixedBytes: 7 };
export const ENCODING = { plain: 0, plainDictionary: 2, rle: 3, deltaBytes: 7, dictionary: 8, lastKnown: 9 };
export const LOGICAL_TYPE = {
  enum: 4,
  time: 7,
  json: 12,
  bson: 13,
  uuid: 14,
  variant: 16,
  geometry: 17,
  geography: 18,
};
export const CONVERTED_TYPE = { enum: 4, json: 19, bson: 20 };
export const TIME_TYPE = { isUtc: 1 };
