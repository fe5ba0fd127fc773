import { type Message, Output, readMessage } from '@arrow-journal/ipc';
import { checksumOf } from '../io/checksum.ts';
import { asBuffer, totalBytes } from '../io/files.ts';
import type { Checksums } from './footer.ts';

/**
 * The metadata of each message in a checkpoint ends with a label, which Arrow readers treat as padding. The label holds
 * the message's first row in the file, the schema's checksum and the message's own, so that `repair` can save a block
 * whose footer is lost. The checksum includes the message's position in the file. A checkpoint that was stored as a
 * value therefore cannot be mistaken for blocks of this one.
 */
export const LABEL_BYTES = 16;

export interface Label {
  readonly row: number;
  readonly schema: number;
}

/** Returns the bytes of a message and its label, to be written at `position`. The body is not copied. */
export function labelled(
  message: Message,
  position: number,
  { row, schema }: Label,
): { chunks: Uint8Array[]; checksums: Checksums } {
  const metadata = new Output(message.metadataBytes + LABEL_BYTES);
  const { bytes, words } = metadata;
  message.writeMetadata(metadata, 0);
  words[1]! += LABEL_BYTES;
  const body = message.bodyByColumn();
  let checksum = 0;
  const columns = body.map((chunks) => {
    for (const chunk of chunks) checksum = checksumOf(chunk, checksum);
    return checksum;
  });
  words.set([row, Math.floor(row / 2 ** 32), schema], message.metadataBytes / 4);
  words[words.length - 1] = checksumOf(bytes.subarray(0, -4), checksum) ^ position;
  return {
    chunks: [bytes, ...body.flat()],
    checksums: { metadata: checksumOf(bytes), columnBytes: body.map(totalBytes), columns },
  };
}

/** Returns the label and the end of the message at `position`, or undefined if the message is damaged. */
export function readLabelled(bytes: Uint8Array, position: number): (Label & { end: number }) | undefined {
  try {
    const { bodyStart, bodyBytes } = readMessage(bytes, position)!;
    const end = bodyStart + bodyBytes;
    if (end > bytes.length) return undefined;
    const label = asBuffer(bytes.subarray(bodyStart - LABEL_BYTES, bodyStart));
    const checksum = checksumOf(bytes.subarray(position, bodyStart - 4), checksumOf(bytes.subarray(bodyStart, end)));
    return (checksum ^ position) === label.readInt32LE(12)
      ? { row: Number(label.readBigUInt64LE(0)), schema: label.readUInt32LE(8), end }
      : undefined;
  } catch {
    return undefined;
  }
}
