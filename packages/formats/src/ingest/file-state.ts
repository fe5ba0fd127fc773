import { JournalError } from '@arrow-journal/ipc';
import { checksumOf } from '@arrow-journal/journal';
import type { Input, InputFile } from '../input/input.ts';
import type { ResumePoint } from '../text/resume-point.ts';

/** The length and checksum of an Arrow or Parquet file, after gunzip, when its ingest began. */
export interface Fingerprint {
  readonly bytes: number;
  readonly checksum: number;
}

/**
 * The `state` of a file's source. This is a stored format, described in the docs. If it has neither `text` nor
 * `columnar`, no row of the file has been stored or rejected.
 */
export interface FileState {
  readonly version: 1;
  /** How many rows of the file are stored. */
  readonly rows: number;
  readonly text?: ResumePoint | undefined;
  readonly columnar?: Fingerprint | undefined;
  /**
   * The file's size, times and inode, set once it is finished. While they stay the same, it is skipped without being
   * read.
   */
  readonly stamp?: string | undefined;
}

export const NOT_STARTED: FileState = { version: 1, rows: 0 };

/**
 * The coarsest resolution of file times, that of FAT. A file changed more recently could change again and keep its
 * stamp.
 */
const TIME_GRAIN_MS = 2000;

export function sourceIdOf(path: string): string {
  return `file:${path}`;
}

export function stampOf({ stats }: InputFile): string {
  return `${stats.size}:${stats.mtimeNs}:${stats.ctimeNs}:${stats.ino}`;
}

/** The stamp of a file that is about to be read. Returns undefined if a later change might not alter the stamp. */
export function reliableStampOf(file: InputFile): string | undefined {
  return Date.now() - Number(file.stats.ctimeMs) > TIME_GRAIN_MS ? stampOf(file) : undefined;
}

export function checkState(id: string, source: { readonly state?: unknown } | undefined): FileState {
  if (!source) return NOT_STARTED;
  const state = source.state as Partial<FileState> | null | undefined;
  if (state?.version === 1 && Number.isSafeInteger(state.rows)) return state as FileState;
  throw new JournalError(
    'UNSUPPORTED_FORMAT',
    `The source "${id}" was written by a newer arrow-journal or by another program. Upgrade, or copy the file elsewhere.`,
  );
}

/**
 * Reads a whole file to get its fingerprint, which also detects gzip damage. `hasPrefix` is true if the file begins
 * with the bytes that `earlier` describes.
 */
export async function fingerprintOf(
  input: Input,
  earlier: Fingerprint | undefined,
  signal: AbortSignal | undefined,
): Promise<{ whole: Fingerprint; hasPrefix: boolean }> {
  const content = await input.open(signal);
  let [bytes, checksum, hasPrefix] = [0, 0, false];
  try {
    for await (const chunk of content.chunks) {
      const left = (earlier?.bytes ?? 0) - bytes;
      if (left > 0 && left <= chunk.length) {
        hasPrefix = checksumOf(chunk.subarray(0, left), checksum) === earlier?.checksum;
      }
      checksum = checksumOf(chunk, checksum);
      bytes += chunk.length;
    }
  } finally {
    await content.close();
  }
  return { whole: { bytes, checksum }, hasPrefix };
}
