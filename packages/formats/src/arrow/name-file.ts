import { JournalError, messageOf } from '@arrow-journal/ipc';

/** Wraps `error` in a `JournalError` that names the file being read. */
export function nameFile(path: string, error: unknown): JournalError {
  const message = `Cannot read ${path}. ${messageOf(error)}`;
  if (error instanceof JournalError) return new JournalError(error.code, message, { cause: error });
  const isMissing = (error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT';
  return new JournalError(isMissing ? 'NOT_FOUND' : 'IO_FAILED', message, { cause: error });
}
