import { UNKNOWN_END } from '../base/offset-range.ts';
import type { Directory } from '../io/directory.ts';
import { Damage } from '../io/errors.ts';
import type { State } from '../state/state.ts';
import { isBefore } from '../stored/wal-position.ts';
import { type Entry, Kind, Word } from '../wal/entry.ts';
import { WalReader } from '../wal/reader.ts';
import type { Memtable } from './memtable.ts';

/** Applies the appends among `entries`, which must go on exactly where `state` ends, within `maxBytes` of memory. */
export function replayEntries(directory: Directory, state: State, entries: readonly Entry[], maxBytes: number): void {
  for (const entry of entries) {
    const { endOffset, appends, spec } = state.active;
    if (entry.offset > endOffset) {
      const problem = `it lacks rows that the entry at byte ${entry.position} of ${directory.segment(entry.segment)} follows`;
      throw new Damage(directory.manifest, problem, { from: endOffset, to: entry.offset });
    }
    if (entry.kind !== Kind.append) continue;
    const follows = entry.offset === endOffset && entry.word(Word.ordinal) === appends >>> 0;
    const checksum = (entry.spec ?? spec)?.checksum;
    if (!follows || (entry.rows > 0 && entry.word(Word.schemaChecksum) !== checksum)) {
      const problem = `the entry at byte ${entry.position} does not follow from the one before it`;
      throw new Damage(directory.segment(entry.segment), problem, { from: endOffset, to: UNKNOWN_END });
    }
    state.apply(entry);
  }
  state.evictDownTo(maxBytes);
}

/** Adds the offsets to damage that a walk found, since a walker does not know them. */
export function locateDamage(error: unknown, state: State): unknown {
  if (!(error instanceof Damage) || error.offsets) return error;
  return new Damage(error.file, error.problem, { from: state.active.endOffset, to: UNKNOWN_END });
}

/** The entries of a run, read back from the log if it was left there. */
export async function entriesOf(
  directory: Directory,
  journalId: string,
  memtable: Memtable,
): Promise<readonly Entry[]> {
  if (memtable.entries) return memtable.entries;
  const appends: Entry[] = [];
  const until = memtable.wal;
  const reader = new WalReader(directory, journalId, memtable.start.wal);
  await reader.walk((entries) => {
    for (const entry of entries) if (entry.kind === Kind.append && isBefore(entry, until)) appends.push(entry);
  }, until);
  if (appends.length === memtable.appends - memtable.start.appends) return appends;
  const problem = `the entries from byte ${reader.end.position} can no longer be read`;
  throw new Damage(directory.segment(reader.end.segment), problem, {
    from: memtable.start.endOffset,
    to: memtable.endOffset,
  });
}
