import { Type } from 'apache-arrow';
import { allocate, allocateInts } from '../base/bytes.ts';
import { JournalError } from '../base/error.ts';
import { checkBytes, withinBudget } from '../base/limits.ts';
import { type Batch, batchBytes, type Column } from '../column/column.ts';
import { indicesWithNulls, packIndices } from '../column/indices.ts';
import { nullColumn } from '../column/nulls.ts';
import { sliceBatch } from '../column/slice.ts';
import { takeColumn } from '../column/take.ts';
import { usedIndices } from '../dictionary/prune.ts';
import { ValueSet } from '../dictionary/value-set.ts';
import { matchByName, unmatched } from '../schema/match.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import {
  describeType,
  EXTENSION_METADATA,
  EXTENSION_NAME,
  parametersOf,
  sameExtension,
  sameOuterType,
} from '../schema/types.ts';

type Convert = (column: Column) => Column;
type ConvertAll = (columns: readonly Column[], length: number) => readonly Column[];

const keep: Convert = (column) => column;
const keepAll: ConvertAll = (columns) => columns;

/** Thrown when there are more distinct values than the journal's index type can address. Fewer rows may fit. */
class IndexOverflow extends Error {}

function mismatch(message: string): JournalError {
  return new JournalError('SCHEMA_MISMATCH', message);
}

function describe({ type, metadata }: ColumnSpec): string {
  const extension = metadata.get(EXTENSION_NAME);
  if (extension === undefined) return describeType(type);
  const parameters = metadata.get(EXTENSION_METADATA)?.slice(0, 200);
  return `${extension}${parameters ? ` ${parameters}` : ''} (${describeType(type)})`;
}

/** The converter between incompatible types. It accepts a column that holds only nulls, and throws for any other. */
function onlyNulls(from: ColumnSpec, to: ColumnSpec, isNested: boolean): Convert {
  return (column) => {
    const isAllNull = column.nullCount === column.length && (column.length > 0 || isNested);
    if (from.layout === 'null' || isAllNull) return nullColumn(to, column.length);
    const advice = to.layout === 'null' ? 'Give it a type with the evolveSchema option.' : 'Cast it first.';
    throw mismatch(
      `Column "${to.path}" is ${describe(from)}, which does not convert without loss to the journal's ` +
        `${describe(to)}. ${advice}`,
    );
  };
}

function widenIntegers(from: ColumnSpec, to: ColumnSpec): Convert | undefined {
  const { isSigned } = parametersOf(from.type);
  if (from.width >= to.width || (isSigned && !parametersOf(to.type).isSigned)) return undefined;
  return (column) => {
    const source = column.values;
    const values = allocate(column.length * to.width);
    for (let row = 0; row < column.length; row++) {
      const sign = isSigned && source[(row + 1) * from.width - 1]! > 127 ? 0xff : 0;
      for (let byte = 0; byte < to.width; byte++) {
        values[row * to.width + byte] = byte < from.width ? source[row * from.width + byte]! : sign;
      }
    }
    return Object.assign(column.derive(), { values });
  };
}

function buildDictionary(from: ColumnSpec, to: ColumnSpec): Convert {
  const { values: valueSpec, capacity } = to.dictionary!;
  const convertValues = converter(from, valueSpec, true);
  return (column) => {
    const set = new ValueSet();
    const indices = allocateInts(column.length);
    const firstRows: number[] = [];
    for (let row = 0; row < column.length; row++) {
      if (!column.isValid(row)) continue;
      indices[row] = set.add(from, column, row);
      if (set.size > capacity) throw new IndexOverflow(to.path);
      if (set.size > firstRows.length) firstRows.push(row);
    }
    const encoded = nullColumn(to, 0);
    const { length, nullCount, validity } = column;
    encoded.dictionary = { values: convertValues(takeColumn(from, column, Int32Array.from(firstRows))) };
    return Object.assign(encoded, { length, nullCount, validity, values: packIndices(to, indices) });
  };
}

function convertDictionary(from: ColumnSpec, to: ColumnSpec): Convert {
  const source = from.dictionary!;
  const target = to.dictionary!;
  const convertValues = converter(source.values, target.values, true);
  if (convertValues === keep && sameOuterType(from.type, to.type)) return keep;
  return (column) => {
    const converted = column.derive();
    let { values } = column.dictionary!;
    if (values.length > target.capacity) {
      const pruned = usedIndices(from, column, values.length);
      if (pruned.used.length > target.capacity) throw new IndexOverflow(to.path);
      converted.values = pruned.values;
      values = takeColumn(source.values, values, pruned.used);
    }
    const indices = indicesWithNulls(from, converted).map((index) => Math.max(0, index));
    converted.values = packIndices(to, indices);
    converted.dictionary = { values: convertValues(values) };
    return converted;
  };
}

function convertChildren(convertAll: ConvertAll): Convert {
  if (convertAll === keepAll) return keep;
  return (column) => Object.assign(column.derive(), { children: convertAll(column.children, column.length) });
}

