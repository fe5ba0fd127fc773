import { hasCode } from '@arrow-journal/ipc';
import { throwIfAborted, unlessAborted } from '../base/abort.ts';
import { invalidOption } from '../base/check-options.ts';
import { ProgressMeter, type ProgressOptions } from '../base/progress.ts';
import { type Journal, OpenJournal } from '../handle/journal.ts';
import { closed } from '../read/view.ts';
import type { FileRecord } from '../stored/manifest.ts';
import { Writer } from '../write/writer.ts';

/**
 * Checkpoints, and once the archive has every append made before the call, resolves to the offset that it reaches. It
 * rejects at the first request that fails for good, and the journal then goes on trying. The options are not checked.
 */
export async function flushArchive(
  journal: Journal,
  { keepLocalBytes, onProgress, signal }: ProgressOptions & { keepLocalBytes?: number | undefined } = {},
): Promise<number> {
  const writer = OpenJournal.originOf(journal);
  const archiver = writer instanceof Writer ? writer.archiver : undefined;
  if (!archiver) throw invalidOption('The journal must be open for writing, with the option archive: s3Archive(url).');
  throwIfAborted(signal);
  archiver.link.keepLocalBytes = keepLocalBytes ?? archiver.link.keepLocalBytes;
  const meter = new ProgressMeter(onProgress);
  const totalRows = journal.stats().archive!.lagRows;
  meter.totalRows = totalRows;
  // What the caller's function throws is no failure of the archive.
  const failed = new AbortController();
  const onUpload = (file: FileRecord) => {
    try {
      meter.advance(Math.min(file.end - file.start, totalRows - meter.rows), file.bytes);
    } catch (error) {
      failed.abort(error);
    }
  };
  archiver.waiters.add(onUpload);
  try {
    const flushed = journal.checkpoint().then(() => archiver.job.run());
    await unlessAborted(unlessAborted(flushed, signal), failed.signal);
  } catch (error) {
    failed.signal.throwIfAborted();
    throw writer.isClosed && hasCode(error, 'ABORTED') && !signal?.aborted ? closed(writer.directory) : error;
  } finally {
    archiver.waiters.delete(onUpload);
  }
  // Files that an earlier run had uploaded were not counted.
  if (meter.rows < totalRows) meter.advance(totalRows - meter.rows, 0);
  return archiver.endOffset;
}
