import { type VerifyReport, verifyJournalIn } from '@arrow-journal/journal';
import { EXIT, type Host, type JsonFlag } from '../process/host.ts';
import { print, printJson } from '../process/output.ts';
import { withProgress } from '../process/progress-bar.ts';
import { counted, formatOffsets } from '../text/quantities.ts';
import { environment } from './with-journal.ts';

export function problemLines(problems: VerifyReport['problems']): string[] {
  return problems.map(({ file, problem, from, to }) => {
    return `Damaged: ${file}: ${problem}${from === undefined ? '' : ` (offsets ${formatOffsets({ from, to })})`}.`;
  });
}

function describe({ ok, problems, rows, checkpointFiles }: VerifyReport): string[] {
  if (ok) return [`No damage in ${counted(rows, 'row')} and ${counted(checkpointFiles, 'checkpoint')}.`];
  const advice = 'Restore from a backup, or see what can be saved with "arrow-journal repair --dry-run".';
  return [...problemLines(problems), `Found ${counted(problems.length, 'problem')}. ${advice}`];
}

export async function verify(host: Host, directory: string, { json }: JsonFlag): Promise<number> {
  const report = await withProgress(host, 'Verifying', (reporting) =>
    verifyJournalIn(environment, directory, reporting),
  );
  await (json ? printJson(host, report) : print(host, describe(report)));
  return report.ok ? EXIT.success : EXIT.failure;
}
