import { checkFunction, checkKeys, checkSignal } from './check-options.ts';

/** The progress of a long operation. Totals and `etaMs` are set only if the operation knows them. */
export interface Progress {
  readonly rows: number;
  readonly bytes: number;
  readonly totalRows?: number | undefined;
  readonly totalBytes?: number | undefined;
  readonly elapsedMs: number;
  readonly rowsPerSecond: number;
  readonly etaMs?: number | undefined;
  readonly files?: FileCounts | undefined;
}

export interface FileCounts {
  readonly total: number;
  readonly completed: number;
  readonly skipped: number;
  readonly failed: number;
}

export interface ProgressOptions {
  onProgress?: ((progress: Progress) => void) | undefined;
  signal?: AbortSignal | undefined;
}

/** `otherKeys` are the operation's options besides `onProgress` and `signal`. */
export function checkProgressOptions(options: ProgressOptions, otherKeys: readonly string[] = []): ProgressOptions {
  checkKeys(options, ['onProgress', 'signal', ...otherKeys]);
  return { onProgress: checkFunction('onProgress', options.onProgress), signal: checkSignal(options.signal) };
}

/** Counts the work of one operation and reports each step. */
export class ProgressMeter {
  rows = 0;
  bytes = 0;
  totalRows: number | undefined;
  totalBytes: number | undefined;
  files: { -readonly [Key in keyof FileCounts]: number } | undefined;
  readonly #onProgress: ProgressOptions['onProgress'];
  readonly #startedAt = performance.now();
  /** The first step includes setup and work done earlier, so the time left is estimated from the pace after it. */
  #firstStep: { share: number; elapsedMs: number } | undefined;

  constructor(onProgress: ProgressOptions['onProgress']) {
    this.#onProgress = onProgress;
  }

  advance(rows: number, bytes: number): void {
    this.rows += rows;
    this.bytes += bytes;
    this.#onProgress?.(this.snapshot());
  }

  snapshot(): Progress {
    const { rows, bytes, totalRows, totalBytes } = this;
    const elapsedMs = performance.now() - this.#startedAt;
    const share = totalRows ? rows / totalRows : totalBytes ? bytes / totalBytes : 0;
    return {
      rows,
      bytes,
      totalRows,
      totalBytes,
      elapsedMs,
      rowsPerSecond: elapsedMs > 0 ? (rows * 1000) / elapsedMs : 0,
      etaMs: this.#timeLeft(share, elapsedMs),
      files: this.files && { ...this.files },
    };
  }

  #timeLeft(share: number, elapsedMs: number): number | undefined {
    if (share >= 1) return 0;
    if (share > 0) this.#firstStep ??= { share, elapsedMs };
    const first = this.#firstStep;
    if (!first || share <= first.share) return undefined;
    return ((1 - share) * (elapsedMs - first.elapsedMs)) / (share - first.share);
  }
}
