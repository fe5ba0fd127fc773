import type { Directory } from '../io/directory.ts';
import { removeQuietly, withFile, writeAll } from '../io/files.ts';
import { encodeSegmentHeader } from './segment-header.ts';

/**
 * Makes a segment, with a header and a durable name, from a `spare` file if there is one. Returns its size. What a
 * spare held before stays in it: those entries carry another segment's number.
 */
export async function prepareSegment(
  directory: Directory,
  journalId: string,
  segment: number,
  spare?: number,
): Promise<number> {
  const { fs } = directory;
  const path = directory.segment(segment);
  if (spare !== undefined) await fs.rename(directory.segment(spare), path);
  const size = await withFile(fs, path, spare === undefined ? 'create' : 'update', async (file) => {
    await writeAll(file, [encodeSegmentHeader(journalId, segment)], 0);
    await file.sync();
    return file.size();
  });
  await fs.syncDirectory(directory.wal);
  return size;
}

/** Segments that checkpoints have freed, kept for reuse: overwriting a file syncs faster than growing one. */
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

  /** The manifest must durably start at `segment` or later. */
  async freeBefore(segment: number): Promise<void> {
    while (this.#oldestLive < segment) this.#spares.push(this.#oldestLive++);
    await this.shrinkTo(this.#capacity);
  }

  async shrinkTo(count: number): Promise<void> {
    while (this.#spares.length > count)
      await removeQuietly(this.#directory.fs, this.#directory.segment(this.#spares.shift()!));
  }
}
