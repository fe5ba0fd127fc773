import { JournalError } from '@arrow-journal/ipc';
import { checksumOf } from '@arrow-journal/journal';
import type { Input, InputFile } from '../input/input.ts';
import type { ResumePoint } from '../text/resume-point.ts';

/** The bytes of an Arrow or Parquet file, decompressed, when its ingest began. */
export interface Fingerprint {
  readonly bytes: number;
  readonly checksum: number;
}

/**
 * The `state` of a file's source: a stored format, described in docs/formats.md. With neither `text` nor `columnar`,
 * no row of the file has been passed.
 */
export interface FileState {
  readonly version: 1;
  /** How many rows of the file are stored. */
  readonly rows: number;
  readonly text?: ResumePoint | undefined;
  readonly columnar?: Fingerprint | undefined;
  /** Set once the file is finished. While the file has this stamp, it is skipped unread. */
  readonly stamp?: string | undefined;
}

export const NOT_STARTED: FileState = { version: 1, rows: 0 };

/** The coarsest file times, those of FAT. A file younger than this could change again and keep its stamp. */
const TIME_GRAIN_MS = 2000;

export function sourceIdOf(path: string): string {
  return `file:${path}`;
}

export function stampOf({ stats }: InputFile): string {
  return `${stats.size}:${stats.mtimeNs}:${stats.ctimeNs}:${stats.ino}`;
}

/** The stamp of a file that is about to be read, if any later change is sure to alter it. */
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

/** Reads a file through, which also finds damage to gzip. `hasPrefix` says whether it begins with `earlier`. */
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
