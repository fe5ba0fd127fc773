import { MessageHeader } from 'apache-arrow/fb/message-header';
import { hasCode, JournalError, malformed } from '../base/error.ts';
import { COLUMN_OVERHEAD_BYTES, checkBytes, checkRows, withinBudget } from '../base/limits.ts';
import type { Batch, Column } from '../column/column.ts';
import type { FileFooter, MessageLocation } from '../encode/footer.ts';
import { readInt32 } from '../framing/flatbuffer.ts';
import { CONTINUATION, END_OF_STREAM, FILE_MAGIC } from '../framing/frame.ts';
import { TableSpec } from '../schema/spec.ts';
import { decodeFileFooter, FILE_END_BYTES, footerBytes, hasFileMagic } from './footer.ts';
import { ForeignDecoder } from './foreign.ts';
import { type MessageMetadata, prefixBytes, readMessage, unterminated } from './message.ts';
import { afterPadding, withoutPadding } from './padding.ts';
import { decodeSchema, type WireSchema } from './schema.ts';

/** Validated batches, with the schema that they came with. */
export interface InputPart {
  readonly spec: TableSpec;
  readonly batches: Batch[];
}

/** The largest gap allowed after a message in a file: an end-of-stream mark, plus alignment to 64 bytes. */
const MAX_PADDING_BYTES = 72;

/**
 * The last schema decoded. Appends usually repeat it, and reusing the spec object keeps the caches that are keyed by
 * it.
 */
let lastSchema: { message: Uint8Array; spec: TableSpec; wire: WireSchema } | undefined;

/** Returns a decoder for the messages that follow the schema message at `position`. */
export function decoderFor(message: MessageMetadata | undefined, bytes: Uint8Array, position: number): ForeignDecoder {
  if (message?.type !== MessageHeader.Schema) throw malformed('a stream does not start with a schema');
  const encoded = bytes.subarray(position, message.bodyStart);
  if (!lastSchema || Buffer.compare(lastSchema.message, encoded) !== 0) {
    const { fields, metadata, wire } = decodeSchema(message.buffer, message.header);
    lastSchema = { message: new Uint8Array(encoded), spec: new TableSpec(fields, metadata), wire };
  }
  return new ForeignDecoder(lastSchema.spec, lastSchema.wire);
}

type Collect = (decoder: ForeignDecoder, message: MessageMetadata, part: InputPart) => void;

/** The position after the message or the end-of-stream mark at `position`. */
function after(message: MessageMetadata | undefined, bytes: Uint8Array, position: number): number {
  if (message) return message.bodyStart + message.bodyBytes;
  const markBytes = prefixBytes(bytes, position);
  return markBytes === END_OF_STREAM.length ? afterPadding(bytes, position + markBytes) : position + markBytes;
}

/** Whether `bytes` end where an IPC stream or file ends. Only their framing is read. */
export function isWholeIpc(bytes: Uint8Array): boolean {
  if (hasFileMagic(bytes, 0)) {
    const { length } = withoutPadding(bytes);
    return length > FILE_MAGIC.length + FILE_END_BYTES && hasFileMagic(bytes, length - 6);
  }
  try {
    for (let position = 0, isOpen = false; position < bytes.length; ) {
      const message = readMessage(bytes, position);
      position = after(message, bytes, position);
      if (!message && (!isOpen || position === bytes.length)) return isOpen;
      isOpen = message !== undefined;
    }
  } catch (error) {
    if (!hasCode(error, 'INVALID_INPUT')) throw error;
  }
  return false;
}

function decodeStreams(bytes: Uint8Array, collect: Collect): InputPart[] {
  const parts: InputPart[] = [];
  let decoder: ForeignDecoder | undefined;
  for (let position = 0; position < bytes.length; ) {
    const message = readMessage(bytes, position);
    if (!decoder) {
      decoder = decoderFor(message, bytes, position);
      parts.push({ spec: decoder.spec, batches: [] });
    } else if (message) collect(decoder, message, parts.at(-1)!);
    else decoder = undefined;
    position = after(message, bytes, position);
  }
  if (decoder) throw unterminated();
  return parts;
}

