import type { Progress, ProgressOptions } from '@arrow-journal/journal';
import { counted, formatCount, formatDuration } from '../text/quantities.ts';
import type { Host } from './host.ts';

const BAR_CHARACTERS = 20;

export interface Reporting extends ProgressOptions {
  readonly onProgress: (progress: Progress) => void;
  readonly signal: AbortSignal;
}

function shareOf({ rows, bytes, totalRows, totalBytes }: Progress): number | undefined {
  if (totalRows) return Math.min(1, rows / totalRows);
  return totalBytes ? Math.min(1, bytes / totalBytes) : undefined;
}

/** Formats one line of at most `width` characters. The bar fills the space that the numbers leave. */
export function progressLine(label: string, progress: Progress | undefined, width: number): string {
  if (!progress) return label.slice(0, width);
  const { rows, rowsPerSecond, etaMs, files } = progress;
  const share = shareOf(progress);
  const filesDone = files && files.completed + files.skipped + files.failed;
  const figures = [
    share !== undefined && `${Math.floor(share * 100)}%`.padStart(4),
    counted(rows, 'row'),
    `${formatCount(rowsPerSecond)}/s`,
    etaMs !== undefined && `ETA ${formatDuration(etaMs)}`,
    files && files.total > 1 && `${filesDone}/${files.total} files`,
  ]
    .filter(Boolean)
    .join('  ');
  const room = Math.min(BAR_CHARACTERS, width - label.length - figures.length - 2);
  if (share === undefined || room < 4) return `${label} ${figures}`.slice(0, width);
  return `${label} ${'█'.repeat(Math.round(share * room)).padEnd(room, '░')} ${figures}`;
}

/** Runs `work` with a progress bar if standard error is a terminal. The bar is removed even if `work` fails. */
export async function withProgress<T>(
  { stderr, signal }: Host,
  label: string | undefined,
  work: (reporting: Reporting) => Promise<T>,
): Promise<T> {
  if (label === undefined || !stderr.isTTY || process.env.TERM === 'dumb') return work({ onProgress() {}, signal });
  const { SingleBar } = (await import('cli-progress')).default;
  let latest: Progress | undefined;
  const bar = new SingleBar({
    stream: stderr,
    format: (_, { maxWidth }) => progressLine(label, latest, maxWidth - 1),
    // Leave the terminal's line wrapping and caret alone, because a killed process could not restore them.
    linewrap: true,
    clearOnComplete: true,
  });
  const onProgress = (progress: Progress) => {
    latest = progress;
    bar.update({});
  };
  bar.start(1, 0);
  try {
    return await work({ onProgress, signal });
  } finally {
    bar.stop();
  }
}
