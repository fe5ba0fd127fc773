import type { Directory } from '../io/directory.ts';
import { Damage, unlessMissing } from '../io/errors.ts';
import type { File } from '../io/file-system.ts';
import { closeQuietly, readRange } from '../io/files.ts';
import { checkVersion } from '../stored/envelope.ts';
import { isBefore, type WalPosition } from '../stored/wal-position.ts';
import { SegmentSlice } from './decode.ts';
import { hasEndMark } from './end-mark.ts';
import { type Entry, endOf, HEADER_BYTES, Kind } from './entry.ts';
import { decodeGroups } from './log-end.ts';
import { decodeSegmentHeader, SEGMENT_HEADER_BYTES, saltOf } from './segment-header.ts';

const FIRST_SLICE_BYTES = 2 ** 14;
const LARGEST_SLICE_BYTES = 2 ** 22;

/** Reads the log forwards in whole groups, for as long as it is intact. */
export class WalReader {
  /** The end of the last whole group. */
  end: WalPosition;
  /**
   * Whether the last read stopped at an end mark or at the end of the file, so that no entry can follow in this
   * segment.
   */
  isAtCleanEnd = false;
  readonly #directory: Directory;
  readonly #journalId: string;
  /** The last segment whose header and length were checked. */
  #checked = 0;

  constructor(directory: Directory, journalId: string, from: WalPosition) {
    this.#directory = directory;
    this.#journalId = journalId;
    this.end = from;
  }

  /** Passes the entries from `end` on, of every kind, to `visit`. Stops at `until` or at the first incomplete group. */
  async read(visit: (entries: Entry[], file: File) => void | Promise<void>, until?: WalPosition): Promise<void> {
    for (let isSealed = true; isSealed; ) {
      const path = this.#directory.segment(this.end.segment);
      const file = await this.#directory.fs.open(path, 'read').catch(unlessMissing);
      if (!file) throw new Damage(path, 'it is missing');
      try {
        if (this.#checked !== this.end.segment) await this.#check(file, path);
        isSealed = await this.#readSegment(file, visit, until);
      } finally {
        await closeQuietly(file);
      }
    }
  }

  async #check(file: File, path: string): Promise<void> {
    const header = decodeSegmentHeader(await readRange(file, 0, SEGMENT_HEADER_BYTES));
    if (header?.segment !== this.end.segment) throw new Damage(path, 'its header does not match');
    checkVersion(header.version, path);
    if (header.journalId !== this.#journalId) throw new Damage(path, 'it belongs to another journal');
    if ((await file.size()) < this.end.position) throw new Damage(path, `it ends before byte ${this.end.position}`);
    this.#checked = this.end.segment;
  }

  async #readSegment(
    file: File,
    visit: (entries: Entry[], file: File) => void | Promise<void>,
    until?: WalPosition,
  ): Promise<boolean> {
    const salt = saltOf(this.#journalId);
    for (let size = FIRST_SLICE_BYTES; !until || isBefore(this.end, until); ) {
      const length = size > LARGEST_SLICE_BYTES ? Math.min(size, (await file.size()) - this.end.position) : size;
      const bytes = await readRange(file, this.end.position, length);
      const slice = new SegmentSlice(bytes, this.end, salt);
      const { entries, wantedBytes } = decodeGroups(slice);
      const last = entries.at(-1);
      const used = last ? last.start + last.length : 0;
      this.isAtCleanEnd = hasEndMark(slice, used) || (used === bytes.length && bytes.length < size);
      if (last) {
        await visit(entries, file);
        this.end =
          last.kind === Kind.seal ? { segment: last.segment + 1, position: SEGMENT_HEADER_BYTES } : endOf(last);
        if (last.kind === Kind.seal) return true;
      }
      if (this.isAtCleanEnd || wantedBytes === 0 || bytes.length < size) break;
      // The group may continue past the slice. Read generously, because each attempt decodes the group from its start.
      size = Math.max(wantedBytes + (last ? HEADER_BYTES : size), Math.min(size * 16, LARGEST_SLICE_BYTES));
    }
    return false;
  }
}
