// Reads one consistent state of a journal that another process may be writing. It takes no lock and changes nothing.
import { JournalError } from '@arrow-journal/ipc';
import { toSettings } from '../../base/options.ts';
import type { Directory } from '../../io/directory.ts';
import { Damage, systemCode } from '../../io/errors.ts';
import { loadManifest, readRoot } from '../../manifest/load.ts';
import type { Manifest } from '../../manifest/manifest.ts';
import { asDamage } from '../../repair/partial-manifest.ts';
import { replayLog } from '../../state/replay.ts';
import { State } from '../../state/state.ts';
import type { ManifestRoot } from '../../stored/manifest.ts';
import { isBefore, type WalPosition } from '../../stored/wal-position.ts';
import { checkReached, findConfirmationPast } from '../../wal/log-end.ts';
import { WalReader } from '../../wal/reader.ts';

/** Leaves out the entries from a fixed position on. */
class BoundedReader extends WalReader {
  readonly #until: WalPosition;

  constructor(directory: Directory, { id, wal }: ManifestRoot, until: WalPosition) {
    super(directory, id, wal);
    this.#until = until;
  }

  override read(visit: Parameters<WalReader['read']>[0]): Promise<void> {
    const isWanted = (entry: WalPosition) => isBefore(entry, this.#until);
    return super.read((entries, file) => visit(entries.filter(isWanted), file), this.#until);
  }
}

/** Reads the root, which must still be that of the journal `id`. */
export async function currentRoot(directory: Directory, id?: string): Promise<ManifestRoot> {
  const root = await readRoot(directory);
  if (!root) throw directory.notFound();
  if (root.id === (id ?? root.id)) return root;
  throw new JournalError('CONFLICT', `Another journal took the place of ${directory.path} during the backup.`);
}

export async function currentManifest(directory: Directory, id: string): Promise<Manifest> {
  for (let root = await currentRoot(directory, id); ; ) {
    const manifest = await loadManifest(directory, root).catch(asDamage);
    if (!(manifest instanceof Damage)) return manifest;
    const latest = await currentRoot(directory, id);
    if (latest.catalog.number === root.catalog.number) throw manifest;
    root = latest;
  }
}

/** Whether the writer has checkpointed the log beyond `position`, after which it may reuse or erase what is there. */
export async function isFreed(directory: Directory, id: string, position: WalPosition): Promise<boolean> {
  return isBefore(position, (await currentRoot(directory, id)).wal);
}

/** Moves `reader` to the end of the log, or to `limit` if that comes first. Throws if it stops at damage. */
async function skipToEnd(directory: Directory, root: ManifestRoot, reader: WalReader, limit: WalPosition) {
  let { endOffset } = root;
  const skip = () =>
    reader.read((entries) => {
      endOffset = entries.at(-1)!.offset + entries.at(-1)!.rows;
    }, limit);
  await skip();
  const confirmation = isBefore(reader.end, limit) && (await findConfirmationPast(directory, root, reader, 'full'));
  if (!confirmation) return;
  // The writer may simply have appended more in the meantime.
  await skip();
  if (isBefore(reader.end, limit)) checkReached(directory, reader.end, endOffset, confirmation);
}

/** Returns a position that the log has reached, after every append that was acknowledged before the call. */
export async function findLogEnd(directory: Directory, id: string): Promise<WalPosition> {
  // Segments that do not exist yet are not needed, so a faster writer is not followed for ever.
  const limit = { segment: ((await directory.listSegments()).at(-1) ?? 0) + 1, position: 0 };
  for (;;) {
    const root = await currentRoot(directory, id);
    if (root.generation === 0) return root.wal;
    const reader = new WalReader(directory, id, root.wal);
    const damage = await skipToEnd(directory, root, reader, limit).catch(asDamage);
    if (await isFreed(directory, id, reader.end)) {
      if (isBefore(reader.end, limit)) continue;
    } else if (damage) throw damage;
    return reader.end;
  }
}

/**
 * Replays the log after `manifest` up to `end`. Everything in the result is durable in `directory`. Returns undefined
 * if the writer freed entries before they were read; a newer manifest then has their rows.
 *
 * `end` must have been found before `manifest` was read. Some changes, such as an import, are only in the manifest, and
 * this way no entry is replayed that follows a change which `manifest` lacks.
 */
export async function readState(
  directory: Directory,
  manifest: Manifest,
  end: WalPosition,
): Promise<State | undefined> {
  const { root } = manifest;
  const { checkpoint, maxBufferedBytes } = toSettings({});
  const state = new State(manifest, checkpoint);
  // The writer may not have synced the manifest or the last entries yet, and a crash would then take them back.
  await directory.fs.syncDirectory(directory.path).catch((error) => {
    if (systemCode(error) !== 'EROFS') throw error;
  });
  if (!isBefore(root.wal, end)) return state;
  const reader = new BoundedReader(directory, root, end);
  const damage = await replayLog(directory, root, reader, state, {
    maxBytes: maxBufferedBytes,
    search: 'none',
    beforeApply: (_, file) => file.sync(),
  }).catch(asDamage);
  if (!isBefore(reader.end, end)) return state;
  if (await isFreed(directory, root.id, reader.end)) return undefined;
  const problem = `the entries from byte ${reader.end.position} can no longer be read`;
  throw damage ?? new Damage(directory.segment(reader.end.segment), problem);
}
