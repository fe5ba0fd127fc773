import { JournalError, messageOf } from '@arrow-journal/ipc';
import type { OffsetRange } from '../base/offset-range.ts';
import { UNKNOWN_END } from '../base/offset-range.ts';

export function systemCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function isMissing(error: unknown): boolean {
  return systemCode(error) === 'ENOENT';
}

/** For `catch`: a missing file or directory gives `undefined`. */
export function unlessMissing(error: unknown): undefined {
  if (!isMissing(error)) throw error;
}

export function isDiskFull(error: unknown): boolean {
  return ['ENOSPC', 'EDQUOT', 'DISK_FULL'].includes(systemCode(error) ?? '');
}

/** For `catch`: a full disk gives `undefined`. */
export function unlessDiskFull(error: unknown): undefined {
  if (!isDiskFull(error)) throw error;
}

/** Turns a system error into a `JournalError`. `action` completes the sentence "Cannot …". */
export function ioError(cause: unknown, action: string): JournalError {
  if (cause instanceof JournalError) return cause;
  if (isDiskFull(cause)) {
    return new JournalError('DISK_FULL', `Cannot ${action}: the disk is full. Free some space and try again.`, {
      cause,
    });
  }
  return new JournalError('IO_FAILED', `Cannot ${action}: ${messageOf(cause)}`, { cause });
}

/** Runs `work`, and turns a system error into a `JournalError`. */
export async function attempt<T>(action: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw ioError(error, action);
  }
}

/** A `CORRUPT` error, with the details that `verify` reports. */
export class Damage extends JournalError {
  readonly file: string;
  readonly problem: string;
  readonly offsets: OffsetRange | undefined;

  constructor(file: string, problem: string, offsets?: OffsetRange, cause?: unknown) {
    const end = offsets?.to === UNKNOWN_END ? 'on' : `up to ${offsets?.to}`;
    const rows = offsets ? ` It affects the offsets from ${offsets.from} ${end}.` : '';
    const advice =
      'Nothing was deleted. Restore the journal from a backup, or run "arrow-journal repair" to save what is intact.';
    super('CORRUPT', `${file} is damaged: ${problem}.${rows} ${advice}`, cause === undefined ? undefined : { cause });
    this.file = file;
    this.problem = problem;
    this.offsets = offsets;
  }
}
