/**
 * The rule for where the log ends. Recovery, read-only handles and repair all take it from here.
 *
 * A WAL position is *confirmed* if something intact records that the log was synced up to it. Each entry's header
 * records how far its segment was synced when it was written, and the manifest records the last checkpoint and the
 * last close.
 *
 * 1. Everything before the furthest confirmed position is part of the log. An entry there that cannot be read is
 *    damage.
 * 2. After that position, the log goes on for as long as whole, intact groups follow without a gap.
 * 3. Whatever follows is a torn tail, or stale bytes in a reused file. The sectors of an unsynced write reach the disk
 *    in any order, so an intact entry after a bad one proves nothing unless it confirms a later position.
 */
import type { Directory } from '../io/directory.ts';
import { Damage } from '../io/errors.ts';
import type { ManifestRoot } from '../stored/manifest.ts';
import { furthest, isBefore, type WalPosition } from '../stored/wal-position.ts';
import { decodeBody, decodeHeader, findHeaders, SegmentSlice } from './decode.ts';
import { ENDS_GROUP, type Entry, HEADER_BYTES, Kind, Word } from './entry.ts';
import { readSlice } from './segments.ts';

/** A record that the log was synced up to `wal`, made when the journal had `endOffset` rows. */
export interface Confirmation {
  readonly wal: WalPosition;
  readonly endOffset: number;
}

/** How far the log was synced when this entry was written. */
export function confirmedBy(entry: Entry): WalPosition {
  return { segment: entry.segment, position: entry.word(Word.synced) };
}

/** How far the log was synced according to the manifest. */
export function confirmedByManifest({ wal, closedAt }: ManifestRoot): WalPosition {
  return furthest(wal, closedAt?.wal ?? wal);
}

interface Groups {
  readonly entries: Entry[];
  /** How many bytes after `entries` it would take to decode more. It is 0 if what follows is not an entry. */
  readonly wantedBytes: number;
}

/** Rule 2: decodes the whole, intact groups at the start of a slice. */
export function decodeGroups(slice: SegmentSlice): Groups {
  const entries: Entry[] = [];
  let inWholeGroups = 0;
  let wantedBytes = 0;
  for (let start = 0; ; ) {
    const entry = decodeHeader(slice, start);
    const end = start + (entry?.length ?? HEADER_BYTES);
    if (end > slice.bytes.length) wantedBytes = end;
    if (!entry || wantedBytes > 0 || !decodeBody(entry)) break;
    entries.push(entry);
    start = end;
    if (entry.word(Word.tag) & ENDS_GROUP) inWholeGroups = entries.length;
    if (entry.kind === Kind.seal) break;
  }
  entries.length = inWholeGroups;
  const last = entries.at(-1);
  const used = last ? last.start + last.length : 0;
  if (used < slice.bytes.buffer.byteLength / 2) {
    // Copy the entries out, so that a few of them do not keep a large buffer alive.
    const trimmed = new SegmentSlice(slice.bytes.slice(0, used), slice, slice.salt);
    for (const entry of entries) entry.memory = trimmed;
  }
  return { entries, wantedBytes: wantedBytes && wantedBytes - used };
}

/**
 * Rules 1 and 2, for a reader that goes on past damage: the entries of a slice that are part of the log. Those before
 * the confirmed position have intact headers, but their bodies are unchecked. `confirmedElsewhere` is the furthest
 * position that the manifest or another segment confirms.
 */
export function entriesInLog(slice: SegmentSlice, confirmedElsewhere: WalPosition): Entry[] {
  const headers = [...findHeaders(slice)];
  const confirmed = headers.map(confirmedBy).reduce(furthest, confirmedElsewhere);
  const entries = headers.filter((entry) => isBefore(entry, confirmed));
  if (confirmed.segment !== slice.segment || isBefore(confirmed, slice)) return entries;
  const rest = new SegmentSlice(slice.bytes.subarray(confirmed.position - slice.position), confirmed, slice.salt);
  return entries.concat(decodeGroups(rest).entries);
}

/**
 * The first entry of a later segment confirms the segment before it, so a quick search reads only this much of each.
 */
const LATER_SEGMENT_BYTES = 2 ** 12;

/**
 * Looks for a record that more than the reader's `end` was synced: in the rest of its segment, in later segments, and
 * in the manifest. If the reader stopped at a clean end, a `quick` search reads only the start of later segments. It
 * misses damage only if a disk has brought back an end mark that was overwritten.
 */
export async function findConfirmationPast(
  directory: Directory,
  root: ManifestRoot,
  { end, isAtCleanEnd }: { readonly end: WalPosition; readonly isAtCleanEnd: boolean },
  search: 'quick' | 'full',
): Promise<Confirmation | undefined> {
  const isQuick = search === 'quick';
  for (const segment of await directory.listSegments()) {
    if (segment < end.segment || (segment === end.segment && isQuick && isAtCleanEnd)) continue;
    const slice = await (segment === end.segment
      ? readSlice(directory, root.id, end)
      : readSlice(
          directory,
          root.id,
          { segment, position: 0 },
          isQuick && isAtCleanEnd ? LATER_SEGMENT_BYTES : undefined,
        ));
    for (const entry of findHeaders(slice)) {
      if (isBefore(end, confirmedBy(entry))) return { wal: confirmedBy(entry), endOffset: entry.offset };
    }
  }
  return root.closedAt && isBefore(end, root.closedAt.wal) ? root.closedAt : undefined;
}

/** Rule 1: throws if reading stopped at `end`, with `endOffset` rows, before a position that is confirmed. */
export function checkReached(
  directory: Directory,
  end: WalPosition,
  endOffset: number,
  confirmation: Confirmation,
): void {
  if (!isBefore(end, confirmation.wal)) return;
  const problem = `the entries from byte ${end.position} were synced and cannot be read`;
  throw new Damage(directory.segment(end.segment), problem, { from: endOffset, to: confirmation.endOffset });
}
