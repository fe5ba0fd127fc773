import { invalidOption } from '@arrow-journal/journal';
import { type PublishOptions, type PublishResult, publishJournal } from '@arrow-journal/lake';
import { explain, isInterruption } from '../process/failure.ts';
import { EXIT, type Host, type JsonFlag } from '../process/host.ts';
import { note, reportResult } from '../process/output.ts';
import { withProgress } from '../process/progress-bar.ts';
import { counted, formatSize } from '../text/quantities.ts';
import { withReader } from './with-journal.ts';

interface PublishFlags
  extends Pick<PublishOptions, 'columns' | 'from' | 'forkedAt' | 'nanoseconds' | 'safeNames' | 'follow'>,
    JsonFlag {
  readonly interval?: number;
}

function summarise({ rows, files, bytes, endOffset, version }: PublishResult, table: string): string {
  if (version === undefined) return 'The journal has no schema yet, so there is nothing to publish.';
  const added = `${counted(rows, 'row')} in ${counted(files, 'file')} (${formatSize(bytes)})`;
  return `Published ${added}. Version ${version} of ${table} has the journal up to offset ${endOffset}.`;
}

export async function publish(host: Host, directory: string, table: string, flags: PublishFlags): Promise<number> {
  const { columns, from, forkedAt, nanoseconds, safeNames, follow, interval: intervalMs } = flags;
  if (intervalMs !== undefined && !follow) throw invalidOption('--interval needs --follow.');
  const options = { columns, from, forkedAt, nanoseconds, safeNames };
  await withReader(directory, async (journal) => {
    const result = await withProgress(host, 'Publishing', (reporting) =>
      publishJournal(journal, table, { ...options, ...reporting }),
    );
    await reportResult(host, flags, result, summarise(result, table));
    if (!follow) return;
    const onRetry = (error: Error) => note(host, `warning: ${explain(error)} Trying again.`);
    await publishJournal(journal, table, { ...options, follow, intervalMs, onRetry, signal: host.signal });
  }).catch((error) => {
    if (!(follow && isInterruption(host, error))) throw error;
  });
  return EXIT.success;
}
