import type { Directory } from '../../io/directory.ts';
import { listCursors, removeCursor, type StoredCursor, writeCursor } from '../../stored/cursors.ts';

const offsetsByName = (cursors: readonly StoredCursor[]) => new Map(cursors.map(({ name, offset }) => [name, offset]));

/** Makes `cursors` the only ones in `target`, durably. They were read from `source` before the backup's rows were. */
export async function mirrorCursors(
  source: Directory,
  target: Directory,
  cursors: readonly StoredCursor[],
  startOffset: number,
): Promise<void> {
  const { fs } = target;
  const found = listCursors(target);
  for (const { file } of found.damage) await fs.remove(file);
  const stale = offsetsByName(found.cursors);
  const latest = offsetsByName(listCursors(source).cursors);
  for (const cursor of cursors) {
    const { name } = cursor;
    // Retention may since have dropped rows that the consumer has since read. Its cursor must not be left among them.
    const offset = Math.max(cursor.offset, Math.min(latest.get(name) ?? 0, startOffset));
    if (stale.get(name) !== offset) await writeCursor(target, { name, offset });
    stale.delete(name);
  }
  for (const name of stale.keys()) await removeCursor(target, name);
  // What an interrupted backup did here may not be durable yet.
  await fs.syncDirectory(target.cursors);
}
