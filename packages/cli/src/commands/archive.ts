import { archiveJournal } from '@arrow-journal/lake';
import { type ConfigFlags, loadConfig } from '../options/config.ts';
import { EXIT, type Host, type JsonFlag } from '../process/host.ts';
import { reportResult } from '../process/output.ts';
import { withProgress } from '../process/progress-bar.ts';
import { formatSize } from '../text/quantities.ts';
import { withWriter } from './with-journal.ts';

type ArchiveFlags = ConfigFlags & JsonFlag & { readonly keepLocal?: number };

export async function archive(
  host: Host,
  directory: string,
  url: string | undefined,
  flags: ArchiveFlags,
): Promise<number> {
  const config = await loadConfig(flags);
  config.archive = {
    url: url ?? config.archive?.url,
    keepLocalBytes: flags.keepLocal ?? config.archive?.keepLocalBytes,
  };
  const result = await withWriter(host, directory, { config }, (journal) =>
    withProgress(host, 'Archiving', (reporting) => archiveJournal(journal, undefined, reporting)),
  );
  const local = `${formatSize(result.localBytes)} of checkpoints are still local`;
  await reportResult(host, flags, result, `Archived up to offset ${result.endOffset} at ${result.url}; ${local}.`);
  return EXIT.success;
}
