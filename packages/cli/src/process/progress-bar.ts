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

/** One line within `width`. The bar takes the room that the figures leave. */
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

/** Runs `work` with a bar if standard error is a terminal, and takes the bar away again however it ends. */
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
    // Wrapping and the cursor stay as they are, since a killed process could not set them back.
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
