import { restoreJournal } from '@arrow-journal/lake';
import { EXIT, type Host, type JsonFlag } from '../process/host.ts';
import { reportResult } from '../process/output.ts';
import { counted, formatOffsets } from '../text/quantities.ts';

export async function restore(host: Host, url: string, directory: string, flags: JsonFlag): Promise<number> {
  const result = await restoreJournal(url, directory, { signal: host.signal });
  const offsets = formatOffsets({ from: result.startOffset, to: result.endOffset });
  const where = `The rows stay in the archive, in ${counted(result.checkpointFiles, 'checkpoint')}, and are fetched as they are read.`;
  await reportResult(host, flags, result, `Restored offsets ${offsets} into ${directory}.`, where);
  return EXIT.success;
}
