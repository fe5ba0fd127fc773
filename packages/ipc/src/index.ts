export {
  isRecordBatchLike,
  isSchemaLike,
  isTableLike,
  type RecordBatchLike,
  type SchemaLike,
  type TableLike,
} from './arrow/from-arrow.ts';
export { type ArrowCopy, type ArrowModule, OWN_ARROW, PeerArrow } from './arrow/peer.ts';
export { ArrowOutput } from './arrow/to-arrow.ts';
export { bitmapBytes, getBit, setBit } from './base/bits.ts';
export { BumpAllocator } from './base/bump-allocator.ts';
export { ByteQueue } from './base/byte-queue.ts';
export { allocateUnset, bytesOf, NO_BYTES, padded, viewAs } from './base/bytes.ts';
export { hasCode, invalidOption, JournalError, type JournalErrorCode, messageOf } from './base/error.ts';
export { checkBytes, checkRows, MAX_APPEND_BYTES, MAX_FIELDS, tooLarge } from './base/limits.ts';
export { suggest } from './base/suggest.ts';
export { type Batch, batchBytes, Column } from './column/column.ts';
export { ColumnBuilder } from './column/column-builder.ts';
export { concatBatches } from './column/concat.ts';
export { GrowableBuffer, OffsetBuffer } from './column/growable-buffer.ts';
export { indicesOf, indicesWithNulls } from './column/indices.ts';
export { checkNullability, findForbiddenNulls } from './column/nullability.ts';
export { nullColumn } from './column/nulls.ts';
export { sliceBatch } from './column/slice.ts';
export { takeBatch, takeColumn } from './column/take.ts';
export { type Allocate, DirectJoiner } from './decode/direct.ts';
export { decodeFileFooter, FILE_END_BYTES, footerBytes, hasFileMagic } from './decode/footer.ts';
export { type IpcStep, readIpcChunks, readIpcFile } from './decode/incremental.ts';
export { decodeIpc, type InputPart, isWholeIpc } from './decode/input.ts';
export { InputReader } from './decode/input-reader.ts';
export { BodyReader, readMessage } from './decode/message.ts';
export { decodeSchemaMessage } from './decode/schema.ts';
export { type Dictionaries, decodeColumn, decodeMessages } from './decode/stored.ts';
export { pruneBatch } from './dictionary/prune.ts';
export { SharedDictionaries, shareDictionaries } from './dictionary/shared.ts';
export { DirectEncoder } from './encode/direct.ts';
export { encodeFilePreamble, encodeFileTrailer, type FileFooter, type MessageLocation } from './encode/footer.ts';
export { type Memory, type Message, MessageEncoder, Output } from './encode/message.ts';
export { encodeStream } from './encode/stream.ts';
export { type CodecName, CodecNotLoaded, loadCodec, withCodecs } from './framing/compression.ts';
export { END_OF_STREAM } from './framing/frame.ts';
export { checkJson, hasJson } from './objects/check-json.ts';
export type { PlainRow } from './objects/record-maker.ts';
export { RowIterator } from './objects/row-iterator.ts';
export { allRows } from './objects/row-output.ts';
export { encodeRows } from './rows/encode-rows.ts';
export { FieldSubsets } from './rows/field-usage.ts';
export { fitRows, type RejectedRow, type RowCheck, withGoodRows } from './rows/fit-rows.ts';
export type { RowRules } from './rows/rules.ts';
export { specForRows } from './rows/spec-for-rows.ts';
export { declareTimestamp } from './rows/writers.ts';
export type { FieldLike } from './schema/copy.ts';
export { descendsFrom } from './schema/descends.ts';
export { extentOf } from './schema/extent.ts';
export { fieldsByPath, type PathField, pathKey } from './schema/field-paths.ts';
export { type Growth, growthOf } from './schema/growth.ts';
export { matchByName } from './schema/match.ts';
export { checkMaxFields } from './schema/max-fields.ts';
export { type ColumnSpec, TableSpec } from './schema/spec.ts';
export { describeType, EXTENSION_METADATA, EXTENSION_NAME, parametersOf } from './schema/types.ts';
export { widerType } from './schema/widening.ts';
export { conformEach, conformer } from './transform/conform.ts';
export { addColumns, allowNulls, type Evolution, evolveSpec, riskyWidenings, uniteSpecs } from './transform/evolve.ts';
export { joinBatches } from './transform/join.ts';
export { pruneFields } from './transform/prune-fields.ts';
export { formatDecimal, parseDecimal } from './values/decimal.ts';
export { decodeFloat16, encodeFloat16 } from './values/float16.ts';
export { emptyIsoTime, type IsoTimeParts, parseIsoTime, scanIsoTime } from './values/iso-time.ts';
export { isJson } from './values/json.ts';
export { type CountUnit, countUnitOf, DAYS, SECONDS_PER_DAY, TIME_UNITS } from './values/time-units.ts';
export { parseField, parseType, parseTypes } from './values/type-names.ts';
