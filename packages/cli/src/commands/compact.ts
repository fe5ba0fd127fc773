import { type ConfigFlags, loadConfig } from '../config.ts';
import { EXIT, type Host, type JsonFlag } from '../host.ts';
import { withWriter } from '../open.ts';
import { conclude } from '../output.ts';
import { withProgress } from '../progress-bar.ts';
import { counted, formatSize } from '../quantities.ts';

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
  await conclude(host, flags, result, `Compacted ${before} into ${after}.`);
  return EXIT.success;
}
