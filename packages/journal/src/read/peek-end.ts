import type { Directory } from '../io/directory.ts';
import { ioError, unlessMissing } from '../io/errors.ts';
import { readRootBlocking } from '../manifest/load.ts';
import type { JournalEnd } from '../stored/journal-end.ts';
import type { WalPosition } from '../stored/wal-position.ts';
import { furthest, isBefore } from '../stored/wal-position.ts';
import { decodeHeader, SegmentSlice } from '../wal/decode.ts';
import type { Entry } from '../wal/entry.ts';
import { HEADER_BYTES } from '../wal/entry.ts';
import { confirmedBy, entriesInLog } from '../wal/log-end.ts';
import { SEGMENT_HEADER_BYTES, saltOf } from '../wal/segment-header.ts';

const SLICE_BYTES = 2 ** 12;

/**
 * Returns the last entry of a segment after `from` that recovery would keep. It steps from header to header, and reads
 * the bodies only of the last entries, which nothing confirms yet.
 */
function lastEntry(directory: Directory, from: WalPosition, salt: number): Entry | undefined {
  const { segment } = from;
  const read = (position: number, length: number) => {
    const bytes = directory.fs.readBlocking(directory.segment(segment), { position, length });
    return new SegmentSlice(bytes, { segment, position }, salt);
  };
  const headers: Entry[] = [];
  let { position } = from;
  for (let slice = read(position, SLICE_BYTES); ; position += headers.at(-1)!.length) {
    // The slices grow while they are full of small entries.
    const excess = position + HEADER_BYTES - slice.position - slice.bytes.length;
    if (excess > 0) slice = read(position, excess < SLICE_BYTES ? 2 * slice.bytes.length + SLICE_BYTES : SLICE_BYTES);
    const entry = decodeHeader(slice, position - slice.position);
    if (!entry) break;
    headers.push(entry);
  }
  const confirmed = headers.map(confirmedBy).reduce(furthest, from);
  const unconfirmed = entriesInLog(read(confirmed.position, position - confirmed.position), confirmed);
  return unconfirmed.at(-1) ?? headers.findLast((entry) => isBefore(entry, confirmed));
}

/**
 * Returns the current end of another process's journal, given that it had `known.endOffset` rows at `known.wal`. It is
 * synchronous because a later answer could skip a row that the caller has had appended in the meantime.
 */
export function peekEndOffset(
  directory: Directory,
  journalId: string,
  known: Pick<JournalEnd, 'endOffset' | 'wal'>,
): number {
  try {
    let last: Entry | undefined;
    for (const segment of directory.listSegmentsBlocking().reverse()) {
      if (last || segment < known.wal.segment) break;
      try {
        last = lastEntry(
          directory,
          furthest(known.wal, { segment, position: SEGMENT_HEADER_BYTES }),
          saltOf(journalId),
        );
      } catch (error) {
        unlessMissing(error);
      }
    }
    // The manifest is read last, so that it covers any segment that was reused in the meantime.
    const { endOffset } = readRootBlocking(directory);
    return Math.max(known.endOffset, endOffset, last ? last.offset + last.rows : 0);
  } catch (error) {
    throw ioError(error, `read ${directory.path}`);
  }
}
