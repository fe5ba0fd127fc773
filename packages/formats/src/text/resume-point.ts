import { JournalError } from '@arrow-journal/ipc';
import { checksumOf } from '@arrow-journal/journal';
import { flag } from '../base/options.ts';
import type { Records } from '../scan/records.ts';

/** A last line that had no line end. It begins at the `position` of its place, and may yet grow. */
export interface OpenLine {
  readonly bytes: number;
  readonly checksum: number;
  /** False if it was rejected. */
  readonly isStored: boolean;
}

/** How far a text has been read. Journals store it, so its fields never change their meaning. */
export interface ResumePoint {
  /** In bytes of the text as UTF-8: decompressed, and without a byte-order mark. */
  readonly position: number;
  readonly line: number;
  /** The CRC-32 of the text before `position`. */
  readonly checksum: number;
  readonly openLine?: OpenLine | undefined;
  /** Of CSV, so that a file that has grown is not laid out differently. */
  readonly delimiter?: string | undefined;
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

/** Moves `records` to `place`, and says whether the text up to there is still the same. */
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
