import { Semaphore } from 'async-mutex';
import type { File, FileSystem } from './file-system.ts';
import { closeQuietly } from './files.ts';

const MAX_READS = 16;

/**
 * Limits how many files are read at once. Overlapping reads of one file share a descriptor, and the last one closes it.
 */
export class OpenFiles {
  readonly #fs: FileSystem;
  readonly #turns = new Semaphore(MAX_READS);
  readonly #open = new Map<string, { file: Promise<File>; users: number }>();

  constructor(fs: FileSystem) {
    this.#fs = fs;
  }

  use<T>(path: string, read: (file: File) => Promise<T>): Promise<T> {
    return this.#turns.runExclusive(async () => {
      const shared = this.#open.get(path) ?? { file: this.#fs.open(path, 'read'), users: 0 };
      this.#open.set(path, shared);
      shared.users++;
      try {
        return await read(await shared.file);
      } finally {
        if (--shared.users === 0) {
          this.#open.delete(path);
          await shared.file.then(closeQuietly, () => {});
        }
      }
    });
  }
}
