import { JournalError, type JournalErrorCode, messageOf } from '@arrow-journal/ipc';

const CAUSES: Record<string, [JournalErrorCode, string]> = {
  ENOENT: ['NOT_FOUND', 'there is no such file or directory. Check the path.'],
  EISDIR: ['INVALID_INPUT', 'it is a directory. Name a file.'],
  ENOSPC: ['DISK_FULL', 'the disk is full. Free some space and try again.'],
  EDQUOT: ['DISK_FULL', 'the disk quota is used up. Free some space and try again.'],
};

/** Wraps an error of the operating system in a `JournalError`. `action` completes the sentence "Cannot …". */
export function fileError(action: string, cause: unknown): JournalError {
  if (cause instanceof JournalError) return cause;
  const known = CAUSES[(cause as NodeJS.ErrnoException | undefined)?.code ?? ''];
  const [code, reason] = known ?? ['IO_FAILED', `${messageOf(cause)}.`];
  return new JournalError(code, `Cannot ${action}: ${reason}`, { cause });
}

/** Puts `location` in front of the message of a `JournalError`, unless it is already there or the error is an abort. */
export function located(location: string, error: unknown): unknown {
  if (!(error instanceof JournalError) || error.code === 'ABORTED' || error.message.includes(location)) return error;
  return new JournalError(error.code, `${location}: ${error.message}`, { cause: error });
}
