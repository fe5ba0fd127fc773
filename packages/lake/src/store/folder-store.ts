import { createHash, randomUUID } from 'node:crypto';
import { type FileHandle, link, mkdir, open, readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { allocateUnset, JournalError, messageOf } from '@arrow-journal/ipc';
import { nodeFileSystem, replaceFile, syncDirectory, throwIfAborted, tryLock } from '@arrow-journal/journal';
import { backOff } from './backoff.ts';
import { type ObjectInfo, type ObjectStore, type StoredObject, sourceOf, type UploadSource } from './object-store.ts';
import { endsTooSoon, readPart } from './ranges.ts';

const PART_BYTES = 8 * 2 ** 20;
/** The name of a file that is still being written, beside its target. Engines ignore names that start with a dot. */
const TEMPORARY = /^\.(.+)\.[0-9a-f-]{36}\.tmp$/;
const LOCK = '.replace.lock';

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException | undefined)?.code;
const tagOf = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');
const compareKeys = (left: string, right: string) => Buffer.compare(Buffer.from(left), Buffer.from(right));

function unlessMissing(error: unknown): undefined {
  if (codeOf(error) === 'ENOENT') return undefined;
  throw error;
}

async function withFile<T>(path: string, flags: string, use: (file: FileHandle) => Promise<T>): Promise<T> {
  const file = await open(path, flags);
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}

async function* partsOf(source: UploadSource, signal: AbortSignal | undefined): AsyncGenerator<Uint8Array> {
  for (let index = 0; index * PART_BYTES < source.bytes; index++) {
    throwIfAborted(signal);
    yield await readPart(source, index, PART_BYTES);
  }
}

/** Stores objects as files in a local folder, which any number of processes may share. It needs hard links. */
export class FolderStore implements ObjectStore {
  readonly url: string;
  readonly #durableDirectories = new Set<string>();

  /** `root` must be an absolute path. The first write creates the folder. */
  constructor(root: string) {
    this.url = root;
  }

