import { Type } from 'apache-arrow';
import { allocateInts } from '../base/bytes.ts';
import { JournalError } from '../base/error.ts';
import { checkBytes, withinBudget } from '../base/limits.ts';
import { type Batch, batchBytes, type Column } from '../column/column.ts';
import { indicesWithNulls, packIndices } from '../column/indices.ts';
import { nullColumn } from '../column/nulls.ts';
import { EVERY_ROW, type RowFilter, reachableEntries, reachableIn } from '../column/reachable.ts';
import { sliceBatch } from '../column/slice.ts';
import { takeColumn } from '../column/take.ts';
import { usedIndices } from '../dictionary/prune.ts';
import { ValueSet } from '../dictionary/value-set.ts';
import { matchByName, unmatched } from '../schema/match.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import { describeType, EXTENSION_METADATA, EXTENSION_NAME, sameExtension, sameOuterType } from '../schema/types.ts';
import { widensTo, widerScalar } from '../schema/widening.ts';
import { describeNumber, numberConverter } from './numbers.ts';

/** Only the rows that `isReachable` accepts have to convert exactly. */
type Convert = (column: Column, isReachable: RowFilter) => Column;
type ConvertAll = (
  columns: readonly Column[],
  length: number,
  filterOf: (at: number) => RowFilter,
) => readonly Column[];

export interface ConformOptions {
  /**
   * Also converts numbers and times to narrower types, if every value is exact there. It is for a read that began before
   * a column was widened, and meets rows that were rewritten since.
   */
  readonly narrows?: boolean;
}

/** Where in a schema a conversion takes place. */
interface Scope extends ConformOptions {
  readonly isNested: boolean;
  /** An extension type defines its own storage, so nothing in it can be widened. */
  readonly isInExtension: boolean;
}

const inside = (scope: Scope): Scope => ({ ...scope, isNested: true });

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

function remedy(from: ColumnSpec, to: ColumnSpec, { isInExtension }: Scope): string {
  if (to.layout === 'null') return 'Give it a type with the evolveSchema option.';
  const wider = isInExtension ? undefined : widerScalar(to.type, from.type);
  if (!wider) return 'Cast it first.';
  return `Cast it first, or let the column grow to ${describeType(wider)} with the widenTypes option (--widen-types).`;
}

/** Whether a column says nothing about its type, so that it converts to any other. */
export function holdsOnlyNulls(column: Column, isNested: boolean): boolean {
  return column.nullCount === column.length && (column.length > 0 || isNested);
}

/** The converter between incompatible types. It accepts a column that holds only nulls, and throws for any other. */
function onlyNulls(from: ColumnSpec, to: ColumnSpec, scope: Scope): Convert {
  return (column) => {
    if (from.layout === 'null' || holdsOnlyNulls(column, scope.isNested)) return nullColumn(to, column.length);
    const cause = `Column "${to.path}" is ${describe(from)}, but the journal has ${describe(to)}.`;
    throw mismatch(`${cause} ${remedy(from, to, scope)}`);
  };
}

function convertNumbers(from: ColumnSpec, to: ColumnSpec): Convert {
  const convert = numberConverter(from, to);
  return (column, isReachable) => {
    const values = convert(column.values, column.length, (row) => {
      if (!column.isValid(row) || !isReachable(row)) return;
      const value = `${describeNumber(from, column.values, row)} (${describeType(from.type)})`;
      const cause = `Column "${to.path}" holds ${value}, which ${describeType(to.type)} cannot hold exactly.`;
      throw mismatch(`${cause} Round the value, or use a column of its own type.`);
    });
    return Object.assign(column.derive(), { values });
  };
}

function buildDictionary(from: ColumnSpec, to: ColumnSpec, scope: Scope): Convert {
  const { values: valueSpec, capacity } = to.dictionary!;
  const convertValues = converter(from, valueSpec, inside(scope));
  return (column, isReachable) => {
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
    const values = takeColumn(from, column, Int32Array.from(firstRows));
    const isUsed = reachableEntries(column, indices, values.length, isReachable);
    encoded.dictionary = { values: convertValues(values, isUsed) };
    return Object.assign(encoded, { length, nullCount, validity, values: packIndices(to, indices) });
  };
}

function convertDictionary(from: ColumnSpec, to: ColumnSpec, scope: Scope): Convert {
  const source = from.dictionary!;
  const target = to.dictionary!;
  const convertValues = converter(source.values, target.values, inside(scope));
  if (convertValues === keep && sameOuterType(from.type, to.type)) return keep;
  return (column, isReachable) => {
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
    // An ordered dictionary is stored whole, so its unused values count too.
    const isKeptWhole = target.isOrdered && !scope.narrows;
    const isUsed = isKeptWhole ? EVERY_ROW : reachableEntries(column, indices, values.length, isReachable);
    converted.dictionary = { values: convertValues(values, isUsed) };
    return converted;
  };
}

