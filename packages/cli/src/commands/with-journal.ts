import { hasCode } from '@arrow-journal/ipc';
import {
  type Archive,
  type Environment,
  flushArchive,
  invalidOption,
  type Journal,
  nodeEnvironment,
  openJournalIn,
} from '@arrow-journal/journal';
import type { Config } from '../options/config.ts';
import { explain, isInterruption } from '../process/failure.ts';
import type { Host } from '../process/host.ts';
import { note } from '../process/output.ts';
import { withProgress } from '../process/progress-bar.ts';
import { counted } from '../text/quantities.ts';

async function archiveAt(url: string, keepLocalBytes?: number): Promise<Archive> {
  const { s3Archive } = await import('@arrow-journal/lake');
  return s3Archive(url, { keepLocalBytes });
}

/** Connects to the archive whose URL the journal has stored, so that no command needs a flag for it. */
export const environment: Environment = { ...nodeEnvironment, findArchive: archiveAt };

/** Runs `work` and then closes the journal. If both fail, it throws the error of `work`. */
async function closing<T>(journal: Journal, work: (journal: Journal) => Promise<T> | T): Promise<T> {
  try {
    const result = await work(journal);
    await journal.close();
    return result;
  } catch (error) {
    await journal.close().catch(() => {});
    throw error;
  }
}

/** Runs `work` on a read-only handle, which takes no lock and never creates a journal. */
export async function withReader<T>(directory: string, work: (journal: Journal) => Promise<T> | T): Promise<T> {
  return closing(await openJournalIn(environment, directory, { readOnly: true }), work);
}

export function storedArchiveUrl(directory: string): Promise<string | undefined> {
  return withReader(directory, (journal) => journal.stats().archive?.url);
}

/**
 * Brings the archive up to date, and only warns if that fails. The rows are already stored locally, and a failing exit
 * code could make a script send them a second time.
 */
async function catchUpArchive(host: Host, journal: Journal): Promise<void> {
  try {
    await withProgress(host, 'Archiving', (reporting) => flushArchive(journal, reporting));
  } catch (error) {
    const { url, lagRows } = journal.stats().archive!;
    note(
      host,
      `warning: The archive at ${url} is not up to date: it lacks ${counted(lagRows, 'row')}.`,
      isInterruption(host, error) ? 'Uploads were interrupted.' : explain(error),
      'The rows are stored here. To catch up, run "arrow-journal archive" on this journal.',
    );
  }
}

/**
 * Runs `work` on a writer, and then updates the journal's archive if it has one. A missing journal is created only if
 * `beforeCreating` is given and does not throw.
 */
export async function withWriter<T>(
  host: Host,
  directory: string,
  { config, beforeCreating }: { config: Config; beforeCreating?: () => Promise<void> },
  work: (journal: Journal) => Promise<T>,
): Promise<T> {
  const storedUrl = await storedArchiveUrl(directory).catch(async (error) => {
    if (!beforeCreating || !hasCode(error, 'NOT_FOUND')) throw error;
    await beforeCreating();
    return undefined;
  });
  const url = config.archive?.url ?? storedUrl;
  if (url === undefined && config.archive) {
    throw invalidOption(`The journal in ${directory} has no archive yet. Give its URL, as in s3://bucket/prefix.`);
  }
  const archive = url === undefined ? undefined : await archiveAt(url, config.archive?.keepLocalBytes);
  return closing(await openJournalIn(environment, directory, { ...config, archive }), async (journal) => {
    const result = await work(journal);
    if (archive) await catchUpArchive(host, journal);
    return result;
  });
}
