import { Output } from '@arrow-journal/ipc';
import type { Directory } from '../io/directory.ts';
import { unlessMissing } from '../io/errors.ts';
import { readRange, removeQuietly, withFile, writeAll } from '../io/files.ts';
import type { WalPosition } from '../stored/wal-position.ts';
import { SegmentSlice } from './decode.ts';
import { END_MARK_BYTES, encodeEndMark } from './end-mark.ts';
import { encodeSegmentHeader, saltOf } from './segment-header.ts';

/**
 * Creates a segment with a synced header and a durable name, reusing a `spare` file if one is given, and returns the
 * file's size. A spare's old entries stay in it, but are ignored because they have another segment's number.
 */
export async function prepareSegment(
  directory: Directory,
  journalId: string,
  segment: number,
  spare?: number,
): Promise<number> {
  const { fs } = directory;
  const path = directory.segment(segment);
  const header = encodeSegmentHeader(journalId, segment);
  const endMark = new Output(END_MARK_BYTES);
  encodeEndMark(endMark.words, { segment, position: header.length }, saltOf(journalId));
  if (spare !== undefined) await directory.rename(directory.segment(spare), path);
  const size = await withFile(fs, path, spare === undefined ? 'create' : 'update', async (file) => {
    await writeAll(file, spare === undefined ? [header] : [header, endMark.bytes], 0);
    await file.sync();
    return file.size();
  });
  await fs.syncDirectory(directory.wal);
  return size;
}

/**
 * Segments that checkpoints have freed. They are kept for reuse, because overwriting a file syncs faster than growing
 * one.
 */
export class SparePool {
  readonly #directory: Directory;
  readonly #capacity: number;
  readonly #spares: number[] = [];
  #oldestLive: number;

  constructor(directory: Directory, oldestLive: number, maxBytes: number) {
    this.#directory = directory;
    this.#oldestLive = oldestLive;
    this.#capacity = Math.max(1, Math.floor(maxBytes / directory.sizes.segmentBytes));
  }

  take(): number | undefined {
    return this.#spares.pop();
  }

  /** The durable manifest must start at `segment` or later. */
  async freeBefore(segment: number): Promise<void> {
    const { fs, sizes } = this.#directory;
    while (this.#oldestLive < segment) {
      const freed = this.#oldestLive++;
      const path = this.#directory.segment(freed);
      const bytes = await withFile(fs, path, 'read', (file) => file.size()).catch(() => Number.POSITIVE_INFINITY);
      // One large append can make a segment far larger than any that needs its space again.
      if (bytes <= 2 * sizes.segmentBytes) this.#spares.push(freed);
      else await removeQuietly(fs, path);
    }
    await this.shrinkTo(this.#capacity);
  }

  /** Like `freeBefore`, but keeps no spare. It also finds the files that an earlier removal or reuse failed on. */
  async removeBefore(segment: number): Promise<void> {
    const directory = this.#directory;
    this.#spares.length = 0;
    this.#oldestLive = segment;
    for (const each of await directory.listSegments())
      if (each < segment) await removeQuietly(directory.fs, directory.segment(each));
  }

  async shrinkTo(count: number): Promise<void> {
    while (this.#spares.length > count)
      await removeQuietly(this.#directory.fs, this.#directory.segment(this.#spares.shift()!));
  }
}

/** Reads up to `maxBytes` of a segment, starting at `from`. The slice is empty if the segment is missing. */
export async function readSlice(
  directory: Directory,
  journalId: string,
  from: WalPosition,
  maxBytes = Number.POSITIVE_INFINITY,
): Promise<SegmentSlice> {
  const bytes = await withFile(directory.fs, directory.segment(from.segment), 'read', async (file) =>
    readRange(file, from.position, Math.min(maxBytes, (await file.size()) - from.position)),
  ).catch(unlessMissing);
  return new SegmentSlice(bytes ?? new Uint8Array(0), from, saltOf(journalId));
}
