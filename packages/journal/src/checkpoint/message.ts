import { type Message, Output, readMessage } from '@arrow-journal/ipc';
import { checksumOf } from '../io/checksum.ts';
import { asBuffer, totalBytes } from '../io/files.ts';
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

/** The bytes of a message, with its label, for byte `position` of a file. Those of the body are not copied. */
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

/** The label of the message at `position` and where the message ends, if it is intact. */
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