function unlistedMessages(): JournalError {
  return malformed('the file holds other messages than its footer lists, as when two files are joined');
}

/**
 * Returns the locations of a file's messages, in decoding order. They must fill the file up to its footer. Otherwise
 * two concatenated files would be misread, with the second one's footer applied to the first one's messages.
 */
export function messagesOfFile(footer: FileFooter, footerStart: number): MessageLocation[] {
  const locations = [...footer.dictionaries, ...footer.batches];
  const ordered = locations.toSorted((a, b) => a.position - b.position);
  const ends = ordered.map(({ position, metadataBytes, bodyBytes }) => position + metadataBytes + bodyBytes);
  const fits = ends.every((end, at) => {
    const gap = (ordered[at + 1]?.position ?? footerStart) - end;
    return ordered[at]!.position >= 8 && end > ordered[at]!.position && gap >= 0 && gap <= MAX_PADDING_BYTES;
  });
  if (!fits) throw unlistedMessages();
  return locations;
}

/** Reads the message at `position` in `bytes`, and checks it against the `location` that the footer lists for it. */
export function readListedMessage(bytes: Uint8Array, position: number, location: MessageLocation): MessageMetadata {
  const message = readMessage(bytes, position);
  if (message?.bodyBytes === location.bodyBytes && message.bodyStart === position + location.metadataBytes) {
    return { ...message, isInFile: true };
  }
  throw malformed('its footer disagrees with its messages');
}

function decodeFile(bytes: Uint8Array, collect: Collect): InputPart {
  const footer = decodeFileFooter(bytes);
  const decoder = new ForeignDecoder(footer.spec, footer.wire);
  const part = { spec: footer.spec, batches: [] };
  const footerStart = bytes.length - footerBytes(bytes);
  const locations = messagesOfFile(footer, footerStart);
  // A file without batches has only the schema before its footer, and the footer is as large because it repeats the
  // schema.
  if (locations.length === 0 && footerStart > footerBytes(bytes) + 2 * MAX_PADDING_BYTES) throw unlistedMessages();
  for (const location of locations) collect(decoder, readListedMessage(bytes, location.position, location), part);
  return part;
}

/** The size of columns when their batch is stored on its own, with a full copy of its dictionaries. */
function footprint(columns: readonly Column[], areNested = false): number {
  let bytes = 0;
  for (const column of columns) {
    bytes += COLUMN_OVERHEAD_BYTES + (areNested ? 0 : column.byteLength) + footprint(column.children, true);
    if (column.dictionary) bytes += footprint([column.dictionary.values]);
  }
  return bytes;
}

/**
 * Validates and decodes an IPC file, or one or more concatenated IPC streams. The batches share the memory of `bytes`.
 * For compressed input it throws `CodecNotLoaded` until the codec is loaded.
 */
export function decodeIpc(bytes: Uint8Array): InputPart[] {
  checkBytes(bytes.length);
  let total = 0;
  let rows = 0;
  const collect: Collect = (decoder, message, part) => {
    const before = decoder.decodedBytes;
    const batch = decoder.decode(message, bytes, message.bodyStart);
    total = checkBytes(total + Math.max(decoder.decodedBytes - before, batch ? footprint(batch.columns) : 0));
    rows = checkRows(rows + (batch?.rows ?? 0));
    if (batch) part.batches.push(batch);
  };
  if (hasFileMagic(bytes, 0)) return withinBudget(() => [decodeFile(withoutPadding(bytes), collect)]);
  const first = bytes.length >= 4 ? readInt32(bytes, 0) : 0;
  if (first !== CONTINUATION && (first <= 0 || first > bytes.length)) {
    const cause = bytes.length === 0 ? 'are empty' : 'are neither an Arrow IPC stream nor an Arrow IPC file';
    throw new JournalError('INVALID_INPUT', `The bytes ${cause}.`);
  }
  return withinBudget(() => decodeStreams(bytes, collect));
}
