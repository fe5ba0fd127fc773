export { parseType, parseTypes } from '@arrow-journal/ipc';
export type { FileBatch, ReadOptions } from './arrow/batch-cutter.ts';
export { conformBatches } from './arrow/conform-batches.ts';
export { readArrow } from './arrow/read.ts';
export { alwaysFitsArrowFile, type WriteArrowOptions, writeArrow } from './arrow/write.ts';
export {
  checkInputOptions,
  DATE_ORDERS,
  EPOCH_UNITS,
  FORMATS,
  type Format,
  type InputOptions,
} from './base/options.ts';
export { describeWarning, type InputWarning } from './base/warnings.ts';
export {
  type Destination,
  type EncodeOptions,
  encodeBatches,
  encodeFor,
  type OutputOptions,
} from './encode-batches.ts';
export {
  type FileOutcome,
  type IngestOptions,
  type IngestResult,
  ingestFiles,
  ingestInto,
} from './ingest/ingest-files.ts';
export type { InputSource } from './input/input.ts';
export { listInputs } from './input/list-files.ts';
export { formatOfPath } from './input/recognise.ts';
export { type CellText, cellFormatters } from './output/cells.ts';
export { terminalSafe } from './output/terminal.ts';
export { asDecimal128, integerReader, mapIntegers } from './parquet/integers.ts';
export { decodeParquet, readParquet } from './parquet/read.ts';
export { type Cast, type Retyped, retype, unsupportedType, withFields } from './parquet/retype.ts';
export { encodeParquet, type WriteParquetOptions, writeParquet } from './parquet/write.ts';
export { type ReadBatchesOptions, readBatches } from './read-batches.ts';
export { quoted } from './values/problem.ts';
export { writeBatches, writeFor } from './write-batches.ts';
export { writePath } from './write-path.ts';
