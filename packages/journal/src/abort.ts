import { JournalError } from '@arrow-journal/ipc';

export function aborted(signal: AbortSignal): JournalError {
  return new JournalError('ABORTED', 'The operation was aborted by its signal.', { cause: signal.reason });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw aborted(signal);
}
