import { checkBytes } from '../base/limits.ts';
import { type Batch, batchBytes } from '../column/column.ts';
import type { TableSpec } from '../schema/spec.ts';
import { BadValue, checkIsArray, errorAt, notARow } from './bad-value.ts';
import { BuildContext } from './build-context.ts';
import { builderFor } from './builder-for.ts';
import { IndexOverflow } from './dictionary-builder.ts';
import { isRecord } from './kind.ts';
import { DEFAULT_RULES, type RowRules } from './rules.ts';
import { checkEncodedSize } from './size-limit.ts';
import { Fields } from './struct-builder.ts';
import { checkValueCount, checkValueLimits } from './value-limits.ts';

/** Builders whose buffers grew past this size are not cached for the next call. */
const MAX_IDLE_BYTES = 2 ** 22;
/** From this many rows times columns, a batch is measured before any of it is built. */
const MEASURE_FROM_CELLS = 2 ** 23;

interface TableBuilder {
  readonly fields: Fields;
  readonly context: BuildContext;
  readonly widens: boolean;
}

/**
 * The cached builder of each spec. It is removed while in use, because a getter on a row may call `encodeRows` again,
 * and it is put back only if it finished and is empty.
 */
const idle = new WeakMap<TableSpec, TableBuilder | undefined>();

function takeBuilder(spec: TableSpec, widens: boolean): TableBuilder {
  const kept = idle.get(spec);
  idle.set(spec, undefined);
  if (kept?.widens === widens) return kept;
  const context = new BuildContext();
  const builders = spec.columns.map((column) => builderFor(column, context, widens ? 'on' : 'off'));
  return { fields: new Fields('', spec.columns, builders), context, widens };
}

function appendRange(fields: Fields, rows: readonly unknown[], start: number, end: number): void {
  let row = start;
  try {
    for (; row < end; row++) {
      const record = rows[row];
      if (!isRecord(record)) throw notARow(row, record);
      fields.append(record, row - start);
    }
  } catch (thrown) {
    // A cyclic value first shows as a mismatch at the schema's deepest level. Report the cycle, since no schema would
    // help.
    if (thrown instanceof BadValue) checkValueLimits(rows, row, row + 1);
    throw errorAt(row, thrown);
  }
}

/** Returns undefined if the rows have more distinct values than the index type of a dictionary can address. */
function encodeRange(
  spec: TableSpec,
  rows: readonly unknown[],
  start: number,
  end: number,
  widens: boolean,
): Batch | undefined {
  const measure = () => checkEncodedSize(spec.columns, rows, start, end);
  const isMeasured = (end - start) * spec.columns.length >= MEASURE_FROM_CELLS;
  if (isMeasured) measure();
  const builder = takeBuilder(spec, widens);
  const { fields, context } = builder;
  context.beginBatch(isMeasured ? undefined : measure);
  appendRange(fields, rows, start, end);
  try {
    const columns = fields.finish();
    context.endBatch();
    if (context.bytes <= MAX_IDLE_BYTES) idle.set(spec, builder);
    return { rows: end - start, columns };
  } catch (thrown) {
    if (thrown instanceof IndexOverflow && end - start > 1) return undefined;
    throw errorAt(start, thrown);
  }
}

/**
 * Encodes plain objects without loss, or throws an error that names the row and the column. The batches own their
 * memory. It returns no batch for no rows, and more than one only if the index type of a dictionary would overflow.
 */
export function encodeRows(
  spec: TableSpec,
  rows: readonly object[],
  { widens }: Pick<RowRules, 'widens'> = DEFAULT_RULES,
  from = 0,
  to?: number,
): Batch[] {
  checkIsArray(rows);
  const end = checkValueCount(to ?? rows.length);
  const batches: Batch[] = [];
  let bytes = 0;
  for (let start = from, size = end - from; start < end; ) {
    const batch = encodeRange(spec, rows, start, start + size, widens);
    if (batch) {
      bytes = checkBytes(bytes + batchBytes(batch));
      batches.push(batch);
      start += size;
      size = Math.min(end - start, size + Math.ceil(size / 8));
    } else size >>>= 1;
  }
  return batches;
}
