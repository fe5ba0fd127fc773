import { type JournalOptions, mergeJournalsIn } from '@arrow-journal/journal';
import { EXIT, type Host, type JsonFlag } from '../host.ts';
import { environment } from '../open.ts';
import { conclude } from '../output.ts';
import { withProgress } from '../progress-bar.ts';
import { counted } from '../quantities.ts';

type MergeFlags = JsonFlag & Pick<JournalOptions, 'compression'>;

export async function merge(host: Host, output: string, inputs: string[], flags: MergeFlags): Promise<number> {
  const result = await withProgress(host, 'Merging', (reporting) =>
    mergeJournalsIn(environment, output, inputs, { ...reporting, compression: flags.compression }),
  );
  const merged = `${counted(result.rows, 'row')} and ${counted(result.sources, 'source')}`;
  await conclude(host, flags, result, `Merged ${merged} of ${counted(inputs.length, 'journal')} into ${output}.`);
  return EXIT.success;
}
