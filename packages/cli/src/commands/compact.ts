import { type ConfigFlags, loadConfig } from '../options/config.ts';
import { EXIT, type Host, type JsonFlag } from '../process/host.ts';
import { reportResult } from '../process/output.ts';
import { withProgress } from '../process/progress-bar.ts';
import { counted, formatSize } from '../text/quantities.ts';
import { withWriter } from './with-journal.ts';

export async function compact(host: Host, directory: string, flags: ConfigFlags & JsonFlag): Promise<number> {
  const result = await withWriter(host, directory, { config: await loadConfig(flags) }, async (journal) => {
    const measure = () => {
      const { checkpointFiles, checkpointBytes, walBytes } = journal.stats();
      return { checkpointFiles, checkpointBytes, walBytes };
    };
    const before = measure();
    await withProgress(host, 'Compacting', (reporting) => journal.compact(reporting));
    return { before, after: measure() };
  });
  const [before, after] = [result.before, result.after].map(
    ({ checkpointFiles, checkpointBytes, walBytes }) =>
      `${counted(checkpointFiles, 'checkpoint')} (${formatSize(checkpointBytes)})` +
      (walBytes > 0 ? ` and ${formatSize(walBytes)} of log` : ''),
  );
  await reportResult(host, flags, result, `Compacted ${before} into ${after}.`);
  return EXIT.success;
}
