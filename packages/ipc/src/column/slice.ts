import { sliceBits } from '../base/bits.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import { type Batch, Column } from './column.ts';
import { sliceOffsets } from './offsets.ts';
import { takeColumn } from './take.ts';

/** Returns `length` rows from `start`. The result shares the buffers of `source` where it can. */
export function sliceColumn(spec: ColumnSpec, source: Column, start: number, length: number): Column {
  if (length === source.length) return source;
  if (spec.layout === 'denseUnion') {
    const rows = new Int32Array(length).map((_, at) => start + at);
    return takeColumn(spec, source, rows);
  }
  const { offsets, values, children } = source;
  const { width } = spec;
  const end = start + length;
  const target = new Column(length);
  const sliceChildren = (from: number, to: number) =>
    spec.children.map((child, at) => sliceColumn(child, children[at]!, from, to - from));

  if (spec.layout === 'null') target.nullCount = length;
  else if (source.nullCount > 0) target.setValidity(sliceBits(source.validity, start, length));
  switch (spec.layout) {
    case 'bits':
      target.values = sliceBits(values, start, length);
      break;
    case 'fixed':
    case 'dictionary':
      target.values = values.subarray(start * width, end * width);
      target.dictionary = source.dictionary;
      break;
    case 'bytes':
      target.offsets = sliceOffsets(offsets, start, length);
      target.values = values.subarray(offsets[start], offsets[end]);
      break;
    case 'list':
      target.offsets = sliceOffsets(offsets, start, length);
      target.children = sliceChildren(offsets[start]!, offsets[end]!);
      break;
    case 'fixedList':
      target.children = sliceChildren(start * width, end * width);
      break;
    case 'sparseUnion':
      target.values = values.subarray(start, end);
      target.children = sliceChildren(start, end);
      break;
    case 'struct':
      target.children = sliceChildren(start, end);
      break;
  }
  return target;
}

export function sliceBatch(spec: TableSpec, batch: Batch, start: number, rows: number): Batch {
  if (rows === batch.rows) return batch;
  return { rows, columns: spec.columns.map((column, at) => sliceColumn(column, batch.columns[at]!, start, rows)) };
}
