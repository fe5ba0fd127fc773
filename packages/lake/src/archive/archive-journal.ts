import {
  checkProgressOptions,
  flushArchive,
  invalidOption,
  type Journal,
  openJournal,
  type ProgressOptions,
  throwIfAborted,
} from '@arrow-journal/journal';
import { checkKeepLocalBytes, type S3ArchiveOptions, s3Archive } from './s3-archive.ts';

export interface ArchiveOptions extends S3ArchiveOptions, ProgressOptions {}

export interface ArchiveResult {
  readonly url: string;
  /** The archive has all of the journal's rows before this offset. */
  readonly endOffset: number;
  /** The size of the checkpoints that are still on the local disk. */
  readonly localBytes: number;
}

/**
 * Writes a checkpoint, and resolves once the archive has every append made before the call. If `url` is left out, the
 * journal's stored URL is used. An open journal must have the `archive` option, and a directory must have no other
 * writer.
 */
export async function archiveJournal(
  journal: Journal | string | URL,
  url?: string | undefined,
  options: ArchiveOptions = {},
): Promise<ArchiveResult> {
  const { signal } = checkProgressOptions(options, ['keepLocalBytes', 's3']);
  const { keepLocalBytes, s3 } = options;
  checkKeepLocalBytes(keepLocalBytes);
  const given = url === undefined ? undefined : s3Archive(url, { s3 }).url;
  throwIfAborted(signal);
  if (typeof journal !== 'string' && !(journal instanceof URL)) {
    checkOpenJournal(journal, given, options);
    return flush(journal, options);
  }
  const stored = await storedUrlOf(journal);
  const target = given ?? stored;
  if (target === undefined) throw invalidOption(`The journal in ${journal} has no archive yet. Give its s3:// URL.`);
  const opened = await openJournal(journal, { archive: s3Archive(target, { keepLocalBytes, s3 }) });
  try {
    return await flush(opened, options);
  } finally {
    await opened.close();
  }
}

function checkOpenJournal(journal: Journal, url: string | undefined, { s3 }: ArchiveOptions): void {
  if (typeof journal?.stats !== 'function') {
    throw invalidOption('The first argument of archiveJournal must be an open journal or its directory.');
  }
  if (s3 !== undefined) throw invalidOption('An open journal takes the option "s3" in s3Archive(url, { s3 }).');
  const own = journal.stats().archive?.url;
  if (url !== undefined && own !== undefined && url !== own) {
    throw invalidOption(`The journal is archived at ${own}, so it cannot be archived at ${url}.`);
  }
}

/** Returns the stored archive URL. It opens read-only, so that a missing journal is an error and is not created. */
async function storedUrlOf(directory: string | URL): Promise<string | undefined> {
  const journal = await openJournal(directory, { readOnly: true });
  const { archive } = journal.stats();
  await journal.close();
  return archive?.url;
}

async function flush(journal: Journal, options: ArchiveOptions): Promise<ArchiveResult> {
  const endOffset = await flushArchive(journal, options);
  const { archive, localBytes } = journal.stats();
  return { url: archive!.url, endOffset, localBytes };
}
