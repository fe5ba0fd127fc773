import type { JournalError } from '@arrow-journal/ipc';
import type { OffsetRange } from '../base/offset-range.ts';
import type { BackgroundError } from '../io/background-errors.ts';
import { backgroundError } from '../io/background-errors.ts';
import { ioError } from '../io/errors.ts';
import type { JournalView } from '../read/view.ts';
import { listCursors } from '../stored/cursors.ts';
import { RowOrder } from '../time/order.ts';
import type { CheckpointStats } from '../write/compactor.ts';
import type { WriterStats } from '../write/writer.ts';

export interface CursorInfo {
  readonly name: string;
  readonly offset: number;
  /** The number of rows between the cursor and the end of the journal. */
  readonly lag: number;
}

export interface ArchiveStats {
  readonly url: string;
  /** The number of rows that are not archived yet, including those that are not checkpointed. */
  readonly lagRows: number;
  /** The size of the checkpoints that are not archived yet. */
  readonly lagBytes: number;
  readonly lastError: BackgroundError | undefined;
}

/** docs/reference/metrics.md explains each field. Counters start at 0 for each handle. */
export interface JournalStats {
  readonly id: string;
  readonly startOffset: number;
  readonly endOffset: number;
  readonly rows: number;
  readonly lostRanges: readonly OffsetRange[];
  readonly timeColumn: string | undefined;
  readonly tieBreakers: readonly string[];
  readonly watermark: bigint | number | undefined;
  readonly lateRows: number;
  readonly checkpointFiles: number;
  readonly checkpointBytes: number;
  readonly localBytes: number;
  readonly pendingCheckpoints: number;
  readonly walBytes: number;
  readonly bufferedBytes: number;
  readonly waitingAppends: number;
  readonly appends: number;
  readonly appendedRows: number;
  readonly appendedBytes: number;
  readonly duplicates: number;
  readonly syncs: number;
  readonly syncMs: number;
  readonly writtenBytes: number;
  readonly readBytes: number;
  readonly checkpoints: number;
  readonly compactions: number;
  readonly lastCheckpoint: CheckpointStats | undefined;
  readonly backgroundErrors: number;
  readonly lastError: BackgroundError | undefined;
  readonly cursors: readonly CursorInfo[];
  readonly archive: ArchiveStats | undefined;
}

const NO_WRITES: WriterStats = {
  bufferedBytes: 0,
  waitingAppends: 0,
  appends: 0,
  appendedRows: 0,
  appendedBytes: 0,
  duplicates: 0,
  syncs: 0,
  syncMs: 0,
  writtenBytes: 0,
  checkpoints: 0,
  compactions: 0,
  lastCheckpoint: undefined,
  failure: undefined,
  damage: undefined,
};

function sum<T>(items: readonly T[], sizeOf: (item: T) => number): number {
  return items.reduce((total, item) => total + sizeOf(item), 0);
}

/** Lists the cursors that can be read, and calls `onDamage` if there are others. */
export function cursorsOf({ directory, state }: JournalView, onDamage: (damage: JournalError) => void): CursorInfo[] {
  try {
    const { cursors, damage } = listCursors(directory);
    if (damage[0]) onDamage(damage[0]);
    return cursors.map(({ name, offset }) => ({ name, offset, lag: Math.max(0, state.active.endOffset - offset) }));
  } catch (error) {
    onDamage(ioError(error, `list the cursors of ${directory.path}`));
    return [];
  }
}

function archiveOf({ state, errors }: JournalView): ArchiveStats | undefined {
  const { root, files } = state.manifest;
  const waiting = files.filter((file) => !file.isArchived);
  const lagRows = sum(waiting, (file) => file.end - file.start) + state.active.endOffset - root.endOffset;
  return (
    root.archive && {
      url: root.archive.url,
      lagRows,
      lagBytes: sum(waiting, (file) => file.bytes),
      lastError: errors.standing.get('archive'),
    }
  );
}

/** `writer` is undefined for a read-only handle. */
export function statsOf(view: JournalView, writer: WriterStats | undefined): JournalStats {
  const { state, store, errors, directory } = view;
  const { root, files, bytes } = state.manifest;
  const { endOffset, spec, watermark, lateRows } = state.active;
  // In a restored journal, a read may have found that the archive's writer has since dropped rows.
  const droppedTo = files[0]?.isLocal === false ? (store.remote?.latest?.root.startOffset ?? 0) : 0;
  const startOffset = Math.max(root.startOffset, Math.min(droppedTo, root.endOffset));
  const lost = root.lost.filter((range) => range.to > startOffset);
  let cursorError: BackgroundError | undefined;
  const cursors = cursorsOf(view, (error) => {
    cursorError = backgroundError('cursors', error, directory.clock.now());
  });
  const { failure, damage, ...counters } = writer ?? { ...NO_WRITES, bufferedBytes: state.memoryBytes };
  return {
    id: root.id,
    startOffset,
    endOffset,
    rows: endOffset - startOffset - sum(lost, ({ from, to }) => to - from),
    lostRanges: lost.map(({ from, to }) => ({ from, to })),
    timeColumn: root.timeColumn,
    tieBreakers: [...root.tieBreakers],
    watermark: watermark === undefined ? undefined : RowOrder.of(spec, root)?.axis.present(watermark),
    lateRows,
    checkpointFiles: files.length,
    checkpointBytes: bytes,
    localBytes: root.archive ? sum(files, (file) => (file.isLocal ? file.bytes : 0)) : bytes,
    pendingCheckpoints: state.pending.length,
    walBytes: sum(state.memtables, (memtable) => memtable.walBytes),
    ...counters,
    readBytes: store.readBytes,
    backgroundErrors: errors.count,
    lastError: failure ?? errors.last ?? damage ?? cursorError,
    cursors,
    archive: root.archive && archiveOf(view),
  };
}
