import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { count, objectOf, text } from '../base/parsers.ts';
import type { Directory } from '../io/directory.ts';
import { attempt, Damage, isMissing, systemCode, unlessMissing } from '../io/errors.ts';
import { readWhole } from '../io/files.ts';
import { decodeEnvelope, encodeEnvelope } from './envelope.ts';

export interface StoredCursor {
  readonly name: string;
  readonly offset: number;
}

const MAGIC = 'ARROWCUR';
/** A read-only handle may commit a cursor to a journal that is still at version 1, and must not upgrade it. */
const CURSOR_VERSION = 1;
const CURSOR_NAME = /^[0-9a-f]{64}\.cursor$/;
const storedCursor = objectOf<StoredCursor>({ name: text, offset: count });

/** Hashing makes any string a safe file name. UTF-16 keeps names distinct even if they have lone surrogates. */
function pathOf(directory: Directory, name: string): string {
  return join(directory.cursors, `${createHash('sha256').update(name, 'utf16le').digest('hex')}.cursor`);
}

function decodeCursor(directory: Directory, bytes: Uint8Array, path: string): StoredCursor {
  const cursor = decodeEnvelope(MAGIC, bytes, path, storedCursor);
  if (pathOf(directory, cursor.name) !== path) throw new Damage(path, 'it holds another cursor');
  return cursor;
}

export function readCursor(directory: Directory, name: string): Promise<number | undefined> {
  const path = pathOf(directory, name);
  return attempt(`read the cursor "${name}"`, async () => {
    const bytes = await readWhole(directory.fs, path).catch(unlessMissing);
    return bytes && decodeCursor(directory, bytes, path).offset;
  });
}

/** Each cursor has its own file, which is replaced atomically, so any process can commit one without a lock. */
export function writeCursor(directory: Directory, { name, offset }: StoredCursor): Promise<void> {
  const bytes = encodeEnvelope(MAGIC, { name, offset }, CURSOR_VERSION);
  const write = () => directory.replace(pathOf(directory, name), bytes);
  // A writer may have taken the temporary file for a leftover and removed it.
  return attempt(`commit the cursor "${name}"`, () =>
    write().catch((error) => (isMissing(error) ? write() : Promise.reject(error))),
  );
}

/** Removes the temporary files of interrupted commits. A commit that is still in progress starts again. */
export function removeUnfinishedCursors(directory: Directory): Promise<void> {
  return directory.removeTemporaries(directory.cursors);
}

/**
 * A cursor is committed only at an offset that is durable, so one past the end proves that rows were lost. New rows
 * would reuse those offsets, and the consumer would skip them.
 */
export function cursorPastEnd(
  directory: Directory,
  { name, offset }: StoredCursor,
  endOffset: number,
): Damage | undefined {
  if (offset <= endOffset) return undefined;
  return new Damage(directory.wal, `the log ends before the cursor "${name}"`, { from: endOffset, to: offset });
}

/** Resolves to whether the cursor existed. */
export function removeCursor(directory: Directory, name: string): Promise<boolean> {
  return attempt(`delete the cursor "${name}"`, async () => {
    const existed = await directory.fs.remove(pathOf(directory, name)).then(() => true, unlessMissing);
    await directory.fs.syncDirectory(directory.cursors).catch(unlessMissing);
    return existed ?? false;
  });
}

/** Reads all cursors synchronously. Returns them sorted by name, with an error for each damaged cursor file. */
export function listCursors(
  directory: Directory,
  { skipsForbidden = false } = {},
): { cursors: StoredCursor[]; damage: Damage[] } {
  const cursors: StoredCursor[] = [];
  const damage: Damage[] = [];
  const tolerating = (action: () => void) => {
    try {
      action();
    } catch (error) {
      if (error instanceof Damage) damage.push(error);
      else if (!isMissing(error) && !(skipsForbidden && systemCode(error) === 'EACCES')) throw error;
    }
  };
  tolerating(() => {
    for (const name of directory.fs.listBlocking(directory.cursors).filter((each) => CURSOR_NAME.test(each))) {
      const path = join(directory.cursors, name);
      tolerating(() => cursors.push(decodeCursor(directory, directory.fs.readBlocking(path), path)));
    }
  });
  return { cursors: cursors.sort((a, b) => (a.name < b.name ? -1 : 1)), damage };
}
