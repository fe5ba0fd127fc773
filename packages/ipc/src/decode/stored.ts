import { MessageHeader } from 'apache-arrow/fb/message-header';
import { bitmapBytes } from '../base/bits.ts';
import { viewAs } from '../base/bytes.ts';
import { malformed } from '../base/error.ts';
import { type Batch, Column, type DictionaryValues } from '../column/column.ts';
import { narrow } from '../column/offsets.ts';
import { fromViews, VIEW_BYTES } from '../column/views.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';
import { BodyReader, dictionaryIdOf, readMessage } from './message.ts';

/** The current dictionaries, by id. */
export type Dictionaries = (DictionaryValues | undefined)[];

function expect(spec: ColumnSpec, actual: number, expected: number): void {
  if (actual !== expected) throw malformed(`the buffers of column "${spec.path}" do not fit its rows`);
}

function decodeOffsets(spec: ColumnSpec, bodyReader: BodyReader, column: Column): number {
  const stored = bodyReader.nextBuffer();
  column.offsets = spec.addressing === 'int64' ? narrow(stored) : viewAs(Int32Array, stored);
  expect(spec, column.offsets.length, column.length + (spec.childOfTypeId ? 0 : 1));
  return column.offsets[column.length] ?? 0;
}

/**
 * Decodes a column that `Message` encoded and whose checksum has been verified, so it checks sizes but not each row.
 * The column shares the memory of the body.
 */
export function decodeColumn(
  spec: ColumnSpec,
  bodyReader: BodyReader,
  dictionaries: Dictionaries,
  length: number,
): Column {
  const column = new Column(bodyReader.nextNode());
  if (length >= 0) expect(spec, column.length, length);
  const { layout, width, children } = spec;
  const rows = column.length;
  column.nullCount = bodyReader.nullCount;
  if (layout === 'null') return column;
  let childRows = layout === 'fixedList' ? rows * width : rows;
  if (!spec.childOfTypeId) {
    column.validity = bodyReader.nextBuffer();
    expect(spec, column.validity.length, column.nullCount > 0 ? bitmapBytes(rows) : 0);
  }
  if (spec.addressing === 'view') {
    const views = bodyReader.nextBuffer();
    expect(spec, views.length, rows * VIEW_BYTES);
    fromViews(spec, column, views, [bodyReader.nextBuffer()]);
  } else if (layout === 'bytes') {
    const size = decodeOffsets(spec, bodyReader, column);
    column.values = bodyReader.nextBuffer();
    expect(spec, column.values.length, size);
  } else if (layout === 'list') childRows = decodeOffsets(spec, bodyReader, column) >>> 0;
  else if (layout !== 'struct' && layout !== 'fixedList') {
    column.values = bodyReader.nextBuffer();
    expect(spec, column.values.length, layout === 'bits' ? bitmapBytes(rows) : rows * width);
  }
  if (layout === 'denseUnion') {
    decodeOffsets(spec, bodyReader, column);
    childRows = -1;
  }
  if (spec.dictionary) {
    column.dictionary = dictionaries[spec.dictionary.id];
    if (!column.dictionary) throw malformed(`column "${spec.path}" lacks its dictionary`);
  }
  if (children.length > 0)
    column.children = children.map((child) => decodeColumn(child, bodyReader, dictionaries, childRows));
  return column;
}

/**
 * Decodes consecutive dictionary and record batch messages that we wrote. It stores each dictionary in `dictionaries`.
 */
export function decodeMessages(
  spec: TableSpec,
  bytes: Uint8Array,
  start: number,
  end: number,
  dictionaries: Dictionaries = [],
): Batch[] {
  const batches: Batch[] = [];
  for (let position = start; position < end; ) {
    const message = readMessage(bytes, position);
    if (!message) throw malformed('a message is missing');
    position = message.bodyStart + message.bodyBytes;
    if (position > end) throw malformed('a message runs past its end');
    const bodyReader = new BodyReader(message).setBody(bytes, message.bodyStart, message.bodyBytes);
    const { rows } = bodyReader;
    if (message.type === MessageHeader.RecordBatch) {
      batches.push({
        rows,
        columns: spec.columns.map((column) => decodeColumn(column, bodyReader, dictionaries, rows)),
      });
      continue;
    }
    const dictionary = spec.dictionaries[dictionaryIdOf(message)];
    if (!dictionary) throw malformed('a dictionary belongs to no column');
    dictionaries[dictionary.id] = { values: decodeColumn(dictionary.values, bodyReader, dictionaries, rows) };
  }
  return batches;
}
