import { type Batch, type Column, type ColumnSpec, indicesOf, sliceBatch, type TableSpec } from '@arrow-journal/ipc';
import { BATCH_BYTES, moderateSlices } from '../arrow/batch-cutter.ts';

/** About how many bytes columns gain when their dictionaries are decoded. */
function growthOf(specs: readonly ColumnSpec[], columns: readonly Column[]): number {
  let bytes = 0;
  for (const [at, spec] of specs.entries()) {
    const column = columns[at]!;
    const values = column.dictionary?.values;
    if (!values) bytes += growthOf(spec.children, column.children);
    else if (spec.dictionary!.values.layout === 'bytes' && values.length > 0) {
      const indices = indicesOf(spec, column);
      for (const index of indices) bytes += values.offsets[index + 1]! - values.offsets[index]!;
    } else {
      const allBytes = values.byteLength + growthOf([spec.dictionary!.values], [values]);
      bytes += (allBytes * column.length) / Math.max(1, values.length);
    }
  }
  return bytes;
}

function* halves(spec: TableSpec, batch: Batch): Generator<Batch, void> {
  if (batch.rows === 1 || growthOf(spec.columns, batch.columns) <= BATCH_BYTES) return yield batch;
  const half = batch.rows >>> 1;
  yield* halves(spec, sliceBatch(spec, batch, 0, half));
  yield* halves(spec, sliceBatch(spec, batch, half, batch.rows - half));
}

/** Like `moderateSlices`, for slices that stay moderate when their dictionaries are decoded. */
export function* decodedSlices(spec: TableSpec, batch: Batch): Generator<Batch, void> {
  for (const slice of moderateSlices(spec, batch)) yield* halves(spec, slice);
}
