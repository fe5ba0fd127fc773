import { aborted, throwIfAborted } from '../abort.ts';
import { invalidOption } from '../check-options.ts';
import { type Journal, OpenJournal } from '../journal.ts';
import { checkProgressOptions, ProgressMeter, type ProgressOptions } from '../progress.ts';
import { Writer } from '../write/writer.ts';

/** Checkpoints, and resolves once the archive has every row appended before the call. It rejects if an upload fails. */
export async function flushArchive(journal: Journal, options: ProgressOptions = {}): Promise<void> {
  const { onProgress, signal } = checkProgressOptions(options);
  const writer = OpenJournal.originOf(journal);
  const archiver = writer instanceof Writer ? writer.archiver : undefined;
  if (!archiver) throw invalidOption('The journal must be open for writing, with the option "archive".');
  throwIfAborted(signal);
  const meter = new ProgressMeter(onProgress);
  meter.totalRows = journal.stats().archive!.lagRows;
  archiver.onUpload = (file) => meter.advance(file.end - file.start, file.bytes);
  let abort = () => {};
  try {
    await journal.checkpoint();
    await new Promise<void>((resolve, reject) => {
      abort = () => reject(aborted(signal!));
      signal?.addEventListener('abort', abort);
      throwIfAborted(signal);
      archiver.job.run().then(resolve, reject);
    });
  } finally {
    signal?.removeEventListener('abort', abort);
    archiver.onUpload = undefined;
  }
}
