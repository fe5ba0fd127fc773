export type { FileBatch, ReadOptions } from './arrow/batch-cutter.ts';
export { conformBatches } from './arrow/conform-batches.ts';
export { readArrow } from './arrow/read.ts';
export { alwaysFitsArrowFile, type WriteArrowOptions, writeArrow } from './arrow/write.ts';
export { asDecimal128, integerReader, mapIntegers } from './parquet/integers.ts';
export { decodeParquet, readParquet } from './parquet/read.ts';
export { type Cast, type Retyped, retype, unsupportedType, withFields } from './parquet/retype.ts';
export { encodeParquet, type WriteParquetOptions, writeParquet } from './parquet/write.ts';
