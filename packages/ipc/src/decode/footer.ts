import { malformed } from '../base/error.ts';
import type { FileFooter, MessageLocation } from '../encode/footer.ts';
import { Flatbuffer, readInt32 } from '../framing/flatbuffer.ts';
import { FILE_MAGIC } from '../framing/frame.ts';
import { TableSpec } from '../schema/spec.ts';
import { truncated } from './message.ts';
import { decodeMetadata, decodeSchema, type WireSchema } from './schema.ts';

/** The size of a file's trailer: the length of the footer, then the magic bytes. */
export const FILE_END_BYTES = 10;

export function hasFileMagic(bytes: Uint8Array, position: number): boolean {
  return FILE_MAGIC.subarray(0, 6).every((byte, at) => bytes[position + at] === byte);
}

/** The size of the footer and the trailer together. `tail` is the last bytes of the file. */
export function footerBytes(tail: Uint8Array): number {
  if (tail.length < FILE_END_BYTES || !hasFileMagic(tail, tail.length - 6))
    throw truncated('before the footer of the file');
  const length = readInt32(tail, tail.length - FILE_END_BYTES);
  if (length <= 0) throw malformed('its footer has an impossible length');
  return length + FILE_END_BYTES;
}

export function decodeFileFooter(tail: Uint8Array): FileFooter & { wire: WireSchema } {
  const start = tail.length - footerBytes(tail);
  if (start < 0) throw malformed('its footer is longer than the file');
  const buffer = new Flatbuffer(tail, start, tail.length - FILE_END_BYTES);
  const { root } = buffer;
  const readLocation = (at: number): MessageLocation => ({
    position: buffer.int64At(at),
    metadataBytes: buffer.int32At(at + 8),
    bodyBytes: buffer.int64At(at + 16),
  });
  const { fields, metadata, wire } = decodeSchema(buffer, buffer.follow(root, 1));
  let spent = 0;
  const spend = (text: string) => {
    spent += text.length + 1;
    if (spent > tail.length) throw malformed('its footer holds more metadata than it has room for');
    return text;
  };
  return {
    spec: new TableSpec(fields, metadata),
    wire,
    dictionaries: buffer.map(root, 2, 24, readLocation),
    batches: buffer.map(root, 3, 24, readLocation),
    metadata: decodeMetadata(buffer, root, 4, spend),
  };
}
