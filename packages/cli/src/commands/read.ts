import { invalidOption, type Journal, ProgressMeter } from '@arrow-journal/journal';
import type { RecordBatch } from 'apache-arrow';
import { isInterruption } from '../process/failure.ts';
import { EXIT, type Host } from '../process/host.ts';
import { fileOf, note, syncOutput } from '../process/output.ts';
import { type Reporting, withProgress } from '../process/progress-bar.ts';
import { chooseDestination, type Destination, type DestinationFlags, writeRows } from '../read/destination.ts';
import { Selection, type SelectionFlags } from '../read/selection.ts';
import { counted, formatOffsets } from '../text/quantities.ts';
import { withReader } from './with-journal.ts';

type ReadFlags = SelectionFlags & DestinationFlags;

function checkFlags({ cursor, follow, order, since, until }: ReadFlags): void {
  if (follow && order === 'time') {
    throw invalidOption('--follow gives rows as they are appended, so it cannot be combined with --order time.');
  }
  if (cursor !== undefined && (order === 'time' || since !== undefined || until !== undefined)) {
    const cause = 'A cursor is the offset up to which every row was written out';
    throw invalidOption(`${cause}, so --cursor cannot be combined with --since, --until or --order time.`);
  }
}

/** Writes out the selection, and returns the number of rows. The cursor advances only past rows that are written. */
async function copyRows(
  host: Host,
  journal: Journal,
  { selection, destination, cursor }: { selection: Selection; destination: Destination; cursor: string | undefined },
  { onProgress, signal }: Reporting,
): Promise<number> {
  const meter = new ProgressMeter(onProgress);
  meter.totalRows = selection.totalRows;
  let committed: number | undefined;
  async function commit(): Promise<void> {
    const { nextOffset, from, to } = selection;
    const isPastTheEnd = nextOffset === from && from > to;
    if (cursor === undefined || nextOffset === committed || isPastTheEnd) return;
    syncOutput(host);
    await journal.commitCursor(cursor, nextOffset);
    committed = nextOffset;
  }
  async function* batches(): AsyncGenerator<RecordBatch> {
    for await (const batch of selection.batches(signal)) {
      yield batch;
      meter.advance(batch.numRows, 0);
      if (destination.isLive) await commit();
    }
  }
  await writeRows(host, batches(), destination);
  await commit();
  return meter.rows;
}

export async function read(host: Host, directory: string, flags: ReadFlags): Promise<number> {
  checkFlags(flags);
  const destination = chooseDestination(host, flags);
  // Show a bar only when writing to a file. On a terminal it would mix with the rows, even if they go through a pipe.
  const showsBar = !flags.follow && (destination.path !== undefined || fileOf(host) !== undefined);
  await withReader(directory, async (journal) => {
    const selection = new Selection(journal, flags);
    if (selection.lostRanges.length > 0) {
      note(host, `warning: Damage took the rows at offsets ${selection.lostRanges.map(formatOffsets).join(', ')}.`);
    }
    try {
      const rows = await withProgress(host, showsBar ? 'Writing' : undefined, (reporting) =>
        copyRows(host, journal, { selection, destination, cursor: flags.cursor }, reporting),
      );
      if (showsBar && host.stderr.isTTY) note(host, `Wrote ${counted(rows, 'row')}.`);
    } catch (error) {
      if (!(flags.follow && isInterruption(host, error))) throw error;
    }
  });
  return EXIT.success;
}
