import type { Directory } from '../io/directory.ts';
import { Damage, unlessMissing } from '../io/errors.ts';
import { readRange, withFile } from '../io/files.ts';
import type { ManifestRoot } from '../stored/manifest.ts';
import { isBefore, type WalPosition } from '../stored/wal-position.ts';
import { findHeaders, SegmentSlice } from './decode.ts';
import { confirmedBy } from './entry.ts';
import { saltOf } from './segment-header.ts';

/** A statement that the log was synced up to `wal`, made when the journal had `endOffset` rows. */
export interface Confirmation {
  readonly wal: WalPosition;
  readonly endOffset: number;
}

/** A segment from `from` on, up to `maxBytes` of it; empty if it is missing. */
export async function readRest(
  directory: Directory,
  journalId: string,
  from: WalPosition,
  maxBytes = Number.POSITIVE_INFINITY,
): Promise<SegmentSlice> {
  const bytes = await withFile(directory.fs, directory.segment(from.segment), 'read', async (file) =>
    readRange(file, from.position, Math.min(maxBytes, (await file.size()) - from.position)),
  ).catch(unlessMissing);
  return new SegmentSlice(bytes ?? new Uint8Array(0), from, saltOf(journalId));
}

/**
 * The first header past `end` that vouches for more than `end`, or else what the manifest recorded at the last close.
 * It looks at `laterBytes` of each later segment.
 */
export async function findConfirmation(
  directory: Directory,
  root: ManifestRoot,
  end: WalPosition,
  laterBytes?: number,
): Promise<Confirmation | undefined> {
  for (const segment of await directory.listSegments()) {
    if (segment < end.segment) continue;
    const slice = await (segment === end.segment
      ? readRest(directory, root.id, end)
      : readRest(directory, root.id, { segment, position: 0 }, laterBytes));
    for (const entry of findHeaders(slice)) {
      if (isBefore(end, confirmedBy(entry))) return { wal: confirmedBy(entry), endOffset: entry.offset };
    }
  }
  return root.closedAt;
}

/**
 * Decides why the log cannot be read past `end`, where the journal has `endOffset` rows. The sectors of an unsynced
 * write reach the disk in any order, so a good entry after a bad one proves nothing; only a voucher does.
 *
 * | A voucher, in a later entry or the manifest | Then what follows `end` is |
 * |---------------------------------------------|----------------------------|
 * | says that more than `end` was synced        | damage, and this throws    |
 * | says no more, or there is none              | a torn tail, or nothing    |
 */
export function checkTail(
  directory: Directory,
  end: WalPosition,
  endOffset: number,
  confirmation: Confirmation | undefined,
): void {
  if (!confirmation || !isBefore(end, confirmation.wal)) return;
  const problem = `the entries from byte ${end.position} were synced and cannot be read`;
  throw new Damage(directory.segment(end.segment), problem, { from: endOffset, to: confirmation.endOffset });
}
