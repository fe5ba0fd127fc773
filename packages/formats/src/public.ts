export type { Format, InputOptions } from './base/options.ts';
export type { InputWarning } from './base/warnings.ts';
export { type EncodeOptions, encodeBatches, type OutputOptions } from './encode-batches.ts';
export { type FileOutcome, type IngestOptions, type IngestResult, ingestFiles } from './ingest/ingest-files.ts';
export type { InputSource } from './input/input.ts';
export { type ReadBatchesOptions, readBatches } from './read-batches.ts';
export { writeBatches } from './write-batches.ts';