/** Pairs children by index, where their names carry no meaning: the items of a list, or the key and value of a map. */
function byIndex(from: ColumnSpec, to: ColumnSpec, convert = converter): Convert {
  const converters = to.children.map((child, at) => convert(from.children[at]!, child, true));
  if (converters.every((each) => each === keep)) return keep;
  return convertChildren((columns) => converters.map((each, at) => each(columns[at]!)));
}

function byName(from: readonly ColumnSpec[], to: readonly ColumnSpec[], isNested: boolean): ConvertAll {
  const matches = matchByName(to, from);
  const [extra] = unmatched(from, matches);
  if (extra) {
    const advice = 'Leave it out, or add it with the evolveSchema option.';
    return () => {
      throw mismatch(`Column "${extra.path}" is not in the journal's schema. ${advice}`);
    };
  }
  const converters = to.map((spec, at) => from[matches[at]!] && converter(from[matches[at]!]!, spec, isNested));
  if (converters.every((each, at) => each === keep && matches[at] === at)) return keepAll;
  return (columns, length) =>
    to.map((spec, at) => {
      const convert = converters[at];
      if (convert) return convert(columns[matches[at]!]!);
      if (spec.nullable) return nullColumn(spec, length);
      throw mismatch(`Column "${spec.path}" is missing, and is not nullable in the journal. Add it to the data.`);
    });
}

function losslessConverter(from: ColumnSpec, to: ColumnSpec, isNested: boolean): Convert | undefined {
  const areExtensions = from.metadata.has(EXTENSION_NAME) && to.metadata.has(EXTENSION_NAME);
  if (areExtensions && !sameExtension(from.metadata, to.metadata)) return undefined;
  if (from.layout === 'null') return to.layout === 'null' ? keep : undefined;
  // The journal cannot know where the values of an unordered column belong in an ordered dictionary.
  if (to.dictionary?.isOrdered && !from.dictionary?.isOrdered) return undefined;
  if (to.dictionary) return from.dictionary ? convertDictionary(from, to) : buildDictionary(from, to);
  if (from.dictionary) {
    const { values } = from.dictionary;
    const convertValues = converter(values, to, isNested);
    return (column) => convertValues(takeColumn(values, column.dictionary!.values, indicesWithNulls(from, column)));
  }
  if (from.layout !== to.layout) return undefined;
  if (to.layout === 'bytes') return from.isText === to.isText ? keep : undefined;
  const isMap = to.type.typeId === Type.Map;
  if (to.layout === 'list' && !isMap && from.type.typeId !== Type.Map) return byIndex(from, to);
  if (!sameOuterType(from.type, to.type)) {
    return from.type.typeId === Type.Int && to.type.typeId === Type.Int ? widenIntegers(from, to) : undefined;
  }
  if (to.layout === 'struct') return convertChildren(byName(from.children, to.children, true));
  if (isMap) return byIndex(from, to, (entries, target) => byIndex(entries, target));
  if (to.childOfTypeId && to.children.some((child, at) => child.name !== from.children[at]!.name)) return undefined;
  return byIndex(from, to);
}

function converter(from: ColumnSpec, to: ColumnSpec, isNested: boolean): Convert {
  const convert = losslessConverter(from, to, isNested);
  if (!convert) return onlyNulls(from, to, isNested);
  if (convert === keep) return keep;
  return (column) =>
    column.length > 0 && column.nullCount === column.length ? nullColumn(to, column.length) : convert(column);
}

/**
 * Returns a function that converts a batch of `from` to the columns and types of `to`, or throws `SCHEMA_MISMATCH`. It
 * splits a batch that has more distinct values than a dictionary of `to` can address. It does not check nullability.
 */
export function conformer(from: TableSpec, to: TableSpec): (batch: Batch) => Batch[] {
  const convertAll = from === to ? keepAll : byName(from.columns, to.columns, false);
  if (convertAll === keepAll) return (batch) => [batch];
  return function conform(batch): Batch[] {
    try {
      return [{ rows: batch.rows, columns: withinBudget(() => convertAll(batch.columns, batch.rows)) }];
    } catch (error) {
      if (!(error instanceof IndexOverflow)) throw error;
      if (batch.rows <= 1) {
        throw mismatch(
          `One row of column "${error.message}" has more distinct values than its index type can address.`,
        );
      }
      const half = batch.rows >>> 1;
      return [sliceBatch(from, batch, 0, half), sliceBatch(from, batch, half, batch.rows - half)].flatMap(conform);
    }
  };
}

/** Conforms batches one at a time. Throws `TOO_LARGE` once their total size exceeds the limit of one append. */
export function* conformEach(from: TableSpec, to: TableSpec, batches: readonly Batch[]): Generator<Batch> {
  const conform = conformer(from, to);
  let bytes = 0;
  for (const given of batches) {
    for (const batch of conform(given)) {
      bytes = checkBytes(bytes + batchBytes(batch));
      yield batch;
    }
  }
}
