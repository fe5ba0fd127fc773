import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { systemCode } from './errors.ts';
import type { Anchor, ByteRange, File, FileSystem, OpenMode } from './file-system.ts';
import { makeOwnedDirectory, openOwned } from './ownership.ts';
import { tryLock } from './try-lock.ts';

const { O_RDONLY, O_RDWR, O_CREAT, O_TRUNC, O_EXCL, O_DSYNC } = fs.constants;
const open = promisify(fs.open);
const close = promisify(fs.close);
const fstat = promisify(fs.fstat);
const ftruncate = promisify(fs.ftruncate);
const fsync = promisify(fs.fsync);
// On macOS libuv makes both kinds of sync an F_FULLFSYNC, which also empties the drive's cache.
const fdatasync = promisify(fs.fdatasync);

/** O_DSYNC saves a trip to the thread pool. Only on Linux is it as strong as a sync. */
const SYNCS_ON_WRITE = process.platform === 'linux';

const FLAGS: Record<OpenMode, number> = {
  read: O_RDONLY,
  create: O_RDWR | O_CREAT | O_TRUNC,
  update: O_RDWR,
  durable: SYNCS_ON_WRITE ? O_RDWR | O_DSYNC : O_RDWR,
};

/** The errors that a read-only mount, or Windows, gives for a sync without write access. */
const CANNOT_SYNC = ['EINVAL', 'EROFS', 'EPERM', 'EBADF', 'ENOTSUP', 'EISDIR'];

function unlessCannotSync(error: unknown): void {
  if (!CANNOT_SYNC.includes(systemCode(error) ?? '')) throw error;
}

class NodeFile implements File {
  readonly #fd: number;
  readonly #mode: OpenMode;
  readonly #syncsAfterWrite: boolean;

  constructor(fd: number, mode: OpenMode) {
    this.#fd = fd;
    this.#mode = mode;
    this.#syncsAfterWrite = mode === 'durable' && !SYNCS_ON_WRITE;
  }

  read(target: Uint8Array, position: number): Promise<number> {
    return new Promise((resolve, reject) => {
      fs.read(this.#fd, target, 0, target.length, position, (error, count) => (error ? reject(error) : resolve(count)));
    });
  }

  write(chunks: readonly Uint8Array[], position: number): Promise<number> {
    return new Promise((resolve, reject) => {
      fs.writev(this.#fd, chunks, position, (error, count) => {
        if (error) reject(error);
        else resolve(this.#syncsAfterWrite ? this.sync().then(() => count) : count);
      });
    });
  }

  writeBlocking(chunks: readonly Uint8Array[], position: number): number {
    const count = fs.writevSync(this.#fd, chunks, position);
    if (this.#syncsAfterWrite) fs.fdatasyncSync(this.#fd);
    return count;
  }

  sync(): Promise<void> {
    return this.#mode === 'read' ? fdatasync(this.#fd).catch(unlessCannotSync) : fdatasync(this.#fd);
  }

  truncate(size: number): Promise<void> {
    return ftruncate(this.#fd, size);
  }

  async size(): Promise<number> {
    return (await fstat(this.#fd)).size;
  }

  close(): Promise<void> {
    return close(this.#fd);
  }
}

/** Makes the names in a directory durable, as far as the system is able to. */
export async function syncDirectory(path: string): Promise<void> {
  // Windows can sync a directory only through a writable handle, and on some file systems not at all.
  const isWindows = process.platform === 'win32';
  const fd = await open(path, isWindows ? O_RDWR : O_RDONLY).catch((error) => {
    if (!isWindows) throw error;
    unlessCannotSync(error);
  });
  if (fd === undefined) return;
  try {
    await fsync(fd);
  } catch (error) {
    // ext4 also reports EROFS after it has given up on an error. Only a read-only handle may ignore it.
    if (systemCode(error) === 'EROFS') throw error;
    unlessCannotSync(error);
  } finally {
    await close(fd);
  }
}

/** Locks a file, which is created if need be and never removed. */
async function lock(path: string): Promise<(() => Promise<void>) | undefined> {
  const fd = await openOwned(path, O_RDWR | O_CREAT);
  let isHeld = false;
  try {
    isHeld = tryLock(fd);
  } finally {
    if (!isHeld) await close(fd);
  }
  return isHeld ? () => close(fd) : undefined;
}

function identifyBlocking(path: string): string | undefined {
  const stats = fs.statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats && `${stats.dev}:${stats.ino}`;
}

/** Node has no `openat`, but on Linux a path through /proc does the same. */
async function anchor(directory: string): Promise<Anchor | undefined> {
  if (process.platform !== 'linux') return undefined;
  const fd = await open(directory, O_RDONLY);
  const path = `/proc/self/fd/${fd}`;
  try {
    if (identifyBlocking(`${path}/.`) === identifyBlocking(directory)) return { path, release: () => close(fd) };
  } catch {
    // /proc is closed to this process, as under Node's permission model.
  }
  await close(fd);
  return undefined;
}

function readRangeBlocking(path: string, { position, length }: ByteRange): Uint8Array {
  const bytes = new Uint8Array(length);
  const fd = fs.openSync(path, O_RDONLY);
  try {
    let filled = 0;
    for (let count = 1; count > 0 && filled < length; filled += count)
      count = fs.readSync(fd, bytes, filled, length - filled, position + filled);
    return bytes.subarray(0, filled);
  } finally {
    fs.closeSync(fd);
  }
}

function watch(directory: string, onChange: () => void): (() => void) | undefined {
  try {
    const watcher = fs.watch(directory, { persistent: false }, onChange).on('error', () => watcher.close());
    return () => watcher.close();
  } catch {
    return undefined;
  }
}

export const nodeFileSystem: FileSystem = {
  open: async (path, mode, { isExclusive, permissions } = {}) =>
    new NodeFile(await openOwned(path, FLAGS[mode] | (isExclusive ? O_EXCL : 0), permissions), mode),
  async openTemporary() {
    const path = join(tmpdir(), `arrow-journal-${randomUUID()}.tmp`);
    const file = new NodeFile(await open(path, O_RDWR | O_CREAT | O_EXCL, 0o600), 'create');
    await fs.promises.unlink(path);
    return file;
  },
  rename: (from, to) => fs.promises.rename(from, to),
  link: (from, to) => fs.promises.link(from, to),
  remove: (path) => fs.promises.unlink(path),
  list: (directory) => fs.promises.readdir(directory),
  makeDirectory: makeOwnedDirectory,
  syncDirectory,
  lock,
  anchor,
  identifyBlocking,
  listBlocking: (directory) => fs.readdirSync(directory),
  readBlocking: (path, range) => (range ? readRangeBlocking(path, range) : fs.readFileSync(path)),
  watch,
};
