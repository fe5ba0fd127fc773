import { crc32 } from 'node:zlib';
import { type Message, type Output, readMessage } from '@arrow-journal/ipc';
import { asBuffer } from '../io/files.ts';
import type { Checksums } from './footer.ts';

/**
 * Each message of a checkpoint ends its metadata with a label, where Arrow readers see padding: its first row in the
 * file, its schema's checksum and its own. With it `repair` can save a block whose footer is gone. The checksum takes
 * in the message's place in the file, so that a checkpoint stored as a value does not pass for blocks of this one.
 */
export const LABEL_BYTES = 16;

export interface Label {
  readonly row: number;
  readonly schema: number;
}

/** Fills `output` with a message for byte `position` of a file. It takes `LABEL_BYTES` more than the message does. */
export function writeLabelled(message: Message, output: Output, position: number, { row, schema }: Label): Checksums {
  const { bytes, words } = output;
  const body = message.metadataBytes + LABEL_BYTES;
  message.writeTo(output, LABEL_BYTES);
  bytes.copyWithin(0, LABEL_BYTES, body);
  words[1]! += LABEL_BYTES;
  const columnBytes = message.columnBytes();
  let end = body;
  let checksum = 0;
  const columns = columnBytes.map((size) => {
    checksum = continueChecksum(bytes.subarray(end, end + size), checksum);
    end += size;
    return checksum;
  });
  words.set([row, Math.floor(row / 2 ** 32), schema], (body - LABEL_BYTES) / 4);
  words[body / 4 - 1] = crc32(bytes.subarray(0, body - 4), checksum) ^ position;
  return { metadata: crc32(bytes.subarray(0, body)), columnBytes, columns };
}

/** `zlib.crc32` forgets its seed when it is given an empty buffer that has no memory. */
export function continueChecksum(bytes: Uint8Array, seed: number): number {
  return bytes.length === 0 ? seed : crc32(bytes, seed);
}

/** The label of the message at `position` and where the message ends, if it is intact. */
export function readLabelled(bytes: Uint8Array, position: number): (Label & { end: number }) | undefined {
  try {
    const { bodyStart, bodyBytes } = readMessage(bytes, position)!;
    const end = bodyStart + bodyBytes;
    if (end > bytes.length) return undefined;
    const label = asBuffer(bytes.subarray(bodyStart - LABEL_BYTES, bodyStart));
    const checksum = crc32(
      bytes.subarray(position, bodyStart - 4),
      continueChecksum(bytes.subarray(bodyStart, end), 0),
    );
    return (checksum ^ position) === label.readInt32LE(12)
      ? { row: Number(label.readBigUInt64LE(0)), schema: label.readUInt32LE(8), end }
      : undefined;
  } catch {
    return undefined;
  }
}
