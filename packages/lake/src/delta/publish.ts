import { hasCode, type JournalError } from '@arrow-journal/ipc';
import {
  checkBoolean,
  checkChoice,
  checkFunction,
  checkInteger,
  checkKeys,
  checkNames,
  checkSignal,
  closingOf,
  invalidOption,
  type Journal,
  nodeEnvironment,
  onAbort,
  openJournalIn,
  throwIfAborted,
} from '@arrow-journal/journal';
import { s3Archive } from '../archive/s3-archive.ts';
import { backOff, MAX_TIMER_MS, sleep } from '../store/backoff.ts';
import { openStore } from '../store/open-store.ts';
import { isTransient } from '../store/s3-connection.ts';
import type { S3Options } from '../store/s3-options.ts';
import { Publisher, type PublisherOptions, type PublishResult } from './publisher.ts';

export interface PublishOptions extends PublisherOptions {
  /** Keeps publishing new rows until the signal is aborted or the journal is closed. */
  follow?: boolean | undefined;
  /** With `follow`, the minimum time between two rounds of publishing. Default 10,000. */
  intervalMs?: number | undefined;
  /** With `follow`, this is called with each S3 error that will be retried. */
  onRetry?: ((error: JournalError) => void) | undefined;
  s3?: S3Options | undefined;
}

function checkOptions(options: PublishOptions): void {
  const forRows = ['columns', 'from', 'forkedAt', 'nanoseconds', 'safeNames', 'fileBytes'];
  checkKeys(options, [...forRows, 'follow', 'intervalMs', 'onRetry', 's3', 'onProgress', 'signal']);
  checkNames('columns', options.columns);
  checkInteger('from', options.from);
  checkInteger('forkedAt', options.forkedAt);
  checkChoice('nanoseconds', options.nanoseconds, ['truncate', 'integer']);
  checkBoolean('safeNames', options.safeNames);
  checkInteger('fileBytes', options.fileBytes, 1);
  checkBoolean('follow', options.follow);
  checkInteger('intervalMs', options.intervalMs);
  checkFunction('onRetry', options.onRetry);
  checkFunction('onProgress', options.onProgress);
  checkSignal(options.signal);
}

/**
 * Copies the journal's new rows, each exactly once, into the Delta Lake table at an `s3://` URL or in a folder. It
 * creates the table if there is none. A directory is opened read-only, so its writer can keep running.
 */
export async function publishJournal(
  journal: Journal | string | URL,
  tableUrl: string,
  options: PublishOptions = {},
): Promise<PublishResult> {
  checkOptions(options);
  const isDirectory = typeof journal === 'string' || journal instanceof URL;
  if (!isDirectory && typeof journal?.subscribe !== 'function') {
    throw invalidOption('The first argument of publishJournal must be an open journal or its directory.');
  }
  const store = openStore(tableUrl, options.s3);
  const environment = { ...nodeEnvironment, findArchive: async (url: string) => s3Archive(url, { s3: options.s3 }) };
  const source = isDirectory ? await openJournalIn(environment, journal, { readOnly: true }) : journal;
  const publisher = new Publisher(source, store, options);
  try {
    await publisher.catchUp();
    await publisher.discardStaleUploads();
    if (options.follow) await follow(publisher, source, options);
  } catch (error) {
    if (!options.follow || !hasCode(error, 'CLOSED')) throw error;
  } finally {
    store.close();
    if (isDirectory) await source.close();
  }
  return publisher.result;
}

async function follow(publisher: Publisher, journal: Journal, options: PublishOptions): Promise<void> {
  const { intervalMs = 10_000, signal, onRetry } = options;
  for (let failures = 0; ; ) {
    try {
      await pause(journal, signal, (ending) =>
        failures > 0 ? backOff(failures, 500, 30_000, ending) : sleep(Math.min(intervalMs, MAX_TIMER_MS), ending),
      );
      if (!(await waitForRows(journal, publisher.nextOffset, options))) return;
      await publisher.catchUp();
      failures = 0;
    } catch (error) {
      if (!isTransient(error)) throw error;
      failures++;
      onRetry?.(error as JournalError);
    }
  }
}

/** Runs `wait`, and ends it early if the journal is closed or the signal is aborted. */
async function pause(journal: Journal, signal: AbortSignal | undefined, wait: (ending: AbortSignal) => Promise<void>) {
  const endings = [signal, closingOf(journal)];
  const ending = new AbortController();
  if (!endings.some((each) => each?.aborted)) {
    await wait(ending.signal)
      .catch(() => {})
      .finally(onAbort(endings, () => ending.abort()));
  }
  throwIfAborted(signal);
}

/** Waits until the journal has a row at or after `from`. Returns false if the journal is closed first. */
async function waitForRows(journal: Journal, from: number, { signal }: PublishOptions): Promise<boolean> {
  try {
    for await (const { batch } of journal.subscribe({ from, columns: [], signal })) if (batch.numRows > 0) return true;
    throwIfAborted(signal);
    return false;
  } catch (error) {
    // Another publisher may have published the dropped rows. The next round reads the Delta log and finds out.
    if (hasCode(error, 'OFFSET_TRUNCATED')) return true;
    throw error;
  }
}
