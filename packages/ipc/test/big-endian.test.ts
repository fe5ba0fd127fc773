import * as arrow from 'apache-arrow';
import { Endianness } from 'apache-arrow/fb/endianness';
import { Schema } from 'apache-arrow/fb/schema';
import { expect, test, vi } from 'vitest';
import { BodyReader, END_OF_STREAM, readMessage, TableSpec } from '../src/index.ts';
import { rowsOf, streamOf, take } from './support/codec.ts';
import { splitMessages } from './support/messages.ts';
import { randomBatch } from './support/model.ts';
import { seeded } from './support/random.ts';
import { field, schemaOf } from './support/tables.ts';

function bigEndianSchema(spec) {
  const { endSchema } = Schema;
  vi.spyOn(Schema, 'endSchema').mockImplementationOnce((builder) => {
    Schema.addEndianness(builder, Endianness.Big);
    return endSchema(builder);
  });
  return new TableSpec(spec.columns).message;
}

/** Reverses numbers of the given widths, over and over, through a buffer. */
const numbers =
  (...widths) =>
  (buffer) => {
    for (let at = 0, turn = 0; at < buffer.length; at += widths[turn++ % widths.length])
      buffer.subarray(at, at + widths[turn % widths.length]).reverse();
  };
const bytes = numbers(1);
function views(buffer) {
  for (let at = 0; at < buffer.length; at += 16) {
    if (buffer[at] > 12 || buffer[at + 1] > 0) numbers(4)(buffer.subarray(at + 8, at + 16));
    buffer.subarray(at, at + 4).reverse();
  }
}

test.each([
  [new arrow.Decimal(0, 38), [bytes, numbers(16)]],
  [new arrow.Decimal(0, 76, 256), [bytes, numbers(32)]],
  [new arrow.Float16(), [bytes, numbers(2)]],
  [new arrow.FixedSizeBinary(8), [bytes, bytes]],
  [new arrow.IntervalDayTime(), [bytes, numbers(4)]],
  [new arrow.IntervalMonthDayNano(), [bytes, numbers(4, 4, 8)]],
  [new arrow.Utf8View(), [bytes, views, bytes]],
  [new arrow.LargeList(field('item', new arrow.Int16())), [bytes, numbers(8), bytes, numbers(2)]],
  [new arrow.DenseUnion([0], [field('x', new arrow.Int64())]), [bytes, numbers(4), bytes, numbers(8)]],
  [new arrow.Dictionary(new arrow.Utf8(), new arrow.Int16()), [bytes, numbers(4), bytes, bytes, numbers(2)]],
])('big-endian %s has the same values, and the input is left as it was', async (type, swaps) => {
  const { batch, rows } = randomBatch(seeded(1), schemaOf(type), 40);
  const input = take(batch);
  const messages = splitMessages(await streamOf(input)).slice(1);
  const buffers = messages.flatMap((message) => {
    const metadata = readMessage(message, 0);
    const reader = new BodyReader(metadata).setBody(message, metadata.bodyStart, metadata.bodyBytes);
    return Array.from({ length: reader.bufferCount }, () => reader.nextBuffer());
  });
  expect(buffers).toHaveLength(swaps.length);
  for (const [at, swap] of swaps.entries()) swap(buffers[at]);
  const stream = Buffer.concat([bigEndianSchema(input.spec), ...messages, END_OF_STREAM]);
  const before = Buffer.from(stream);
  expect(rowsOf(take(stream))).toEqual(rows);
  expect(stream).toEqual(before);
});
