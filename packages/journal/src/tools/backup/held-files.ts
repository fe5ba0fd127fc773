import type { Directory } from '../../io/directory.ts';
import { unlessMissing } from '../../io/errors.ts';
import type { File } from '../../io/file-system.ts';
import { closeQuietly } from '../../io/files.ts';
import type { FileRecord } from '../../stored/manifest.ts';

/** How many files are held at each end. */
const HELD_FILES = 32;

/**
 * Keeps checkpoints open until they are copied, so that they can be read even after the writer has removed them. It
 * holds the next ones to be copied, which retention and the archive remove first, and the newest, which compaction
 * joins with rows that the backup does not include.
 */
export class HeldFiles {
  readonly #directory: Directory;
  /** Newest first. */
  readonly #waiting: FileRecord[];
  readonly #open = new Map<FileRecord, Promise<File | undefined>>();

  /** `files` are in offset order, and are used in that order. */
  constructor(directory: Directory, files: readonly FileRecord[]) {
    this.#directory = directory;
    this.#waiting = files.toReversed();
    for (const file of this.#waiting.splice(0, HELD_FILES)) this.#hold(file);
    this.#holdMore();
  }

  /** Returns the open file, or undefined if it was removed before it could be opened. It stays open until `release`. */
  get(file: FileRecord): Promise<File | undefined> {
    return this.#open.get(file) ?? this.#hold(file);
  }

  /** Closes the files that start before `offset`, and opens later ones in their place. */
  async release(offset = Number.POSITIVE_INFINITY): Promise<void> {
    while (this.#waiting.length > 0 && this.#waiting.at(-1)!.start < offset) this.#waiting.pop();
    for (const [file, opening] of this.#open) {
      if (file.start >= offset) continue;
      this.#open.delete(file);
      const handle = await opening.catch(() => undefined);
      if (handle) await closeQuietly(handle);
    }
    this.#holdMore();
  }

  #holdMore(): void {
    while (this.#open.size < 2 * HELD_FILES && this.#waiting.length > 0) this.#hold(this.#waiting.pop()!);
  }

  #hold(file: FileRecord): Promise<File | undefined> {
    const opening = this.#directory.fs.open(this.#directory.checkpoint(file.name), 'read').catch(unlessMissing);
    // A failure is reported when the file is needed.
    opening.catch(() => {});
    this.#open.set(file, opening);
    return opening;
  }
}
