import { type JournalOptions, mergeJournalsIn } from '@arrow-journal/journal';
import { EXIT, type Host, type JsonFlag } from '../process/host.ts';
import { reportResult } from '../process/output.ts';
import { withProgress } from '../process/progress-bar.ts';
import { counted } from '../text/quantities.ts';
import { environment } from './with-journal.ts';

type MergeFlags = JsonFlag & Pick<JournalOptions, 'compression'>;

export async function merge(host: Host, output: string, inputs: string[], flags: MergeFlags): Promise<number> {
  const result = await withProgress(host, 'Merging', (reporting) =>
    mergeJournalsIn(environment, output, inputs, { ...reporting, compression: flags.compression }),
  );
  const merged = `${counted(result.rows, 'row')} and ${counted(result.sources, 'source')}`;
  await reportResult(host, flags, result, `Merged ${merged} of ${counted(inputs.length, 'journal')} into ${output}.`);
  return EXIT.success;
}
