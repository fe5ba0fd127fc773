import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { systemCode } from './errors.ts';

const LIBRARY = 'fs-native-extensions';
/** What a lock that someone else holds gives: on Unix, and on Windows. */
const HELD = ['EAGAIN', 'EBUSY'];

interface Addon {
  /** A length of 0 means the whole file. Throws if the lock is not granted. */
  tryLock(fd: number, position: number, length: number, isExclusive: boolean): void;
}

let addon: Addon | undefined;

/**
 * Loads the library's binary by its path. Its own loader looks for a musl build on Alpine, and there is none. None is
 * needed: the Linux build calls only functions that musl has too, and musl's loader stands in for `libc.so.6`. The
 * library's version is pinned, and scripts/test-musl.sh checks this.
 */
function loadAddon(): Addon {
  // Deno lacks a libuv function that the binary calls, and the call would end the process.
  if (process.versions.deno) throw new Error('Deno cannot take the lock that a writer needs. Use Node.js or Bun.');
  const require = createRequire(import.meta.url);
  const folder = join(dirname(require.resolve(LIBRARY)), 'prebuilds', `${process.platform}-${process.arch}`);
  try {
    return require(join(folder, `${LIBRARY}.node`)) as Addon;
  } catch (cause) {
    if (systemCode(cause) !== 'MODULE_NOT_FOUND') throw cause;
    throw new Error(`${LIBRARY}, which locks files, has no binary for ${process.platform} on ${process.arch}.`, {
      cause,
    });
  }
}

/**
 * Takes the operating system's exclusive lock on an open file, and returns false if someone else holds it. The lock
 * belongs to the descriptor: it also excludes other descriptors in this process, and ends when this one is closed.
 */
export function tryLock(fd: number): boolean {
  addon ??= loadAddon();
  try {
    addon.tryLock(fd, 0, 0, true);
    return true;
  } catch (error) {
    if (!HELD.includes(systemCode(error) ?? '')) throw error;
    return false;
  }
}
