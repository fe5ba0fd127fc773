// A model of Arrow data that shares no code with the codec that it checks.
export { type Plain, type PlainRow, plainRows, plainSchema, plainType } from './plain.ts';
export { randomBatch } from './random-batch.ts';
export { randomSchema, type SchemaOptions } from './random-schema.ts';
