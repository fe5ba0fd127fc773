import { type RepairReport, repairJournalIn } from '@arrow-journal/journal';
import { EXIT, type Host, type JsonFlag } from '../process/host.ts';
import { note, print, printJson } from '../process/output.ts';
import { withProgress } from '../process/progress-bar.ts';
import { counted, formatOffsets } from '../text/quantities.ts';
import { problemLines } from './verify.ts';
import { environment, storedArchiveUrl } from './with-journal.ts';

function describe(report: RepairReport): string[] {
  const { problems, repaired, lostRanges, lostWatermark } = report;
  if (problems.length === 0) return ['No damage on the local disk. Nothing was changed.'];
  const lostRows = lostRanges.reduce((sum, { from, to }) => sum + to - from, 0);
  const findings = [
    report.manifestRebuilt && 'Manifest: rebuilt',
    `Salvaged: ${counted(report.salvagedRows, 'row')}`,
    `Bad entries in the log: ${report.badEntries}`,
    `Lost: ${counted(lostRows, 'row')}${lostRows > 0 ? ` at offsets ${lostRanges.map(formatOffsets).join(', ')}` : ''}`,
    ...report.lostSequences.map((lost) => `Lost: sequences ${formatOffsets(lost)} of the source "${lost.source}"`),
    lostWatermark !== undefined && `Lost: the watermark ${lostWatermark}`,
    !report.progressCertain && 'More progress of sources, or a later watermark, may be lost.',
    !report.endCertain && 'There may have been rows past the new end. New rows will get their offsets.',
  ];
  return [
    ...problemLines(problems),
    repaired ? 'Repaired:' : 'A repair would give:',
    ...findings.filter(Boolean).map((finding) => `  ${finding}`),
    repaired ? `The damaged files are in ${report.movedTo}` : 'Nothing was changed.',
  ];
}

export async function repair(host: Host, directory: string, flags: JsonFlag & { dryRun?: boolean }): Promise<number> {
  const report = await withProgress(host, 'Repairing', (reporting) =>
    repairJournalIn(environment, directory, { ...reporting, dryRun: flags.dryRun }),
  );
  await (flags.json ? printJson(host, report) : print(host, describe(report)));
  // The archive may still have rows that were lost locally, so the user must decide whether to update it.
  const url = report.repaired ? await storedArchiveUrl(directory) : undefined;
  if (url !== undefined) {
    const choices = 'Restore from it if it has rows that were lost, or else run "arrow-journal archive".';
    note(host, `warning: The archive at ${url} was not updated. ${choices}`);
  }
  return EXIT.success;
}
