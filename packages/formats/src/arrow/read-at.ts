import type { FileHandle } from 'node:fs/promises';
import { JournalError } from '@arrow-journal/ipc';

const MAX_READ_BYTES = 2 ** 30;

/** Reads exactly `length` bytes, into an `ArrayBuffer` of their own. The caller has checked that the file has them. */
export async function readAt(file: FileHandle, position: number, length: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
  for (let filled = 0; filled < length; ) {
    const { bytesRead } = await file.read(bytes, filled, Math.min(MAX_READ_BYTES, length - filled), position + filled);
    if (bytesRead === 0) throw new JournalError('INVALID_INPUT', 'It became shorter while it was read.');
    filled += bytesRead;
  }
  return bytes;
}