  get(key: string, signal?: AbortSignal): Promise<StoredObject | undefined> {
    return this.#withPath('read', key, signal, async (path) => {
      const bytes = await readFile(path).catch(unlessMissing);
      return bytes && { bytes, tag: tagOf(bytes) };
    });
  }

  getRange(key: string, start: number, length: number, signal?: AbortSignal): Promise<Uint8Array | undefined> {
    return this.#withPath('read', key, signal, (path) =>
      withFile(path, 'r', async (file) => {
        const bytes = allocateUnset(length);
        for (let filled = 0; filled < length; ) {
          const { bytesRead } = await file.read(bytes, filled, length - filled, start + filled);
          if (bytesRead === 0) throw endsTooSoon(path, start + length);
          filled += bytesRead;
        }
        return bytes;
      }).catch(unlessMissing),
    );
  }

  head(key: string, signal?: AbortSignal): Promise<ObjectInfo | undefined> {
    return this.#withPath('look up', key, signal, async (path) => {
      const status = await stat(path).catch(unlessMissing);
      return status?.isFile() ? { key, bytes: status.size, modifiedMs: status.mtimeMs } : undefined;
    });
  }

  async *list(prefix: string, after = '', signal?: AbortSignal): AsyncGenerator<ObjectInfo> {
    const keys = (await this.#candidateKeys(prefix, signal)).filter(
      (key) => key.startsWith(prefix) && key !== LOCK && !TEMPORARY.test(basename(key)) && compareKeys(key, after) > 0,
    );
    for (const key of keys.sort(compareKeys)) {
      const info = await this.head(key, signal);
      if (info) yield info;
    }
  }

  async put(key: string, bytes: Uint8Array, signal?: AbortSignal): Promise<string> {
    await this.upload(key, sourceOf(bytes), signal);
    return tagOf(bytes);
  }

  async putIfAbsent(key: string, bytes: Uint8Array, signal?: AbortSignal): Promise<string | undefined> {
    const isNew = await this.#write(key, sourceOf(bytes), signal, async (temporary, path) => {
      try {
        await link(temporary, path);
        return true;
      } catch (error) {
        if (codeOf(error) === 'EEXIST') return false;
        throw error;
      }
    });
    return isNew ? tagOf(bytes) : undefined;
  }

  /** A file lock keeps out concurrent calls of `replace`. The system releases it if the process dies. */
  async replace(key: string, bytes: Uint8Array, tag: string, signal?: AbortSignal): Promise<string | undefined> {
    return this.#write(key, sourceOf(bytes), signal, (temporary, path) =>
      withFile(join(this.url, LOCK), 'a+', async (lock) => {
        for (let failures = 1; !tryLock(lock.fd); failures++) await backOff(failures, 2, 100, signal);
        if ((await this.get(key, signal))?.tag !== tag) return undefined;
        await rename(temporary, path);
        return tagOf(bytes);
      }),
    );
  }

  upload(key: string, source: UploadSource, signal?: AbortSignal): Promise<void> {
    return this.#write(key, source, signal, rename);
  }

  async abortUploads(prefix: string, beforeMs: number, signal?: AbortSignal): Promise<number> {
    let count = 0;
    for (const key of await this.#candidateKeys(prefix, signal)) {
      const name = basename(key);
      const target = TEMPORARY.exec(name)?.[1];
      if (target === undefined || !(key.slice(0, -name.length) + target).startsWith(prefix)) continue;
      if (((await this.head(key, signal))?.modifiedMs ?? beforeMs) >= beforeMs) continue;
      await this.delete(key, signal);
      count++;
    }
    return count;
  }

  delete(key: string, signal?: AbortSignal): Promise<void> {
    return this.#withPath('delete', key, signal, async (path) => {
      await rm(path, { force: true });
      await syncDirectory(dirname(path)).catch(unlessMissing);
    });
  }

  close(): void {}

  async #withPath<T>(verb: string, key: string, signal: AbortSignal | undefined, act: (path: string) => Promise<T>) {
    throwIfAborted(signal);
    if (key.split(/[/\\]/).includes('..')) {
      throw new JournalError('INVALID_INPUT', `The key ${key} points outside ${this.url}.`);
    }
    const path = join(this.url, key);
    try {
      return await act(path);
    } catch (cause) {
      if (cause instanceof JournalError) throw cause;
      const isFull = codeOf(cause) === 'ENOSPC' || codeOf(cause) === 'EDQUOT';
      throw new JournalError(isFull ? 'DISK_FULL' : 'IO_FAILED', `Cannot ${verb} ${path}: ${messageOf(cause)}`, {
        cause,
      });
    }
  }

  /**
   * Returns a superset of the keys that start with `prefix`: every file in the prefix's own directory, and every file
   * under the subdirectories that match it.
   */
  async #candidateKeys(prefix: string, signal: AbortSignal | undefined): Promise<string[]> {
    const parent = prefix.slice(0, prefix.lastIndexOf('/') + 1);
    const entries = await this.#withPath('list', parent, signal, (path) =>
      readdir(path, { withFileTypes: true }).catch(unlessMissing),
    );
    let keys: string[] = [];
    for (const entry of entries ?? []) {
      const key = parent + entry.name;
      if (!entry.isDirectory()) keys.push(key);
      else if (key.startsWith(prefix)) keys = keys.concat(await this.#candidateKeys(`${key}/`, signal));
    }
    return keys;
  }

  /** Writes and syncs a temporary file, lets `publish` give it its final name, and then syncs the directory. */
  #write<T>(
    key: string,
    source: UploadSource,
    signal: AbortSignal | undefined,
    publish: (temporary: string, path: string) => Promise<T>,
  ): Promise<T> {
    return this.#withPath('write', key, signal, async (path) => {
      const temporary = join(dirname(path), `.${basename(path)}.${randomUUID()}.tmp`);
      await this.#makeDirectory(dirname(path));
      let result: T;
      await replaceFile(nodeFileSystem, path, partsOf(source, signal), {
        temporary,
        async publish() {
          result = await publish(temporary, path);
          // A link, or a condition that failed, leaves the temporary file in place.
          await rm(temporary, { force: true });
        },
      });
      return result!;
    });
  }

  /**
   * Creates a directory durably. The parents are synced even if the directory exists, because the process that created
   * it may have died before syncing them.
   */
  async #makeDirectory(directory: string): Promise<void> {
    if (this.#durableDirectories.has(directory)) return;
    await mkdir(directory, { recursive: true });
    for (let child = directory; child !== dirname(child); child = dirname(child)) {
      // A parent above the root may be inaccessible, or unable to sync. We created nothing there, so ignore those
      // errors.
      const isAboveRoot = child.length <= this.url.length;
      await syncDirectory(dirname(child)).catch((error) => {
        if (!isAboveRoot || !['EACCES', 'EPERM', 'EINVAL', 'EROFS'].includes(codeOf(error) ?? '')) throw error;
      });
    }
    this.#durableDirectories.add(directory);
  }
}
