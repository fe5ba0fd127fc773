import { backupJournal } from '@arrow-journal/journal';
import { EXIT, type Host, type JsonFlag } from '../process/host.ts';
import { reportResult } from '../process/output.ts';
import { withProgress } from '../process/progress-bar.ts';
import { formatCount, formatSize } from '../text/quantities.ts';

export async function backup(host: Host, directory: string, target: string, flags: JsonFlag): Promise<number> {
  const result = await withProgress(host, 'Backing up', (reporting) => backupJournal(directory, target, reporting));
  const done = `Backed up ${directory} into ${target}, up to offset ${formatCount(result.endOffset)}.`;
  await reportResult(host, flags, result, `${done} Copied ${formatSize(result.copiedBytes)}.`);
  return EXIT.success;
}
