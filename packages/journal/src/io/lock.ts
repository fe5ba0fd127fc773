/**
 * The writer's lock, and the rule that a writer changes only the directory that it locked.
 *
 * A writer holds the operating system's lock on two empty files. `LOCK` is the one that every release takes. People
 * delete it as stale, so the hidden `.writer` is locked too, and keeps out a second writer when that happens.
 *
 * The directory is *in place* while its path still leads to the locked `.writer`. That is checked before each change to
 * a name or opening of a file, and once it has failed it fails for good. On Linux, paths also go through a descriptor
 * of the directory, so that even a move just after the check cannot lead them into another one.
 */

import { join, sep } from 'node:path';
import { types } from 'node:util';
import { JournalError } from '@arrow-journal/ipc';
import { Directory } from './directory.ts';
import { isDiskFull } from './errors.ts';
import type { Anchor, FileSystem } from './file-system.ts';

export interface LockedDirectory extends Directory {
  /** Throws if the directory has been moved, replaced or deleted, or is no longer locked. */
  checkInPlace(): void;
  /** Adds a check before each change. Once `isOwn` returns false, the directory counts as replaced. */
  guard(isOwn: () => boolean): void;
  unlock(): Promise<void>;
}

/** Locks a directory that exists. Use the result, and not `directory`, for everything that follows. */
export async function lockDirectory(directory: Directory): Promise<LockedDirectory> {
  const { fs, clock, sizes, path } = directory;
  let anchor = await fs.anchor(path);
  let isLocked = true;
  let isInPlace = true;
  let isOwn = () => true;
  const releases = anchor ? [anchor.release] : [];
  const unlock = async () => {
    isLocked = false;
    anchor = undefined;
    await Promise.all(releases.splice(0).map((release) => release()));
  };
  const lockFile = async (name: string) => {
    const anchored = join(anchor?.path ?? path, name);
    const release = await fs.lock(anchored).catch((error) => Promise.reject(withRealPath(error, path, anchor)));
    if (!release) throw locked(path);
    releases.push(release);
    return { path: join(path, name), id: fs.identifyBlocking(anchored) };
  };
  try {
    const first = await lockFile('LOCK');
    const witness = await lockFile('.writer').catch((error) => {
      // A journal of version 1 lacks the file, and must still open on a full disk. `LOCK` then has to stay in place.
      if (isDiskFull(error)) return first;
      throw error;
    });
    const checkInPlace = () => {
      if (!isLocked) throw new Error('the journal is no longer locked');
      isInPlace &&= witness.id !== undefined && fs.identifyBlocking(witness.path) === witness.id;
      if (!isInPlace) throw new Error('the directory or its lock was moved, replaced or deleted while it was open');
    };
    const confined = confine(
      fs,
      path,
      () => anchor,
      (isChange) => {
        if (isChange && isLocked && isInPlace) isInPlace = isOwn();
        // Through an anchor, reads can go on wherever the directory is now.
        if (isChange || (isLocked && !anchor)) checkInPlace();
      },
    );
    const guard = (test: () => boolean) => {
      isOwn = test;
    };
    return Object.assign(new Directory(path, { fs: confined, clock, sizes }), { checkInPlace, guard, unlock });
  } catch (error) {
    await unlock().catch(() => {});
    throw error;
  }
}

function locked(path: string): JournalError {
  return new JournalError(
    'LOCKED',
    `The journal in ${path} has a writer already. Close that one, or open with readOnly. ` +
      'The lock is never stale: it ends with the process that holds it.',
  );
}

/** Puts the path that the user knows back into a system error. */
function withRealPath(error: unknown, path: string, anchor: Anchor | undefined): unknown {
  if (anchor && types.isNativeError(error)) error.message = error.message.replaceAll(anchor.path, () => path);
  return error;
}

/**
 * Wraps a file system so that it calls `check` before it uses a path in `root`, and uses the anchor in place of `root`.
 */
function confine(
  fs: FileSystem,
  root: string,
  anchor: () => Anchor | undefined,
  check: (isChange: boolean) => void,
): FileSystem {
  const resolve = (path: string, isChange: boolean) => {
    if (path !== root && !path.startsWith(root + sep)) return path;
    check(isChange);
    return (anchor()?.path ?? root) + path.slice(root.length);
  };
  const rethrow = (error: unknown): never => {
    throw withRealPath(error, root, anchor());
  };
  const blocking = <T>(call: () => T): T => {
    try {
      return call();
    } catch (error) {
      return rethrow(error);
    }
  };
  return {
    open: async (path, mode, options) => fs.open(resolve(path, mode !== 'read'), mode, options).catch(rethrow),
    openTemporary: () => fs.openTemporary(),
    rename: async (from, to) => fs.rename(resolve(from, true), resolve(to, true)).catch(rethrow),
    link: async (from, to) => fs.link(resolve(from, true), resolve(to, true)).catch(rethrow),
    remove: async (path) => fs.remove(resolve(path, true)).catch(rethrow),
    list: async (path) => fs.list(resolve(path, false)).catch(rethrow),
    makeDirectory: async (path) => fs.makeDirectory(resolve(path, true)).catch(rethrow),
    syncDirectory: async (path) => fs.syncDirectory(resolve(path, true)).catch(rethrow),
    lock: (path) => fs.lock(path),
    anchor: (path) => fs.anchor(path),
    identifyBlocking: (path) => blocking(() => fs.identifyBlocking(resolve(path, false))),
    listBlocking: (path) => blocking(() => fs.listBlocking(resolve(path, false))),
    readBlocking: (path, range) => blocking(() => fs.readBlocking(resolve(path, false), range)),
    watch: (path, onChange) => fs.watch(path, onChange),
  };
}
