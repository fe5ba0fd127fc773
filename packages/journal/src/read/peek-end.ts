import type { Directory } from '../io/directory.ts';
import { ioError, unlessMissing } from '../io/errors.ts';
import { decodeRoot } from '../stored/manifest.ts';
import { SegmentSlice } from '../wal/decode.ts';
import type { Entry } from '../wal/entry.ts';
import { entriesInLog } from '../wal/log-end.ts';
import { saltOf } from '../wal/segment-header.ts';

/** Returns the last entry of a segment that recovery would keep. */
function lastEntry(directory: Directory, segment: number, salt: number): Entry | undefined {
  let bytes: Uint8Array;
  try {
    bytes = new Uint8Array(directory.fs.readBlocking(directory.segment(segment)));
  } catch (error) {
    return unlessMissing(error);
  }
  const start = { segment, position: 0 };
  return entriesInLog(new SegmentSlice(bytes, start, salt), start).at(-1);
}

/**
 * Returns the current end of another process's journal. It is synchronous because a later answer could skip a row that
 * the caller has had appended in the meantime.
 */
export function peekEndOffset(directory: Directory, journalId: string): number {
  try {
    let last: Entry | undefined;
    for (const segment of directory.listSegmentsBlocking().reverse())
      last ??= lastEntry(directory, segment, saltOf(journalId));
    // The manifest is read last, so that it covers any segment that was reused in the meantime.
    const { endOffset } = decodeRoot(directory.fs.readBlocking(directory.manifest), directory.manifest);
    return Math.max(endOffset, last ? last.offset + last.rows : 0);
  } catch (error) {
    throw ioError(error, `read ${directory.path}`);
  }
}
