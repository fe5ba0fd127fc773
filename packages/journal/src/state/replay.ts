import { decodeSchemaMessage } from '@arrow-journal/ipc';
import { UNKNOWN_END } from '../base/offset-range.ts';
import type { Directory } from '../io/directory.ts';
import { Damage } from '../io/errors.ts';
import type { File } from '../io/file-system.ts';
import type { State } from '../state/state.ts';
import type { ManifestRoot } from '../stored/manifest.ts';
import { isBefore } from '../stored/wal-position.ts';
import { type Entry, Kind, Word } from '../wal/entry.ts';
import { checkReached, findConfirmationPast } from '../wal/log-end.ts';
import { WalReader } from '../wal/reader.ts';
import { decodeOrDamage } from './entry-rows.ts';
import type { Memtable } from './memtable.ts';

export type Search = 'none' | 'quick' | 'full';

export interface ReplayOptions {
  /** Memtables beyond this much memory are left in the WAL. */
  readonly maxBytes: number;
  /** How to search for proof that the log goes on past where it seems to end. */
  readonly search: Search;
  /** Called with each batch of whole groups before it is applied. */
  readonly beforeApply: (entries: readonly Entry[], file: File) => void | Promise<void>;
}

/** Applies the log to `state`, from where `reader` stands to the end. Throws `Damage` if synced entries are missing. */
export async function replayLog(
  directory: Directory,
  root: ManifestRoot,
  reader: WalReader,
  state: State,
  { maxBytes, search, beforeApply }: ReplayOptions,
): Promise<void> {
  const readOn = () =>
    reader.read(async (entries, file) => {
      await beforeApply(entries, file);
      applyEntries(directory, state, entries, maxBytes);
    });
  try {
    await readOn();
    if (search === 'none') return;
    const confirmation = await findConfirmationPast(directory, root, reader, search);
    if (!confirmation) return;
    // A writer in another process may simply have appended more in the meantime.
    await readOn();
    checkReached(directory, reader.end, state.active.endOffset, confirmation);
  } catch (error) {
    // The reader knows which file is damaged, but not which offsets that affects.
    if (!(error instanceof Damage) || error.offsets) throw error;
    throw new Damage(error.file, error.problem, { from: state.active.endOffset, to: UNKNOWN_END });
  }
}

/** Applies the appends among `entries`, and throws unless they continue exactly where `state` ends. */
function applyEntries(directory: Directory, state: State, entries: readonly Entry[], maxBytes: number): void {
  for (const entry of entries) {
    const { endOffset, appends, spec } = state.active;
    if (entry.offset > endOffset) {
      const problem = `it lacks rows that the entry at byte ${entry.position} of ${directory.segment(entry.segment)} follows`;
      throw new Damage(directory.manifest, problem, { from: endOffset, to: entry.offset });
    }
    if (entry.kind !== Kind.append) continue;
    const follows = entry.offset === endOffset && entry.word(Word.ordinal) === appends >>> 0;
    const newSpec = entry.schema && decodeOrDamage(directory, entry, () => decodeSchemaMessage(entry.schema!));
    const checksum = (newSpec ?? spec)?.checksum;
    if (!follows || (entry.rows > 0 && entry.word(Word.schemaChecksum) !== checksum)) {
      const problem = `the entry at byte ${entry.position} does not follow from the one before it`;
      throw new Damage(directory.segment(entry.segment), problem, { from: endOffset, to: UNKNOWN_END });
    }
    state.apply(entry, newSpec);
  }
  state.evictDownTo(maxBytes);
}

/** Returns the entries of a memtable, reading them from the WAL if they were evicted. */
export async function readEntries(
  directory: Directory,
  journalId: string,
  memtable: Memtable,
): Promise<readonly Entry[]> {
  if (memtable.entries) return memtable.entries;
  const appends: Entry[] = [];
  const until = memtable.wal;
  const reader = new WalReader(directory, journalId, memtable.start.wal);
  await reader.read((entries) => {
    for (const entry of entries) if (entry.kind === Kind.append && isBefore(entry, until)) appends.push(entry);
  }, until);
  let schema = memtable.start.spec?.message;
  for (const entry of appends) {
    schema = entry.schema ?? schema;
    entry.journalSchema = schema;
  }
  if (appends.length === memtable.appends - memtable.start.appends) return appends;
  const problem = `the entries from byte ${reader.end.position} can no longer be read`;
  throw new Damage(directory.segment(reader.end.segment), problem, {
    from: memtable.start.endOffset,
    to: memtable.endOffset,
  });
}
