import { JournalError } from '@arrow-journal/ipc';
import type { UploadSource } from './object-store.ts';

export function endsTooSoon(url: string, end: number): JournalError {
  return new JournalError('CORRUPT', `${url} is shorter than the ${end} bytes that it should have.`);
}

/** Reads one part of `source`. Parts have `partBytes` bytes, and are numbered from 0. */
export async function readPart(source: UploadSource, index: number, partBytes: number): Promise<Uint8Array> {
  const start = index * partBytes;
  const length = Math.min(partBytes, source.bytes - start);
  const part = await source.read(start, length);
  if (part.length !== length) throw endsTooSoon('The source of an upload', start + length);
  return part;
}
