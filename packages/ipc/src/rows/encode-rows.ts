import { Type } from 'apache-arrow';
import { checkBytes } from '../base/limits.ts';
import { type Batch, batchBytes } from '../column/column.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import { isJson } from '../values/json.ts';
import { BadValue, checkIsArray, errorAt, notARow } from './bad-value.ts';
import { BuildContext } from './build-context.ts';
import type { Builder } from './builder.ts';
import { DictionaryBuilder, IndexOverflow } from './dictionary-builder.ts';
import { BoolBuilder, BytesBuilder, FixedBuilder, NullBuilder } from './flat-builders.ts';
import { JsonBuilder } from './json-builder.ts';
import { isRecord } from './kind.ts';
import { FixedListBuilder, ListBuilder, MapBuilder } from './list-builders.ts';
import { Fields, StructBuilder } from './struct-builder.ts';
import { UnionBuilder } from './union-builder.ts';
import { checkValueCount, checkValueLimits } from './value-limits.ts';

/** Builders whose buffers grew past this size are not cached for the next call. */
const MAX_IDLE_BYTES = 2 ** 22;

function builderFor(spec: ColumnSpec, context: BuildContext): Builder {
  const build = (child: ColumnSpec) => builderFor(child, context);
  const first = spec.children[0]!;
  switch (spec.layout) {
    case 'null':
      return new NullBuilder(spec, context);
    case 'bits':
      return new BoolBuilder(spec, context);
    case 'fixed':
      return new FixedBuilder(spec, context);
    case 'bytes':
      return isJson(spec) ? new JsonBuilder(spec, context) : new BytesBuilder(spec, context);
    case 'list':
      return spec.type.typeId === Type.Map
        ? new MapBuilder(spec, context, build(first.children[0]!), build(first.children[1]!))
        : new ListBuilder(spec, context, build(first));
    case 'fixedList':
      return new FixedListBuilder(spec, context, build(first));
    case 'struct':
      return new StructBuilder(spec, context, spec.children.map(build));
    case 'sparseUnion':
    case 'denseUnion':
      return new UnionBuilder(spec, context, spec.children.map(build));
    case 'dictionary':
      return new DictionaryBuilder(spec, context, build(spec.dictionary!.values));
  }
}

interface TableBuilder {
  readonly fields: Fields;
  readonly context: BuildContext;
}

/**
 * The cached builder of each spec. It is removed while in use, because a getter on a row may call `encodeRows` again,
 * and it is put back only if it finished and is empty.
 */
const idle = new WeakMap<TableSpec, TableBuilder | undefined>();

function takeBuilder(spec: TableSpec): TableBuilder {
  const kept = idle.get(spec);
  idle.set(spec, undefined);
  if (kept) return kept;
  const context = new BuildContext();
  const builders = spec.columns.map((column) => builderFor(column, context));
  return { fields: new Fields('', builders), context };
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
function encodeRange(spec: TableSpec, rows: readonly unknown[], start: number, end: number): Batch | undefined {
  const builder = takeBuilder(spec);
  const { fields, context } = builder;
  context.beginBatch(rows);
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
export function encodeRows(spec: TableSpec, rows: readonly object[]): Batch[] {
  checkIsArray(rows);
  const total = checkValueCount(rows.length);
  const batches: Batch[] = [];
  let bytes = 0;
  for (let start = 0, size = total; start < total; ) {
    const batch = encodeRange(spec, rows, start, start + size);
    if (batch) {
      bytes = checkBytes(bytes + batchBytes(batch));
      batches.push(batch);
      start += size;
      size = Math.min(total - start, size + Math.ceil(size / 8));
    } else size >>>= 1;
  }
  return batches;
}
