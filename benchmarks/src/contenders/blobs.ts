import { type RecordBatch, RecordBatchReader, Table, tableToIPC } from 'apache-arrow';

export const toBlob = (batch: RecordBatch): Uint8Array => tableToIPC(new Table(batch));

export const fromBlob = (blob: Uint8Array): RecordBatch[] => RecordBatchReader.from(blob).readAll();