function convertChildren(from: ColumnSpec, convertAll: ConvertAll): Convert {
  if (convertAll === keepAll) return keep;
  return (column, isReachable) => {
    const children = convertAll(column.children, column.length, (at) => reachableIn(from, column, at, isReachable));
    return Object.assign(column.derive(), { children });
  };
}

/** Pairs children by index, where their names carry no meaning: the items of a list, or the key and value of a map. */
function byIndex(from: ColumnSpec, to: ColumnSpec, scope: Scope, convert = converter): Convert {
  const converters = to.children.map((child, at) => convert(from.children[at]!, child, inside(scope)));
  if (converters.every((each) => each === keep)) return keep;
  return convertChildren(from, (columns, _, filterOf) =>
    converters.map((each, at) => each(columns[at]!, filterOf(at))),
  );
}

function byName(from: readonly ColumnSpec[], to: readonly ColumnSpec[], scope: Scope): ConvertAll {
  const matches = matchByName(to, from);
  const [extra] = unmatched(from, matches);
  if (extra) {
    const advice = 'Leave it out, or add it with the evolveSchema option.';
    return () => {
      throw mismatch(`Column "${extra.path}" is not in the journal's schema. ${advice}`);
    };
  }
  const converters = to.map((spec, at) => from[matches[at]!] && converter(from[matches[at]!]!, spec, scope));
  if (converters.every((each, at) => each === keep && matches[at] === at)) return keepAll;
  return (columns, length, filterOf) =>
    to.map((spec, at) => {
      const convert = converters[at];
      if (convert) return convert(columns[matches[at]!]!, filterOf(matches[at]!));
      if (spec.nullable) return nullColumn(spec, length);
      throw mismatch(`Column "${spec.path}" is missing, and is not nullable in the journal. Add it to the data.`);
    });
}

function losslessConverter(from: ColumnSpec, to: ColumnSpec, scope: Scope): Convert | undefined {
  const areExtensions = from.metadata.has(EXTENSION_NAME) && to.metadata.has(EXTENSION_NAME);
  if (areExtensions && !sameExtension(from.metadata, to.metadata)) return undefined;
  if (from.layout === 'null') return to.layout === 'null' ? keep : undefined;
  // The journal cannot know where the values of an unordered column belong in an ordered dictionary.
  if (to.dictionary?.isOrdered && !from.dictionary?.isOrdered) return undefined;
  if (to.dictionary) return from.dictionary ? convertDictionary(from, to, scope) : buildDictionary(from, to, scope);
  if (from.dictionary) {
    const { values } = from.dictionary;
    const convertValues = converter(values, to, scope);
    return (column, isReachable) =>
      convertValues(takeColumn(values, column.dictionary!.values, indicesWithNulls(from, column)), isReachable);
  }
  if (from.layout !== to.layout) return undefined;
  if (to.layout === 'bytes') return from.isText === to.isText ? keep : undefined;
  const isMap = to.type.typeId === Type.Map;
  if (to.layout === 'list' && !isMap && from.type.typeId !== Type.Map) return byIndex(from, to, scope);
  if (!sameOuterType(from.type, to.type)) {
    const converts = widensTo(from.type, to.type) || (scope.narrows && widensTo(to.type, from.type));
    return converts ? convertNumbers(from, to) : undefined;
  }
  if (to.layout === 'struct') return convertChildren(from, byName(from.children, to.children, inside(scope)));
  if (isMap) return byIndex(from, to, scope, (entries, target) => byIndex(entries, target, scope));
  if (to.childOfTypeId && to.children.some((child, at) => child.name !== from.children[at]!.name)) return undefined;
  return byIndex(from, to, scope);
}

function converter(from: ColumnSpec, to: ColumnSpec, outer: Scope): Convert {
  const scope = to.metadata.has(EXTENSION_NAME) ? { ...outer, isInExtension: true } : outer;
  const convert = losslessConverter(from, to, scope);
  if (!convert) return onlyNulls(from, to, scope);
  if (convert === keep) return keep;
  return (column, isReachable) =>
    holdsOnlyNulls(column, false) ? nullColumn(to, column.length) : convert(column, isReachable);
}

/**
 * Returns a function that converts a batch of `from` to the columns and types of `to`, or throws `SCHEMA_MISMATCH`. It
 * splits a batch that has more distinct values than a dictionary of `to` can address. It does not check nullability.
 */
export function conformer(
  from: TableSpec,
  to: TableSpec,
  { narrows = false }: ConformOptions = {},
): (batch: Batch) => Batch[] {
  const scope = { narrows, isNested: false, isInExtension: false };
  const convertAll = from === to ? keepAll : byName(from.columns, to.columns, scope);
  if (convertAll === keepAll) return (batch) => [batch];
  return function conform(batch): Batch[] {
    try {
      return [
        { rows: batch.rows, columns: withinBudget(() => convertAll(batch.columns, batch.rows, () => EVERY_ROW)) },
      ];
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
