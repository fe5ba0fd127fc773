import { JournalError } from '@arrow-journal/ipc';
import { checksumOf } from '@arrow-journal/journal';
import { flag } from '../base/options.ts';
import { WESTERN } from '../input/code-page.ts';
import type { Records } from '../scan/records.ts';

/** A last line that had no line end, and may still grow. It begins at the `position` of its resume point. */
export interface OpenLine {
  readonly bytes: number;
  readonly checksum: number;
  /** True if the line was stored, and false if it was rejected. */
  readonly isStored: boolean;
}

/** A row, without its line end, by which to recognise it in a file that has changed. */
export interface RowMark {
  readonly position: number;
  readonly bytes: number;
  readonly checksum: number;
}

/** How far a text has been read. This is a stored format, so its fields must keep their names and meanings. */
export interface ResumePoint {
  /** The byte position in the text after decompression and conversion to UTF-8, not counting a byte-order mark. */
  readonly position: number;
  readonly line: number;
  /** The CRC-32 of the text before `position`. */
  readonly checksum: number;
  readonly openLine?: OpenLine | undefined;
  /** The first and the last row that were read. Release 1 left them out. */
  readonly firstRow?: RowMark | undefined;
  readonly lastRow?: RowMark | undefined;
  /** The code page that was guessed, or `utf-8` if none was. Release 1 left it out, and guessed only Windows-1252. */
  readonly encoding?: string | undefined;
  /** The layout of a CSV file is stored, so that it is not detected differently after the file has grown. */
  readonly delimiter?: string | undefined;
  readonly quote?: string | undefined;
  readonly escape?: string | undefined;
  readonly headerLine?: number | undefined;
}

/** An input that no longer begins with what was ingested from it. */
export class ChangedInput extends JournalError {
  constructor(name: string) {
    super(
      'CONFLICT',
      `${name} has changed since it was ingested, other than by growing. ` +
        `To add all of its rows anew, beside those stored before, use ${flag('reingest')}.`,
    );
  }
}

/** Moves `records` to a resume point. Returns false if the text before that point has changed. */
export async function returnTo(
  records: Records,
  { position, line, checksum, openLine }: ResumePoint,
): Promise<boolean> {
  const { window } = records;
  if (position < window.base + records.at) return false;
  if (!(await records.seek(position, line)) || window.checksumTo(records.at) !== checksum) return false;
  if (!openLine) return true;
  while (window.bytes.length - records.at < openLine.bytes) if (!(await records.advance())) return false;
  return checksumOf(window.bytes.subarray(records.at, records.at + openLine.bytes)) === openLine.checksum;
}

export function openLineOf({ window, start, end }: Records, isStored: boolean): OpenLine {
  return { bytes: end - start, checksum: checksumOf(window.bytes.subarray(start, end)), isStored };
}

export function markOf({ window }: Records, start: number, end: number): RowMark {
  return { position: window.base + start, bytes: end - start, checksum: checksumOf(window.bytes.subarray(start, end)) };
}

/** The code page in which a text must be read again, if it is not Unicode, for its positions to hold. */
export function codePageOf(point: ResumePoint | undefined): string | undefined {
  return point && point.encoding !== 'utf-8' ? (point.encoding ?? WESTERN) : undefined;
}
