import { JournalError } from '@arrow-journal/ipc';
import type { InputFile } from '../input/input.ts';
import type { ResumePoint } from '../text/resume-point.ts';

/** The length and checksum of the start of a file's content, after decompression. */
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
  /** All of an Arrow or Parquet file, when its ingest began. */
  readonly columnar?: Fingerprint | undefined;
  /**
   * The file's size, times and inode, set once it is finished. While they stay the same, it is skipped without being
   * read.
   */
  readonly stamp?: string | undefined;
  /** The file's inode and time of creation, which a rename keeps. Release 1 left it out. */
  readonly inode?: string | undefined;
  /** Where the file was last seen, if that is not the path in the source's id. */
  readonly path?: string | undefined;
  /** True if other content has taken the file's path since. */
  readonly isReplaced?: boolean | undefined;
}

export const NOT_STARTED: FileState = { version: 1, rows: 0 };

/**
 * The coarsest resolution of file times, that of FAT. A file changed more recently could change again and keep its
 * stamp.
 */
const TIME_GRAIN_MS = 2000;

/** `generation` counts the files that were first seen at `path`, from 1. */
export function sourceIdOf(path: string, generation = 1): string {
  return generation === 1 ? `file:${path}` : `file#${generation}:${path}`;
}

/** Where the file of a source was last seen. Returns undefined if the source is not that of a file. */
export function pathOf(id: string, state: Partial<FileState> | null | undefined): string | undefined {
  const first = /^file(?:#\d+)?:(.+)$/s.exec(id)?.[1];
  return first && (state?.path ?? first);
}

export function inodeOf({ stats }: InputFile): string {
  return `${stats.ino}:${stats.birthtimeNs}`;
}

export function isFileState(state: unknown): state is FileState {
  const { version, rows } = Object(state) as Partial<FileState>;
  return version === 1 && Number.isSafeInteger(rows);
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
  if (isFileState(source.state)) return source.state;
  throw new JournalError(
    'UNSUPPORTED_FORMAT',
    `The source "${id}" was written by a newer arrow-journal or by another program. Upgrade, or copy the file elsewhere.`,
  );
}
