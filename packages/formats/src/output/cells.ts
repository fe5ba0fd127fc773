import { type Column, type ColumnSpec, hasJson, InputReader, indicesOf } from '@arrow-journal/ipc';
import { type RecordBatch, Type } from 'apache-arrow';
import { scalarText, type ValueText } from './scalars.ts';
import { jsonString, terminalSafe } from './terminal.ts';

/** Returns the text of a column's value in `row`, or null if the value is null. */
export type CellText = (row: number) => string | null;

/** Formats a column with `textOf`, after resolving dictionaries and unions to the columns that hold the values. */
function resolved(spec: ColumnSpec, column: Column, textOf: (spec: ColumnSpec, column: Column) => ValueText): CellText {
  const { dictionary, childOfTypeId } = spec;
  if (childOfTypeId) {
    const members = spec.children.map((child, at) => resolved(child, column.children[at]!, textOf));
    const isDense = spec.layout === 'denseUnion';
    return (row) => members[childOfTypeId[column.values[row]!]!]!(isDense ? column.offsets[row]! : row);
  }
  if (column.nullCount === column.length) return () => null;
  let text: CellText;
  if (dictionary) {
    const indices = indicesOf(spec, column);
    const values = resolved(dictionary.values, column.dictionary!.values, textOf);
    text = (row) => values(indices[row]!);
  } else text = textOf(spec, column);
  return column.nullCount === 0 ? text : (row) => (column.isValid(row) ? text(row) : null);
}

/** Joins the text of the items of each row of a list. */
function itemsText({ layout, width }: ColumnSpec, { offsets }: Column, item: ValueText, brackets: string): ValueText {
  return (row) => {
    const start = layout === 'list' ? offsets[row]! : row * width;
    const end = layout === 'list' ? offsets[row + 1]! : start + width;
    let text = brackets[0]!;
    for (let at = start; at < end; at++) text += at > start ? `,${item(at)}` : item(at);
    return text + brackets[1];
  };
}

/** Formats a map as an object if its keys are text, and otherwise as an array of pairs. */
function mapJson(spec: ColumnSpec, column: Column): ValueText {
  const { children } = spec.children[0]!;
  const [key, value] = children.map((child, at) => jsonText(child, column.children[0]!.children[at]!));
  return (children[0]!.dictionary?.values ?? children[0]!).isText
    ? itemsText(spec, column, (at) => `${key!(at)}:${value!(at)}`, '{}')
    : itemsText(spec, column, (at) => `[${key!(at)},${value!(at)}]`, '[]');
}

/** Formats the rows of `columns` as JSON objects. */
export function objectJson(specs: readonly ColumnSpec[], columns: readonly Column[]): ValueText {
  const keys = specs.map(({ name }, at) => `${at > 0 ? ',' : ''}${jsonString(name)}:`);
  const members = specs.map((spec, at) => jsonText(spec, columns[at]!));
  return (row) => {
    let text = '{';
    for (let at = 0; at < members.length; at++) text += keys[at]! + members[at]!(row);
    return `${text}}`;
  };
}

/** The value of a json column. Another Arrow writer may have put any text there, which then stays a string. */
function jsonOnOneLine(text: string): string {
  try {
    JSON.parse(text);
  } catch {
    return jsonString(text);
  }
  // In valid JSON, these characters occur only between tokens.
  return terminalSafe(text.replace(/[\t\n\r] */g, ''));
}

function valueJson(spec: ColumnSpec, column: Column): ValueText {
  const { typeId } = spec.type;
  if (typeId === Type.Struct) return objectJson(spec.children, column.children);
  if (typeId === Type.Map) return mapJson(spec, column);
  if (spec.children.length > 0) return itemsText(spec, column, jsonText(spec.children[0]!, column.children[0]!), '[]');
  const text = scalarText(spec, column);
  if (typeId === Type.Int || typeId === Type.Decimal || typeId === Type.Bool) return text;
  if (hasJson([spec])) return (row) => jsonOnOneLine(text(row));
  if (spec.isText) return (row) => jsonString(text(row));
  if (typeId !== Type.Float) return (row) => `"${text(row)}"`;
  // NaN and the infinities become strings, because JSON has no number for them.
  return (row) => {
    const number = text(row);
    return number.charCodeAt(number.length - 1) > 0x39 ? `"${number}"` : number;
  };
}

function jsonText(spec: ColumnSpec, column: Column): ValueText {
  const text = resolved(spec, column, valueJson);
  return (row) => text(row) ?? 'null';
}

/** Formats values for a CSV field or a table cell: nested values as JSON, and others as plain text. */
export function cellText(spec: ColumnSpec, column: Column): CellText {
  return resolved(spec, column, (each, values) =>
    each.layout === 'struct' || each.children.length > 0 ? valueJson(each, values) : scalarText(each, values),
  );
}

/** Returns one function for each column of `batch`, which gives the exact text of a cell. */
export function cellFormatters(batch: RecordBatch, { terminal = false } = {}): CellText[] {
  const { spec, batches } = new InputReader().read(batch)[0]!;
  return spec.columns.map((column, at) => {
    const text = cellText(column, batches[0]!.columns[at]!);
    if (!terminal) return text;
    return (row) => {
      const cell = text(row);
      return cell && terminalSafe(cell);
    };
  });
}
